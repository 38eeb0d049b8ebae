//go:build !purego

#include "textflag.h"

#define PAIR(a, b) VADDPS Y15, a, a; VMAXPS Y15, b, b

// func peakAVX2(rounds int)
TEXT ·peakAVX2(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), CX
	VZEROALL

round:
	PAIR(Y0, Y1)
	PAIR(Y2, Y3)
	PAIR(Y4, Y5)
	PAIR(Y6, Y7)
	PAIR(Y8, Y9)
	PAIR(Y10, Y11)
	PAIR(Y12, Y13)
	DECQ CX
	JNZ  round
	VZEROUPPER
	RET
