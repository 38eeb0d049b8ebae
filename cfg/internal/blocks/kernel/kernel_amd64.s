//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A block is two registers. The semirings share their loops, and differ in these macros:
// TIMES scales a register, STEP merges a product into one, and PLUS merges two.

#define SUM_TIMES(by, x, dst) VMULPD x, by, dst
#define SUM_STEP(x, by, acc) VFMADD231PD x, by, acc
#define SUM_PLUS(x, acc) VADDPD x, acc, acc

#define MAX_TIMES(by, x, dst) VADDPD x, by, dst
#define MAX_STEP(x, by, acc) VADDPD x, by, Y15; VMAXPD Y15, acc, acc
#define MAX_PLUS(x, acc) VMAXPD x, acc, acc

// JOIN_SPLIT loads the split at AX: its scaled block into Y12 and Y13, and its narrow cell into DX.
#define JOIN_SPLIT(TIMES) \
	MOVQ         Split_Wide(AX), DX; \
	VBROADCASTSD Split_Factor(AX), Y14; \
	TIMES(Y14, (DX)(BX*8), Y12); \
	TIMES(Y14, 32(DX)(BX*8), Y13); \
	MOVQ         Split_Narrow(AX), DX; \
	ADDQ         $Split__size, AX

#define JOIN_FIRST(TIMES, partner, low, high) \
	VBROADCASTSD (DX)(partner*8), Y14; \
	TIMES(Y14, Y12, low); \
	TIMES(Y14, Y13, high)

#define JOIN_NEXT(STEP, partner, low, high) \
	VBROADCASTSD (DX)(partner*8), Y14; \
	STEP(Y12, Y14, low); \
	STEP(Y13, Y14, high)

#define EACH_PARTNER(DO, op) \
	DO(op, R8, Y0, Y1); \
	DO(op, R9, Y2, Y3); \
	DO(op, R10, Y4, Y5); \
	DO(op, R11, Y6, Y7); \
	DO(op, R12, Y8, Y9); \
	DO(op, R13, Y10, Y11)

#define STORE(at, low, high) VMOVUPD low, at(DI); VMOVUPD high, (at+32)(DI)

// JOIN keeps the pairs of a tile in Y0 to Y11 while it goes through the splits.
// DI: pairs. SI: partners, R15: how many are left. AX: the next split, CX: their end. BX: block.
#define JOIN(TIMES, STEP) \
	MOVQ   pairs_base+0(FP), DI; \
	MOVQ   partners_base+24(FP), SI; \
	MOVQ   partners_len+32(FP), R15; \
	MOVQ   splits_len+56(FP), CX; \
	IMULQ  $Split__size, CX; \
	ADDQ   splits_base+48(FP), CX; \
	MOVQ   block+72(FP), BX; \
	JMP    more; \
tile: \
	MOVL   (SI), R8; \
	MOVL   4(SI), R9; \
	MOVL   8(SI), R10; \
	MOVL   12(SI), R11; \
	MOVL   16(SI), R12; \
	MOVL   20(SI), R13; \
	MOVQ   splits_base+48(FP), AX; \
	JOIN_SPLIT(TIMES); \
	EACH_PARTNER(JOIN_FIRST, TIMES); \
	CMPQ   AX, CX; \
	JEQ    store; \
split: \
	JOIN_SPLIT(TIMES); \
	EACH_PARTNER(JOIN_NEXT, STEP); \
	CMPQ   AX, CX; \
	JNE    split; \
store: \
	STORE(0, Y0, Y1); \
	STORE(64, Y2, Y3); \
	STORE(128, Y4, Y5); \
	STORE(192, Y6, Y7); \
	STORE(256, Y8, Y9); \
	STORE(320, Y10, Y11); \
	ADDQ   $(const_Tile*64), DI; \
	ADDQ   $(const_Tile*4), SI; \
more: \
	SUBQ   $const_Tile, R15; \
	JGE    tile; \
	VZEROUPPER; \
	RET

// APPLY_ROWS takes two rows, one into Y0 and Y1 and the other into Y2 and Y3.
#define APPLY_ROWS(FIRST, SECOND) \
	MOVL         (R10), AX; \
	MOVL         4(R10), DX; \
	VBROADCASTSD (SI)(AX*8), Y4; \
	VBROADCASTSD (SI)(DX*8), Y5; \
	FIRST((R11), Y4, Y0); \
	FIRST(32(R11), Y4, Y1); \
	SECOND(64(R11), Y5, Y2); \
	SECOND(96(R11), Y5, Y3); \
	ADDQ         $8, R10; \
	ADDQ         $128, R11; \
	SUBL         $const_Unroll, CX

#define SUM_BEGIN(x, by, acc) VMULPD x, by, acc
#define MAX_BEGIN(x, by, acc) VADDPD x, by, acc

// DI: dst. SI: x. R8: runs, R9: how many are left. R10: From. R11: Weights. BX: To. CX: the rows left.
#define APPLY(BEGIN, STEP, PLUS) \
	MOVQ    dst_base+0(FP), DI; \
	MOVQ    x_base+24(FP), SI; \
	MOVQ    m+48(FP), AX; \
	MOVQ    Matrix_Runs(AX), R8; \
	MOVQ    (Matrix_Runs+8)(AX), R9; \
	MOVQ    Matrix_From(AX), R10; \
	MOVQ    Matrix_Weights(AX), R11; \
	JMP     more; \
run: \
	MOVL    Run_To(R8), BX; \
	MOVL    Run_Rows(R8), CX; \
	APPLY_ROWS(BEGIN, BEGIN); \
	JEQ     store; \
rows: \
	APPLY_ROWS(STEP, STEP); \
	JNE     rows; \
store: \
	PLUS(Y2, Y0); \
	PLUS(Y3, Y1); \
	PLUS((DI)(BX*8), Y0); \
	PLUS(32(DI)(BX*8), Y1); \
	VMOVUPD Y0, (DI)(BX*8); \
	VMOVUPD Y1, 32(DI)(BX*8); \
	ADDQ    $Run__size, R8; \
more: \
	DECQ    R9; \
	JGE     run; \
	VZEROUPPER; \
	RET

// func joinMaxAVX2(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinMaxAVX2(SB), NOSPLIT, $0-80
	JOIN(MAX_TIMES, MAX_STEP)

// func joinSumAVX2(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinSumAVX2(SB), NOSPLIT, $0-80
	JOIN(SUM_TIMES, SUM_STEP)

// func applyMaxAVX2(dst, x []float64, m *Matrix)
TEXT ·applyMaxAVX2(SB), NOSPLIT, $0-56
	APPLY(MAX_BEGIN, MAX_STEP, MAX_PLUS)

// func applySumAVX2(dst, x []float64, m *Matrix)
TEXT ·applySumAVX2(SB), NOSPLIT, $0-56
	APPLY(SUM_BEGIN, SUM_STEP, SUM_PLUS)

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

#define FOUR_PRODUCTS(x, a, b, c, d) VFMADD231PD x, x, a; VFMADD231PD x, x, b; VFMADD231PD x, x, c; VFMADD231PD x, x, d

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
