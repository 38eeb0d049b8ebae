// What the kernels for AVX2 and for AVX-512 have in common. The semirings share their loops,
// and differ in three macros: TIMES sets a register to a product, STEP merges a product
// into one, and PLUS merges two. Each file defines SPARE as a register for STEP.

#define SUM_TIMES(x, by, dst) VMULPD x, by, dst
#define SUM_STEP(x, by, acc) VFMADD231PD x, by, acc
#define SUM_PLUS(x, acc) VADDPD x, acc, acc

#define MAX_TIMES(x, by, dst) VADDPD x, by, dst
#define MAX_STEP(x, by, acc) VADDPD x, by, SPARE; VMAXPD SPARE, acc, acc
#define MAX_PLUS(x, acc) VMAXPD x, acc, acc

// JOIN keeps the pairs of a tile in registers while it goes through the splits.
// DI: pairs. SI: partners, R15: how many are left, R8 to R13: those of the tile.
// AX: the next split, CX: their end. BX: block.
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
	JOIN_SPLIT(TIMES, TIMES); \
	ADDQ   $Split__size, AX; \
	CMPQ   AX, CX; \
	JEQ    store; \
split: \
	JOIN_SPLIT(TIMES, STEP); \
	ADDQ   $Split__size, AX; \
	CMPQ   AX, CX; \
	JNE    split; \
store: \
	JOIN_STORE; \
	ADDQ   $(const_Tile*64), DI; \
	ADDQ   $(const_Tile*4), SI; \
more: \
	SUBQ   $const_Tile, R15; \
	JGE    tile; \
	VZEROUPPER; \
	RET

// TWO_ROWS hands ROWS the sources of the next rows in AX and DX, and their weights at R11.
#define TWO_ROWS(ROWS, FIRST, STEP) \
	MOVL (R10), AX; \
	MOVL 4(R10), DX; \
	ROWS(FIRST, STEP); \
	ADDQ $8, R10; \
	ADDQ $128, R11; \
	SUBL $const_Unroll, CX

// EACH_RUN goes through the matrix at AX. STORE gets a run's block in BX.
// R8: runs, R9: how many are left. R10: From. R11: Weights. CX: the rows left.
#define EACH_RUN(ROWS, STORE, TIMES, STEP, PLUS) \
	MOVQ Matrix_Runs(AX), R8; \
	MOVQ (Matrix_Runs+8)(AX), R9; \
	MOVQ Matrix_From(AX), R10; \
	MOVQ Matrix_Weights(AX), R11; \
	JMP  more; \
run: \
	MOVL Run_To(R8), BX; \
	MOVL Run_Rows(R8), CX; \
	TWO_ROWS(ROWS, TIMES, STEP); \
	JEQ  store; \
rows: \
	TWO_ROWS(ROWS, STEP, STEP); \
	JNE  rows; \
store: \
	STORE(PLUS); \
	ADDQ $Run__size, R8; \
more: \
	DECQ R9; \
	JGE  run; \
	VZEROUPPER; \
	RET

// DI: dst. SI: x.
#define APPLY(TIMES, STEP, PLUS) \
	MOVQ dst_base+0(FP), DI; \
	MOVQ x_base+24(FP), SI; \
	MOVQ m+48(FP), AX; \
	EACH_RUN(APPLY_ROWS, APPLY_STORE, TIMES, STEP, PLUS)

// DI: the group. SI, R12, R13, R15: its four x.
#define APPLY_GROUP(TIMES, STEP, PLUS) \
	MOVQ group+0(FP), DI; \
	MOVQ Group_X(DI), SI; \
	MOVQ (Group_X+24)(DI), R12; \
	MOVQ (Group_X+48)(DI), R13; \
	MOVQ (Group_X+72)(DI), R15; \
	MOVQ m+8(FP), AX; \
	EACH_RUN(GROUP_ROWS, GROUP_STORE, TIMES, STEP, PLUS)

#define FOUR_PRODUCTS(x, a, b, c, d) VFMADD231PD x, x, a; VFMADD231PD x, x, b; VFMADD231PD x, x, c; VFMADD231PD x, x, d
