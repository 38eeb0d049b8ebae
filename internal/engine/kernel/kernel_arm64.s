//go:build !purego

#include "textflag.h"
#include "neon.h"

// Both kernels keep a strip of dst in V0 and up while they run down the terms,
// with the matrix in V16 and up and the weight in V31.
// R0 dst, R1 slots left, R2 matrix, R3 first term, R4 past the last, R5 this term, R6 its row.

#define ARGUMENTS(termShift) \
	MOVD dst_base+0(FP), R0    \
	MOVD dst_len+8(FP), R1     \
	MOVD matrix_base+24(FP), R2 \
	MOVD terms_base+48(FP), R3 \
	MOVD terms_len+56(FP), R4  \
	ADD  R4<<termShift, R3, R4

#define TERM32 MOVW.P 4(R5), R6; VLD1R.P 4(R5), [V31.S4]; ADD R6<<2, R2, R6
#define MAXPLUS(row, best) FADD4S(31, row, row); FMAX4S(row, best, best)

// func maxPlusNEON(dst, matrix []float32, terms []Term[float32])
TEXT ·maxPlusNEON(SB), NOSPLIT, $0-72
	ARGUMENTS(3)
	MOVW $0xff800000, R7 // minus infinity

wide:
	CMP  $32, R1
	BLT  narrow
	MOVD R3, R5
	VDUP R7, V0.S4
	VDUP R7, V1.S4
	VDUP R7, V2.S4
	VDUP R7, V3.S4
	VDUP R7, V4.S4
	VDUP R7, V5.S4
	VDUP R7, V6.S4
	VDUP R7, V7.S4

wideTerm:
	TERM32
	VLD1.P 64(R6), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1   (R6), [V20.S4, V21.S4, V22.S4, V23.S4]
	MAXPLUS(16, 0)
	MAXPLUS(17, 1)
	MAXPLUS(18, 2)
	MAXPLUS(19, 3)
	MAXPLUS(20, 4)
	MAXPLUS(21, 5)
	MAXPLUS(22, 6)
	MAXPLUS(23, 7)
	CMP    R4, R5
	BNE    wideTerm
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(R0)
	ADD    $128, R2
	SUB    $32, R1
	B      wide

narrow:
	CBZ  R1, done
	MOVD R3, R5
	VDUP R7, V0.S4
	VDUP R7, V1.S4

narrowTerm:
	TERM32
	VLD1   (R6), [V16.S4, V17.S4]
	MAXPLUS(16, 0)
	MAXPLUS(17, 1)
	CMP    R4, R5
	BNE    narrowTerm
	VST1.P [V0.S4, V1.S4], 32(R0)
	ADD    $32, R2
	SUB    $8, R1
	B      narrow

done:
	RET

// func sumProductNEON(dst, matrix []float64, terms []Term[float64])
TEXT ·sumProductNEON(SB), NOSPLIT, $0-72
	ARGUMENTS(4)

strip:
	MOVD R3, R5
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16
	VEOR V2.B16, V2.B16, V2.B16
	VEOR V3.B16, V3.B16, V3.B16

term:
	MOVW.P  8(R5), R6
	VLD1R.P 8(R5), [V31.D2]
	ADD     R6<<3, R2, R6
	VLD1    (R6), [V16.D2, V17.D2, V18.D2, V19.D2]
	VFMLA   V31.D2, V16.D2, V0.D2
	VFMLA   V31.D2, V17.D2, V1.D2
	VFMLA   V31.D2, V18.D2, V2.D2
	VFMLA   V31.D2, V19.D2, V3.D2
	CMP     R4, R5
	BNE     term
	VST1.P  [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	ADD     $64, R2
	SUB     $8, R1
	CBNZ    R1, strip
	RET
