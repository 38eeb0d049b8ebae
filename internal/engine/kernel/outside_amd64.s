//go:build !purego

#include "textflag.h"

// HORIZONTAL leaves the sum of the lanes of Y0 and Y1 in X0.
#define HORIZONTAL \
	VADDPD       Y1, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPD       X1, X0, X0 \
	VPERMILPD    $1, X0, X1 \
	VADDSD       X1, X0, X0

#define PRODUCT(at, sum) VMOVUPD at(SI), Y4; VFMADD231PD at(DX), Y4, sum

// PRODUCTS adds those of CX values at SI and DX to the block in Y0 and Y1.
// It takes two blocks a round, so that no addition waits for the one before it.
#define PRODUCTS \
	VXORPD Y2, Y2, Y2 \
	VXORPD Y3, Y3, Y3 \
	JMP    more       \
pair:                 \
	PRODUCT(0, Y0)    \
	PRODUCT(32, Y1)   \
	PRODUCT(64, Y2)   \
	PRODUCT(96, Y3)   \
	ADDQ   $128, SI   \
	ADDQ   $128, DX   \
more:                 \
	SUBQ   $16, CX    \
	JGE    pair       \
	CMPQ   CX, $-8    \
	JNE    done       \
	PRODUCT(0, Y0)    \
	PRODUCT(32, Y1)   \
done:                 \
	VADDPD Y2, Y0, Y0 \
	VADDPD Y3, Y1, Y1

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	PRODUCTS
	HORIZONTAL
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func dotLanesAVX2(dst *[Lanes]float64, x, y []float64)
TEXT ·dotLanesAVX2(SB), NOSPLIT, $0-56
	MOVQ    dst+0(FP), DI
	MOVQ    x_base+8(FP), SI
	MOVQ    x_len+16(FP), CX
	MOVQ    y_base+32(FP), DX
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	PRODUCTS
	VADDPD  (DI), Y0, Y0
	VADDPD  32(DI), Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VZEROUPPER
	RET

#define BACK(at, dot) \
	VMOVUPD     at(R10)(AX*8), Y4     \
	VFMADD231PD at(R11)(AX*8), Y4, dot \
	VFMADD213PD at(R12)(AX*8), Y15, Y4 \
	VMOVUPD     Y4, at(R12)(AX*8)

// func productBackAVX2(outside, matrix, back []float64, terms []Term[float64])
// R10 outside, R11 and R12 the term's rows of matrix and back, R8 the term, R9 terms left.
TEXT ·productBackAVX2(SB), NOSPLIT, $0-96
	MOVQ outside_base+0(FP), R10
	MOVQ outside_len+8(FP), CX
	MOVQ matrix_base+24(FP), SI
	MOVQ back_base+48(FP), DI
	MOVQ terms_base+72(FP), R8
	MOVQ terms_len+80(FP), R9

term:
	MOVLQSX      (R8), AX
	VBROADCASTSD 8(R8), Y15
	LEAQ         (SI)(AX*8), R11
	LEAQ         (DI)(AX*8), R12
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	XORL         AX, AX

block:
	BACK(0, Y0)
	BACK(32, Y1)
	ADDQ   $8, AX
	CMPQ   AX, CX
	JLT    block
	HORIZONTAL
	VMOVSD X0, 8(R8)
	ADDQ   $16, R8
	DECQ   R9
	JNZ    term
	VZEROUPPER
	RET

// func moveBackAVX2(outside, cell, back, uses []float64, m *Moves[float64], by *[Lanes]float64)
// R11 outside, SI cell, DI back, R12 uses, R8 depths, CX blocks left, R9 sources, R10 weights.
TEXT ·moveBackAVX2(SB), NOSPLIT, $0-112
	MOVQ    outside_base+0(FP), R11
	MOVQ    cell_base+24(FP), SI
	MOVQ    back_base+48(FP), DI
	MOVQ    uses_base+72(FP), R12
	MOVQ    m+96(FP), AX
	MOVQ    0(AX), R8
	MOVQ    8(AX), CX
	MOVQ    24(AX), R9
	MOVQ    48(AX), R10
	MOVQ    by+104(FP), BX
	VMOVUPD (BX), Y13
	VMOVUPD 32(BX), Y14

block:
	MOVL   (R8), DX
	VMULPD (R11), Y13, Y0
	VMULPD 32(R11), Y14, Y1

source:
	MOVL         (R9), AX
	VBROADCASTSD (R10), Y2
	VMOVAPD      Y2, Y3
	VFMADD213PD  (DI)(AX*8), Y0, Y2
	VFMADD213PD  32(DI)(AX*8), Y1, Y3
	VMOVUPD      Y2, (DI)(AX*8)
	VMOVUPD      Y3, 32(DI)(AX*8)
	VMOVUPD      (R12), Y4
	VFMADD231PD  (SI)(AX*8), Y0, Y4
	VFMADD231PD  32(SI)(AX*8), Y1, Y4
	VMOVUPD      Y4, (R12)
	ADDQ         $4, R9
	ADDQ         $8, R10
	ADDQ         $32, R12
	DECL         DX
	JNZ          source
	ADDQ         $64, R11
	ADDQ         $4, R8
	DECQ         CX
	JNZ          block
	VZEROUPPER
	RET
