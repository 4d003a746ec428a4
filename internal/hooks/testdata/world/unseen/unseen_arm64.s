#include "textflag.h"

TEXT ·sum(SB), NOSPLIT, $0-24
	MOVD a+0(FP), R0
	MOVD b+8(FP), R1
	ADD  R1, R0
	MOVD R0, ret+16(FP)
	RET

TEXT ·first(SB), NOSPLIT, $0-32
	MOVD values+0(FP), R0
	MOVD (R0), R0
	MOVD R0, ret+24(FP)
	RET

TEXT ·increment(SB), NOSPLIT, $0-8
	MOVD p+0(FP), R0
	MOVD (R0), R1
	ADD  $1, R1
	MOVD R1, (R0)
	RET

TEXT ·count(SB), NOSPLIT, $0-0
	MOVD ·calls(SB), R1
	ADD  $1, R1
	MOVD R1, ·calls(SB)
	RET

TEXT ·atomicIncrement(SB), NOSPLIT, $0-8
	MOVD p+0(FP), R0

again:
	LDAXR (R0), R1
	ADD   $1, R1
	STLXR R1, (R0), R2
	CBNZ  R2, again
	RET

TEXT ·second(SB), NOSPLIT, $0-24
	MOVD p+0(FP), R0
	MOVD 8(R0), R0
	MOVD R0, ret+16(FP)
	RET

TEXT ·secondAt(SB), NOSPLIT, $0-16
	MOVD address+0(FP), R0
	MOVD 8(R0), R0
	MOVD R0, ret+8(FP)
	RET

TEXT ·setAt(SB), NOSPLIT, $0-16
	MOVD address+0(FP), R0
	MOVD from+8(FP), R1
	MOVD (R1), R1
	MOVD R1, (R0)
	RET
