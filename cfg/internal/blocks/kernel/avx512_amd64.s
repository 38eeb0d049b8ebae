//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SUM_TIMES(by, x, dst) VMULPD x, by, dst
#define MAX_TIMES(by, x, dst) VADDPD x, by, dst
#define JOIN_SPLIT(TIMES) \
	MOVQ         Split_Wide(AX), DX; \
	VBROADCASTSD Split_Factor(AX), Z14; \
	TIMES(Z14, (DX)(BX*8), Z12); \
	MOVQ         Split_Narrow(AX), DX; \
	ADDQ         $Split__size, AX
#define SUM_STEP(x, by, acc) VFMADD231PD x, by, acc
#define MAX_STEP(x, by, acc) VADDPD x, by, Z15; VMAXPD Z15, acc, acc
#define SUM_PLUS(x, acc) VADDPD x, acc, acc
#define MAX_PLUS(x, acc) VMAXPD x, acc, acc
#define JOIN_FIRST(TIMES, partner, acc) VBROADCASTSD (DX)(partner*8), Z14; TIMES(Z14, Z12, acc)
#define JOIN_NEXT(STEP, partner, acc) VBROADCASTSD (DX)(partner*8), Z14; STEP(Z12, Z14, acc)
#define EACH_PARTNER(DO, op) \
	DO(op, R8, Z0); \
	DO(op, R9, Z1); \
	DO(op, R10, Z2); \
	DO(op, R11, Z3); \
	DO(op, R12, Z4); \
	DO(op, R13, Z5)

// JOIN keeps the pairs of a tile in Z0 to Z5 while it goes through the splits.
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
	VMOVUPD Z0, 0(DI); \
	VMOVUPD Z1, 64(DI); \
	VMOVUPD Z2, 128(DI); \
	VMOVUPD Z3, 192(DI); \
	VMOVUPD Z4, 256(DI); \
	VMOVUPD Z5, 320(DI); \
	ADDQ   $(const_Tile*64), DI; \
	ADDQ   $(const_Tile*4), SI; \
more: \
	SUBQ   $const_Tile, R15; \
	JGE    tile; \
	VZEROUPPER; \
	RET


#define APPLY_ROWS(FIRST, SECOND) \
	MOVL         (R10), AX; \
	MOVL         4(R10), DX; \
	VBROADCASTSD (SI)(AX*8), Z4; \
	VBROADCASTSD (SI)(DX*8), Z5; \
	FIRST((R11), Z4, Z0); \
	SECOND(64(R11), Z5, Z2); \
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
	PLUS(Z2, Z0); \
	PLUS((DI)(BX*8), Z0); \
	VMOVUPD Z0, (DI)(BX*8); \
	ADDQ    $Run__size, R8; \
more: \
	DECQ    R9; \
	JGE     run; \
	VZEROUPPER; \
	RET

// func joinMaxAVX512(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinMaxAVX512(SB), NOSPLIT, $0-80
	JOIN(MAX_TIMES, MAX_STEP)

// func joinSumAVX512(pairs []float64, partners []int32, splits []Split, block int)
TEXT ·joinSumAVX512(SB), NOSPLIT, $0-80
	JOIN(SUM_TIMES, SUM_STEP)

// func applyMaxAVX512(dst, x []float64, m *Matrix)
TEXT ·applyMaxAVX512(SB), NOSPLIT, $0-56
	APPLY(MAX_BEGIN, MAX_STEP, MAX_PLUS)

// func applySumAVX512(dst, x []float64, m *Matrix)
TEXT ·applySumAVX512(SB), NOSPLIT, $0-56
	APPLY(SUM_BEGIN, SUM_STEP, SUM_PLUS)


#define FOUR_PRODUCTS(x, a, b, c, d) VFMADD231PD x, x, a; VFMADD231PD x, x, b; VFMADD231PD x, x, c; VFMADD231PD x, x, d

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
