//go:build !purego

#include "textflag.h"

// The two matrix kernels keep a strip of dst in registers while they run down
// the terms, so each matrix element is loaded once and nothing else is.
// DI dst, CX slots left, SI matrix, R8 first term, R9 past the last, R10 this term.

#define EACH1(op) op(0, Y0)
#define EACH2(op) EACH1(op); op(32, Y1)
#define EACH4(op) EACH2(op); op(64, Y2); op(96, Y3)
#define EACH8(op) EACH4(op); op(128, Y4); op(160, Y5); op(192, Y6); op(224, Y7)
#define STORE(at, sum) VMOVUPS sum, at(DI)

// STRIP handles slots at a time while that many are left. They take size bytes.
#define STRIP(each, slots, size, termSize, load, first, further, strip, term, done, next) \
strip:                   \
	CMPQ CX, $slots      \
	JLT  next            \
	MOVQ R8, R10         \
	load                 \
	each(first)          \
term:                    \
	ADDQ $termSize, R10  \
	CMPQ R10, R9         \
	JEQ  done            \
	load                 \
	each(further)        \
	JMP  term            \
done:                    \
	each(STORE)          \
	ADDQ $size, DI       \
	ADDQ $size, SI       \
	SUBQ $slots, CX      \
	JMP  strip           \
next:

#define LOAD32 MOVLQSX (R10), AX; VBROADCASTSS 4(R10), Y15; LEAQ (SI)(AX*4), AX
#define PLUS(at, best) VADDPS at(AX), Y15, best
#define MAXPLUS(at, best) VADDPS at(AX), Y15, Y14; VMAXPS Y14, best, best

#define LOAD64 MOVLQSX (R10), AX; VBROADCASTSD 8(R10), Y15; LEAQ (SI)(AX*8), AX
#define TIMES(at, sum) VMULPD at(AX), Y15, sum
#define ADDTIMES(at, sum) VFMADD231PD at(AX), Y15, sum

// func maxPlusAVX2(dst, matrix []float32, terms []Term[float32])
TEXT ·maxPlusAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ matrix_base+24(FP), SI
	MOVQ terms_base+48(FP), R8
	MOVQ terms_len+56(FP), R9
	LEAQ (R8)(R9*8), R9
	STRIP(EACH8, 64, 256, 8, LOAD32, PLUS, MAXPLUS, strip8, term8, done8, next8)
	STRIP(EACH4, 32, 128, 8, LOAD32, PLUS, MAXPLUS, strip4, term4, done4, next4)
	STRIP(EACH2, 16, 64, 8, LOAD32, PLUS, MAXPLUS, strip2, term2, done2, next2)
	STRIP(EACH1, 8, 32, 8, LOAD32, PLUS, MAXPLUS, strip1, term1, done1, next1)
	VZEROUPPER
	RET

// func sumProductAVX2(dst, matrix []float64, terms []Term[float64])
TEXT ·sumProductAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ matrix_base+24(FP), SI
	MOVQ terms_base+48(FP), R8
	MOVQ terms_len+56(FP), R9
	SHLQ $4, R9
	ADDQ R8, R9
	STRIP(EACH8, 32, 256, 16, LOAD64, TIMES, ADDTIMES, strip8, term8, done8, next8)
	STRIP(EACH4, 16, 128, 16, LOAD64, TIMES, ADDTIMES, strip4, term4, done4, next4)
	STRIP(EACH2, 8, 64, 16, LOAD64, TIMES, ADDTIMES, strip2, term2, done2, next2)
	VZEROUPPER
	RET

// The two gather kernels: DI dst, SI cell, R8 depths, CX blocks left, R9 sources, R10 weights.
// They load lanes one by one rather than with the gather instructions, whose
// speed differs widely between processors.
#define GATHER_ARGUMENTS \
	MOVQ 0(AX), R8   \
	MOVQ 8(AX), CX   \
	MOVQ 24(AX), R9  \
	MOVQ 48(AX), R10

// PAIR loads two sources into AX and BX.
#define PAIR(at) MOVQ at(R9), BX; MOVL BX, AX; SHRQ $32, BX
#define TWO32(at, low, high, mask) PAIR(at); VBROADCASTSS (SI)(AX*4), low; VBROADCASTSS (SI)(BX*4), high; VBLENDPS $mask, high, low, low
#define TWO64(at, low, high, mask) PAIR(at); VBROADCASTSD (SI)(AX*8), low; VBROADCASTSD (SI)(BX*8), high; VBLENDPD $mask, high, low, low

// func gatherMaxAVX2(dst, cell []float32, gather *Gather[float32]) float32
TEXT ·gatherMaxAVX2(SB), NOSPLIT, $0-60
	MOVQ dst_base+0(FP), DI
	MOVQ cell_base+24(FP), SI
	MOVQ gather+48(FP), AX
	GATHER_ARGUMENTS
	VBROADCASTSS ·minusInfinity(SB), Y15
	VMOVAPS      Y15, Y14

block:
	MOVL    (R8), DX
	VMOVAPS Y15, Y0

layer:
	TWO32(0, Y1, Y2, 0x02)
	TWO32(8, Y3, Y4, 0x08)
	TWO32(16, Y5, Y6, 0x20)
	TWO32(24, Y7, Y8, 0x80)
	VBLENDPS $0x0c, Y3, Y1, Y1
	VBLENDPS $0xc0, Y7, Y5, Y5
	VBLENDPS $0xf0, Y5, Y1, Y1
	VADDPS   (R10), Y1, Y1
	VMAXPS   Y1, Y0, Y0
	ADDQ     $32, R9
	ADDQ     $32, R10
	DECL     DX
	JNZ      layer
	VMOVUPS  Y0, (DI)
	VMAXPS   Y0, Y14, Y14
	ADDQ     $32, DI
	ADDQ     $4, R8
	DECQ     CX
	JNZ      block

	VEXTRACTF128 $1, Y14, X0
	VMAXPS       X0, X14, X0
	VPERMILPS    $0x4e, X0, X1
	VMAXPS       X1, X0, X0
	VPERMILPS    $0xb1, X0, X1
	VMAXPS       X1, X0, X0
	VMOVSS       X0, ret+56(FP)
	VZEROUPPER
	RET

// func gatherSumAVX2(dst, cell []float64, gather *Gather[float64], scale float64)
TEXT ·gatherSumAVX2(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ cell_base+24(FP), SI
	MOVQ gather+48(FP), AX
	GATHER_ARGUMENTS
	VBROADCASTSD scale+56(FP), Y15

block:
	MOVL   (R8), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y9, Y9, Y9

layer:
	TWO64(0, Y1, Y2, 0x2)
	TWO64(8, Y3, Y4, 0x8)
	TWO64(16, Y5, Y6, 0x2)
	TWO64(24, Y7, Y8, 0x8)
	VBLENDPD    $0xc, Y3, Y1, Y1
	VBLENDPD    $0xc, Y7, Y5, Y5
	VFMADD231PD (R10), Y1, Y0
	VFMADD231PD 32(R10), Y5, Y9
	ADDQ        $32, R9
	ADDQ        $64, R10
	DECL        DX
	JNZ         layer
	VMULPD      Y15, Y0, Y0
	VMULPD      Y15, Y9, Y9
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y9, 32(DI)
	ADDQ        $64, DI
	ADDQ        $4, R8
	DECQ        CX
	JNZ         block
	VZEROUPPER
	RET

// A zero becomes NaN, and VMINPD gives its other operand for that.
#define WIDEN(at, least, most) \
	VMOVUPD at(SI), Y4         \
	VMAXPD  Y4, most, most     \
	VCMPPD  $0, Y15, Y4, Y5    \
	VORPD   Y5, Y4, Y4         \
	VMINPD  least, Y4, least

#define REDUCE(op, a, b, half) \
	op           b, a, a        \
	VEXTRACTF128 $1, a, X4      \
	op           X4, half, half \
	VPERMILPD    $1, half, X4   \
	op           X4, half, half

// func extentAVX2(x []float64, least, most float64) (low, high float64)
TEXT ·extentAVX2(SB), NOSPLIT, $0-56
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD least+24(FP), Y0
	VBROADCASTSD most+32(FP), Y1
	VMOVAPD      Y0, Y2
	VMOVAPD      Y1, Y3
	VXORPD       Y15, Y15, Y15

block:
	WIDEN(0, Y0, Y1)
	WIDEN(32, Y2, Y3)
	ADDQ $64, SI
	SUBQ $8, CX
	JNZ  block
	REDUCE(VMINPD, Y0, Y2, X0)
	REDUCE(VMAXPD, Y1, Y3, X1)
	VMOVSD X0, low+40(FP)
	VMOVSD X1, high+48(FP)
	VZEROUPPER
	RET
