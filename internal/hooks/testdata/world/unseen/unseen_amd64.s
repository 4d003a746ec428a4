#include "textflag.h"

#define ADD_ONE(p) \
	LOCK; INCQ (p)

TEXT ·sum(SB), NOSPLIT, $0-24
	MOVQ a+0(FP), AX
	ADDQ b+8(FP), AX
	MOVQ AX, ret+16(FP)
	RET

TEXT ·first(SB), NOSPLIT, $0-32
	MOVQ values+0(FP), AX
	MOVQ (AX), AX
	MOVQ AX, ret+24(FP)
	RET

TEXT ·increment(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), AX
	INCQ (AX)
	RET

TEXT ·count(SB), NOSPLIT, $0-0
	INCQ ·calls(SB)
	RET

TEXT ·atomicIncrement(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), AX
	ADD_ONE(AX)
	RET

TEXT ·second(SB), NOSPLIT, $0-24
	MOVQ p+0(FP), AX
	MOVQ 8(AX), AX
	MOVQ AX, ret+16(FP)
	RET

TEXT ·secondAt(SB), NOSPLIT, $0-16
	MOVQ address+0(FP), AX
	MOVQ 8(AX), AX
	MOVQ AX, ret+8(FP)
	RET

TEXT ·setAt(SB), NOSPLIT, $0-16
	MOVQ address+0(FP), AX
	MOVQ from+8(FP), BX
	MOVQ (BX), BX
	MOVQ BX, (AX)
	RET
