//go:build !purego

#include "textflag.h"

TEXT ·pause(SB), NOSPLIT, $0-8
	MOVQ n+0(FP), AX

again:
	SUBQ $1, AX
	JLT  done
	PAUSE
	JMP  again

done:
	RET
