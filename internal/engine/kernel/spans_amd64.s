//go:build !purego

#include "textflag.h"

// The join kernels keep a strip of dst in registers while they run down the splits.
// DI dst, CX values left, SI left, DX right, R8 splits, R9 and R10 the two steps in bytes;
// AX, BX and R11 are the left part, the right part and the count of the current split.
#define JOIN_ARGUMENTS(shift) \
	MOVQ dst_base+0(FP), DI    \
	MOVQ dst_len+8(FP), CX     \
	MOVQ left_base+24(FP), SI  \
	MOVQ right_base+48(FP), DX \
	MOVQ s+72(FP), AX          \
	MOVQ 0(AX), R8             \
	MOVQ 8(AX), R9             \
	MOVQ 16(AX), BX            \
	MOVQ 24(AX), R10           \
	SHLQ $shift, R9            \
	SHLQ $shift, BX            \
	SHLQ $shift, R10           \
	ADDQ BX, DX

// A block of float64 takes two registers, so even and odd ones have their own right parts.
#define EACH1(op) op(0, Y14, Y0)
#define EACH2(op) EACH1(op); op(32, Y15, Y1)
#define EACH4(op) EACH2(op); op(64, Y14, Y2); op(96, Y15, Y3)
#define EACH8(op) EACH4(op); op(128, Y14, Y4); op(160, Y15, Y5); op(192, Y14, Y6); op(224, Y15, Y7)
#define STORE(at, unused, sum) VMOVUPS sum, at(DI)

#define STRIP(each, values, size, load, first, further, strip, split, done, next) \
strip:                \
	CMPQ CX, $values  \
	JLT  next         \
	MOVQ SI, AX       \
	MOVQ DX, BX       \
	MOVQ R8, R11      \
	load              \
	each(first)       \
split:                \
	DECQ R11          \
	JZ   done         \
	ADDQ R9, AX       \
	ADDQ R10, BX      \
	load              \
	each(further)     \
	JMP  split        \
done:                 \
	each(STORE)       \
	ADDQ $size, DI    \
	ADDQ $size, SI    \
	SUBQ $values, CX  \
	JMP  strip        \
next:

#define LOAD32 VMOVUPS (BX), Y14; VMOVAPS Y14, Y15
#define PLUS(at, weights, best) VADDPS at(AX), weights, best
#define MAXPLUS(at, weights, best) VADDPS at(AX), weights, Y13; VMAXPS Y13, best, best

#define LOAD64 VMOVUPD (BX), Y14; VMOVUPD 32(BX), Y15
#define TIMES(at, weights, sum) VMULPD at(AX), weights, sum
#define ADDTIMES(at, weights, sum) VFMADD231PD at(AX), weights, sum

// The move kernels: DI dst, SI cell, R8 depths, CX blocks left, R9 sources, R10 weights, BX by.
#define MOVE_ARGUMENTS \
	MOVQ dst_base+0(FP), DI   \
	MOVQ cell_base+24(FP), SI \
	MOVQ m+48(FP), AX         \
	MOVQ 0(AX), R8            \
	MOVQ 8(AX), CX            \
	MOVQ 24(AX), R9           \
	MOVQ 48(AX), R10          \
	MOVQ by+56(FP), BX

#define SOURCE32 MOVL (R9), AX; VBROADCASTSS (R10), Y15; ADDQ $4, R9; ADDQ $4, R10
#define SOURCE64 MOVL (R9), AX; VBROADCASTSD (R10), Y15; ADDQ $4, R9; ADDQ $8, R10

// func joinMaxAVX2(dst, left, right []float32, s *Splits)
TEXT ·joinMaxAVX2(SB), NOSPLIT, $0-80
	JOIN_ARGUMENTS(2)
	STRIP(EACH8, 64, 256, LOAD32, PLUS, MAXPLUS, strip8, split8, done8, next8)
	STRIP(EACH4, 32, 128, LOAD32, PLUS, MAXPLUS, strip4, split4, done4, next4)
	STRIP(EACH2, 16, 64, LOAD32, PLUS, MAXPLUS, strip2, split2, done2, next2)
	STRIP(EACH1, 8, 32, LOAD32, PLUS, MAXPLUS, strip1, split1, done1, next1)
	VZEROUPPER
	RET

// func joinSumAVX2(dst, left, right []float64, s *Splits)
TEXT ·joinSumAVX2(SB), NOSPLIT, $0-80
	JOIN_ARGUMENTS(3)
	STRIP(EACH8, 32, 256, LOAD64, TIMES, ADDTIMES, strip8, split8, done8, next8)
	STRIP(EACH4, 16, 128, LOAD64, TIMES, ADDTIMES, strip4, split4, done4, next4)
	STRIP(EACH2, 8, 64, LOAD64, TIMES, ADDTIMES, strip2, split2, done2, next2)
	VZEROUPPER
	RET

// func moveMaxAVX2(dst, cell []float32, m *Moves[float32], by *[Lanes]float32)
TEXT ·moveMaxAVX2(SB), NOSPLIT, $0-64
	MOVE_ARGUMENTS

block:
	MOVL   (R8), DX
	SOURCE32
	VADDPS (SI)(AX*4), Y15, Y0
	DECL   DX
	JZ     done

source:
	SOURCE32
	VADDPS (SI)(AX*4), Y15, Y1
	VMAXPS Y1, Y0, Y0
	DECL   DX
	JNZ    source

done:
	VADDPS  (BX), Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ    $32, DI
	ADDQ    $4, R8
	DECQ    CX
	JNZ     block
	VZEROUPPER
	RET

// func moveSumAVX2(dst, cell []float64, m *Moves[float64], by *[Lanes]float64)
TEXT ·moveSumAVX2(SB), NOSPLIT, $0-64
	MOVE_ARGUMENTS

block:
	MOVL   (R8), DX
	SOURCE64
	VMULPD (SI)(AX*8), Y15, Y0
	VMULPD 32(SI)(AX*8), Y15, Y1
	DECL   DX
	JZ     done

source:
	SOURCE64
	VFMADD231PD (SI)(AX*8), Y15, Y0
	VFMADD231PD 32(SI)(AX*8), Y15, Y1
	DECL        DX
	JNZ         source

done:
	VMULPD  (BX), Y0, Y0
	VMULPD  32(BX), Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $4, R8
	DECQ    CX
	JNZ     block
	VZEROUPPER
	RET
