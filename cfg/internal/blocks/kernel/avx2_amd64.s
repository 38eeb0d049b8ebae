//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "kernel_amd64.h"

// A block is two registers.

#define SPARE Y15

// TO_BLOCK does OP with the value at an address and the block in Y12 and Y13.
#define TO_BLOCK(OP, address, low, high) \
	VBROADCASTSD address, Y14; \
	OP(Y12, Y14, low); \
	OP(Y13, Y14, high)

#define JOIN_SPLIT(TIMES, OP) \
	MOVQ         Split_Wide(AX), DX; \
	VBROADCASTSD Split_Factor(AX), Y14; \
	TIMES((DX)(BX*8), Y14, Y12); \
	TIMES(32(DX)(BX*8), Y14, Y13); \
	MOVQ         Split_Narrow(AX), DX; \
	TO_BLOCK(OP, (DX)(R8*8), Y0, Y1); \
	TO_BLOCK(OP, (DX)(R9*8), Y2, Y3); \
	TO_BLOCK(OP, (DX)(R10*8), Y4, Y5); \
	TO_BLOCK(OP, (DX)(R11*8), Y6, Y7); \
	TO_BLOCK(OP, (DX)(R12*8), Y8, Y9); \
	TO_BLOCK(OP, (DX)(R13*8), Y10, Y11)

#define STORE_PAIR(at, low, high) VMOVUPD low, at(DI); VMOVUPD high, (at+32)(DI)

#define JOIN_STORE \
	STORE_PAIR(0, Y0, Y1); \
	STORE_PAIR(64, Y2, Y3); \
	STORE_PAIR(128, Y4, Y5); \
	STORE_PAIR(192, Y6, Y7); \
	STORE_PAIR(256, Y8, Y9); \
	STORE_PAIR(320, Y10, Y11)

#define APPLY_ROWS(OP, STEP) \
	VBROADCASTSD (SI)(AX*8), Y4; \
	VBROADCASTSD (SI)(DX*8), Y5; \
	OP((R11), Y4, Y0); \
	OP(32(R11), Y4, Y1); \
	OP(64(R11), Y5, Y2); \
	OP(96(R11), Y5, Y3)

#define MERGE(PLUS, dst, low, high) \
	PLUS((dst)(BX*8), low); \
	PLUS(32(dst)(BX*8), high); \
	VMOVUPD low, (dst)(BX*8); \
	VMOVUPD high, 32(dst)(BX*8)

#define APPLY_STORE(PLUS) PLUS(Y2, Y0); PLUS(Y3, Y1); MERGE(PLUS, DI, Y0, Y1)

#define GROUP_ROW(OP, at, from) \
	VMOVUPD at(R11), Y12; \
	VMOVUPD (at+32)(R11), Y13; \
	TO_BLOCK(OP, (SI)(from*8), Y0, Y1); \
	TO_BLOCK(OP, (R12)(from*8), Y2, Y3); \
	TO_BLOCK(OP, (R13)(from*8), Y4, Y5); \
	TO_BLOCK(OP, (R15)(from*8), Y6, Y7)

#define GROUP_ROWS(OP, STEP) GROUP_ROW(OP, 0, AX); GROUP_ROW(STEP, 64, DX)

#define GROUP_MERGE(PLUS, at, low, high) MOVQ (Group_Dst+at)(DI), AX; MERGE(PLUS, AX, low, high)

#define GROUP_STORE(PLUS) \
	GROUP_MERGE(PLUS, 0, Y0, Y1); \
	GROUP_MERGE(PLUS, 24, Y2, Y3); \
	GROUP_MERGE(PLUS, 48, Y4, Y5); \
	GROUP_MERGE(PLUS, 72, Y6, Y7)

// func joinMaxAVX2(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinMaxAVX2(SB), NOSPLIT, $0-80
	JOIN(MAX_TIMES, MAX_STEP)

// func joinSumAVX2(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinSumAVX2(SB), NOSPLIT, $0-80
	JOIN(SUM_TIMES, SUM_STEP)

// func applyMaxAVX2(dst, x []float64, m *Matrix)
TEXT ·applyMaxAVX2(SB), NOSPLIT, $0-56
	APPLY(MAX_TIMES, MAX_STEP, MAX_PLUS)

// func applySumAVX2(dst, x []float64, m *Matrix)
TEXT ·applySumAVX2(SB), NOSPLIT, $0-56
	APPLY(SUM_TIMES, SUM_STEP, SUM_PLUS)

// func applyGroupMaxAVX2(group *Group, m *Matrix)
TEXT ·applyGroupMaxAVX2(SB), NOSPLIT, $0-16
	APPLY_GROUP(MAX_TIMES, MAX_STEP, MAX_PLUS)

// func applyGroupSumAVX2(group *Group, m *Matrix)
TEXT ·applyGroupSumAVX2(SB), NOSPLIT, $0-16
	APPLY_GROUP(SUM_TIMES, SUM_STEP, SUM_PLUS)

// SPREAD_PARTNER adds one partner's share to the wide cell's block, which is summed in low and high,
// and leaves in product four numbers whose sum is due to the partner.
#define SPREAD_PARTNER(at, partner, low, high, product) \
	VMOVUPD      at(DI), Y4; \
	VMOVUPD      (at+32)(DI), Y5; \
	VBROADCASTSD (R10)(partner*8), Y6; \
	VFMADD231PD  Y4, Y6, low; \
	VFMADD231PD  Y5, Y6, high; \
	VMULPD       Y4, Y12, product; \
	VFMADD231PD  Y5, Y13, product

// func spreadAVX2(pairs []float64, partners []int32, splits, outside []Split, block int)
// R8: splits, R9: outside, R15: how many are left. BX: block. R10, R11: the narrow cell, inside and outside.
TEXT ·spreadAVX2(SB), NOSPLIT, $0-104
	MOVQ splits_base+48(FP), R8
	MOVQ splits_len+56(FP), R15
	MOVQ outside_base+72(FP), R9
	MOVQ block+96(FP), BX
	JMP  nextSplit

split:
	MOVQ         Split_Wide(R8), AX
	VBROADCASTSD Split_Factor(R8), Y14
	VMULPD       (AX)(BX*8), Y14, Y12
	VMULPD       32(AX)(BX*8), Y14, Y13
	MOVQ         Split_Narrow(R8), R10
	MOVQ         Split_Narrow(R9), R11
	MOVQ         pairs_base+0(FP), DI
	MOVQ         partners_base+24(FP), SI
	MOVQ         partners_len+32(FP), CX
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	JMP          nextTwo

two:
	MOVL         (SI), AX
	MOVL         4(SI), DX
	SPREAD_PARTNER(0, AX, Y0, Y1, Y7)
	SPREAD_PARTNER(64, DX, Y2, Y3, Y8)
	VUNPCKLPD    Y8, Y7, Y9
	VUNPCKHPD    Y8, Y7, Y7
	VADDPD       Y9, Y7, Y7
	VEXTRACTF128 $1, Y7, X8
	VADDPD       X8, X7, X7
	VUNPCKHPD    X7, X7, X8
	VADDSD       (R11)(AX*8), X7, X7
	VMOVSD       X7, (R11)(AX*8)
	VADDSD       (R11)(DX*8), X8, X8
	VMOVSD       X8, (R11)(DX*8)
	ADDQ         $8, SI
	ADDQ         $128, DI

nextTwo:
	SUBQ $2, CX
	JGE  two

	MOVQ        Split_Wide(R9), AX
	VADDPD      Y2, Y0, Y0
	VADDPD      Y3, Y1, Y1
	VFMADD213PD (AX)(BX*8), Y14, Y0
	VFMADD213PD 32(AX)(BX*8), Y14, Y1
	VMOVUPD     Y0, (AX)(BX*8)
	VMOVUPD     Y1, 32(AX)(BX*8)
	ADDQ        $Split__size, R8
	ADDQ        $Split__size, R9

nextSplit:
	DECQ R15
	JGE  split
	VZEROUPPER
	RET

// func peakAVX2(rounds int)
TEXT ·peakAVX2(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), CX
	VZEROALL

round:
	FOUR_PRODUCTS(Y15, Y0, Y1, Y2, Y3)
	FOUR_PRODUCTS(Y15, Y4, Y5, Y6, Y7)
	FOUR_PRODUCTS(Y15, Y8, Y9, Y10, Y11)
	DECQ CX
	JNZ  round
	VZEROUPPER
	RET
