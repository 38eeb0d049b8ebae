//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "kernel_amd64.h"

// A block is one register.

#define SPARE Z15

// TO_BLOCK does OP with the value at an address and the block in Z12.
#define TO_BLOCK(OP, address, acc) VBROADCASTSD address, Z14; OP(Z12, Z14, acc)

#define JOIN_SPLIT(TIMES, OP) \
	MOVQ         Split_Wide(AX), DX; \
	VBROADCASTSD Split_Factor(AX), Z14; \
	TIMES((DX)(BX*8), Z14, Z12); \
	MOVQ         Split_Narrow(AX), DX; \
	TO_BLOCK(OP, (DX)(R8*8), Z0); \
	TO_BLOCK(OP, (DX)(R9*8), Z1); \
	TO_BLOCK(OP, (DX)(R10*8), Z2); \
	TO_BLOCK(OP, (DX)(R11*8), Z3); \
	TO_BLOCK(OP, (DX)(R12*8), Z4); \
	TO_BLOCK(OP, (DX)(R13*8), Z5)

#define JOIN_STORE \
	VMOVUPD Z0, (DI); \
	VMOVUPD Z1, 64(DI); \
	VMOVUPD Z2, 128(DI); \
	VMOVUPD Z3, 192(DI); \
	VMOVUPD Z4, 256(DI); \
	VMOVUPD Z5, 320(DI)

#define APPLY_ROWS(OP, STEP) \
	VBROADCASTSD (SI)(AX*8), Z4; \
	VBROADCASTSD (SI)(DX*8), Z5; \
	OP((R11), Z4, Z0); \
	OP(64(R11), Z5, Z1)

#define MERGE(PLUS, dst, even, odd) PLUS(odd, even); PLUS((dst)(BX*8), even); VMOVUPD even, (dst)(BX*8)

#define APPLY_STORE(PLUS) MERGE(PLUS, DI, Z0, Z1)

#define GROUP_ROW(OP, at, from, a, b, c, d) \
	VMOVUPD at(R11), Z12; \
	TO_BLOCK(OP, (SI)(from*8), a); \
	TO_BLOCK(OP, (R12)(from*8), b); \
	TO_BLOCK(OP, (R13)(from*8), c); \
	TO_BLOCK(OP, (R15)(from*8), d)

#define GROUP_ROWS(OP, STEP) GROUP_ROW(OP, 0, AX, Z0, Z2, Z4, Z6); GROUP_ROW(OP, 64, DX, Z1, Z3, Z5, Z7)

#define GROUP_MERGE(PLUS, at, even, odd) MOVQ (Group_Dst+at)(DI), AX; MERGE(PLUS, AX, even, odd)

#define GROUP_STORE(PLUS) \
	GROUP_MERGE(PLUS, 0, Z0, Z1); \
	GROUP_MERGE(PLUS, 24, Z2, Z3); \
	GROUP_MERGE(PLUS, 48, Z4, Z5); \
	GROUP_MERGE(PLUS, 72, Z6, Z7)

// func joinMaxAVX512(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinMaxAVX512(SB), NOSPLIT, $0-80
	JOIN(MAX_TIMES, MAX_STEP)

// func joinSumAVX512(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinSumAVX512(SB), NOSPLIT, $0-80
	JOIN(SUM_TIMES, SUM_STEP)

// func applyMaxAVX512(dst, x []float64, m *Matrix)
TEXT ·applyMaxAVX512(SB), NOSPLIT, $0-56
	APPLY(MAX_TIMES, MAX_STEP, MAX_PLUS)

// func applySumAVX512(dst, x []float64, m *Matrix)
TEXT ·applySumAVX512(SB), NOSPLIT, $0-56
	APPLY(SUM_TIMES, SUM_STEP, SUM_PLUS)

// func applyGroupMaxAVX512(group *Group, m *Matrix)
TEXT ·applyGroupMaxAVX512(SB), NOSPLIT, $0-16
	APPLY_GROUP(MAX_TIMES, MAX_STEP, MAX_PLUS)

// func applyGroupSumAVX512(group *Group, m *Matrix)
TEXT ·applyGroupSumAVX512(SB), NOSPLIT, $0-16
	APPLY_GROUP(SUM_TIMES, SUM_STEP, SUM_PLUS)

// func peakAVX512(rounds int)
TEXT ·peakAVX512(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), CX
	VZEROALL

round:
	FOUR_PRODUCTS(Z15, Z0, Z1, Z2, Z3)
	FOUR_PRODUCTS(Z15, Z4, Z5, Z6, Z7)
	FOUR_PRODUCTS(Z15, Z8, Z9, Z10, Z11)
	DECQ CX
	JNZ  round
	VZEROUPPER
	RET
