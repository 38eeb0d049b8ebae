//go:build !purego

#include "textflag.h"
#include "neon.h"

#define MINUS_INFINITY MOVW $0xff800000, R11; VDUP R11, V0.S4; VDUP R11, V1.S4
#define ZERO VEOR V0.B16, V0.B16, V0.B16; VEOR V1.B16, V1.B16, V1.B16; VEOR V2.B16, V2.B16, V2.B16; VEOR V3.B16, V3.B16, V3.B16

// R0 dst, R1 values left, R2 left, R3 right, R4 splits, R5 and R6 the two steps in bytes.
#define JOIN_ARGUMENTS(shift) \
	MOVD dst_base+0(FP), R0    \
	MOVD dst_len+8(FP), R1     \
	MOVD left_base+24(FP), R2  \
	MOVD right_base+48(FP), R3 \
	MOVD s+72(FP), R7          \
	LDP  0(R7), (R4, R5)       \
	LDP  16(R7), (R8, R6)      \
	ADD  R8<<shift, R3, R3     \
	LSL  $shift, R5            \
	LSL  $shift, R6

#define FIRST_SPLIT MOVD R2, R7; MOVD R3, R8; MOVD R4, R9
#define NEXT_SPLIT ADD R5, R7; ADD R6, R8; SUB $1, R9

// R0 dst, R1 cell, R2 depths, R3 blocks left, R4 sources, R5 weights.
#define MOVE_ARGUMENTS \
	MOVD dst_base+0(FP), R0   \
	MOVD cell_base+24(FP), R1 \
	MOVD m+48(FP), R7         \
	LDP  0(R7), (R2, R3)      \
	MOVD 24(R7), R4           \
	MOVD 48(R7), R5           \
	MOVD by+56(FP), R7

// func joinMaxNEON(dst, left, right []float32, s *Splits)
TEXT ·joinMaxNEON(SB), NOSPLIT, $0-80
	JOIN_ARGUMENTS(2)

slot:
	FIRST_SPLIT
	MINUS_INFINITY

split:
	VLD1   (R7), [V16.S4, V17.S4]
	VLD1   (R8), [V20.S4, V21.S4]
	FADD4S(20, 16, 16)
	FADD4S(21, 17, 17)
	FMAX4S(16, 0, 0)
	FMAX4S(17, 1, 1)
	NEXT_SPLIT
	CBNZ   R9, split
	VST1.P [V0.S4, V1.S4], 32(R0)
	ADD    $32, R2
	SUB    $8, R1
	CBNZ   R1, slot
	RET

// func joinSumNEON(dst, left, right []float64, s *Splits)
TEXT ·joinSumNEON(SB), NOSPLIT, $0-80
	JOIN_ARGUMENTS(3)

slot:
	FIRST_SPLIT
	ZERO

split:
	VLD1   (R7), [V16.D2, V17.D2, V18.D2, V19.D2]
	VLD1   (R8), [V20.D2, V21.D2, V22.D2, V23.D2]
	VFMLA  V20.D2, V16.D2, V0.D2
	VFMLA  V21.D2, V17.D2, V1.D2
	VFMLA  V22.D2, V18.D2, V2.D2
	VFMLA  V23.D2, V19.D2, V3.D2
	NEXT_SPLIT
	CBNZ   R9, split
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	ADD    $64, R2
	SUB    $8, R1
	CBNZ   R1, slot
	RET

// func moveMaxNEON(dst, cell []float32, m *Moves[float32], by *[Lanes]float32)
TEXT ·moveMaxNEON(SB), NOSPLIT, $0-64
	MOVE_ARGUMENTS
	VLD1 (R7), [V20.D2, V21.D2]

block:
	MOVW.P 4(R2), R6
	MINUS_INFINITY

source:
	MOVW.P  4(R4), R7
	VLD1R.P 4(R5), [V31.S4]
	ADD     R7<<2, R1, R7
	VLD1    (R7), [V16.S4, V17.S4]
	FADD4S(31, 16, 16)
	FADD4S(31, 17, 17)
	FMAX4S(16, 0, 0)
	FMAX4S(17, 1, 1)
	SUB     $1, R6
	CBNZ    R6, source
	FADD4S(20, 0, 0)
	FADD4S(21, 1, 1)
	VST1.P  [V0.S4, V1.S4], 32(R0)
	SUB     $1, R3
	CBNZ    R3, block
	RET

// func moveSumNEON(dst, cell []float64, m *Moves[float64], by *[Lanes]float64)
TEXT ·moveSumNEON(SB), NOSPLIT, $0-64
	MOVE_ARGUMENTS
	VLD1 (R7), [V20.D2, V21.D2, V22.D2, V23.D2]

block:
	MOVW.P 4(R2), R6
	ZERO

source:
	MOVW.P  4(R4), R7
	VLD1R.P 8(R5), [V31.D2]
	ADD     R7<<3, R1, R7
	VLD1    (R7), [V16.D2, V17.D2, V18.D2, V19.D2]
	VFMLA   V31.D2, V16.D2, V0.D2
	VFMLA   V31.D2, V17.D2, V1.D2
	VFMLA   V31.D2, V18.D2, V2.D2
	VFMLA   V31.D2, V19.D2, V3.D2
	SUB     $1, R6
	CBNZ    R6, source
	FMUL2D(20, 0, 0)
	FMUL2D(21, 1, 1)
	FMUL2D(22, 2, 2)
	FMUL2D(23, 3, 3)
	VST1.P  [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	SUB     $1, R3
	CBNZ    R3, block
	RET
