//go:build !vfhooks

#include "textflag.h"

// func ReturnAddresses(pcs []uintptr)
TEXT ·ReturnAddresses(SB), NOSPLIT|NOFRAME, $0-24
	MOVQ pcs_base+0(FP), DI
	MOVQ pcs_len+8(FP), CX
	MOVQ BP, SI

next:
	TESTQ CX, CX
	JZ    done
	TESTQ SI, SI
	JZ    done
	MOVQ  8(SI), AX
	MOVQ  AX, (DI)
	MOVQ  (SI), SI
	ADDQ  $8, DI
	DECQ  CX
	JMP   next

done:
	RET
