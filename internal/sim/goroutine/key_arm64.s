//go:build !vfhooks

#include "textflag.h"

// func Key() uintptr
TEXT ·Key(SB), NOSPLIT, $0-8
	MOVD g, R0
	MOVD R0, ret+0(FP)
	RET
