package array

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"
)

// decode makes cells of floats of some width, whose byte order is <, > or else this machine's. It takes over data.
func decode(data []byte, width int, order byte) Cells {
	littleHere := binary.NativeEndian.Uint16([]byte{1, 0}) == 1
	little := order == '<' || order != '>' && littleHere
	if wanted := littleHere || width > 8; little != wanted {
		for cell := range slices.Chunk(data, width) {
			slices.Reverse(cell)
		}
	}
	switch width {
	case 2:
		return Cells{Halves: view[uint16](data)}
	case 4:
		return Cells{Singles: view[float32](data)}
	case 8:
		return Cells{Doubles: view[float64](data)}
	}
	return Cells{Doubles: fromLongDoubles(data, width)}
}

// view returns the same memory as numbers, since a copy would cost as much as reading the file did.
func view[T uint16 | float32 | float64](data []byte) []T {
	width := unsafe.Sizeof(T(0))
	if uintptr(unsafe.Pointer(&data[0]))%width != 0 {
		data = append(make([]byte, 0, max(len(data), 16)), data...) // which the allocator aligns
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&data[0])), len(data)/int(width))
}

// fromLongDoubles reads NumPy's longdouble, in little-endian order. The file does not say whether that is
// the 80 bits of x86, with padding, or IEEE's 128. The former writes out the leading one of each number.
func fromLongDoubles(data []byte, width int) []float64 {
	const (
		bias         = 16383
		exponentMask = 0x7fff
		leadingOne   = 1 << 63
	)
	le := binary.LittleEndian
	consistent, nonzero := true, false
	for cell := range slices.Chunk(data, width) {
		hasExponent := le.Uint16(cell[8:])&exponentMask != 0
		consistent = consistent && hasExponent == (le.Uint64(cell)&leadingOne != 0)
		nonzero = nonzero || hasExponent
	}
	x86 := width < 16 || consistent && nonzero
	values := make([]float64, 0, len(data)/width)
	for cell := range slices.Chunk(data, width) {
		top, digits := le.Uint16(cell[8:]), le.Uint64(cell)
		if !x86 {
			top, digits = le.Uint16(cell[14:]), leadingOne|le.Uint64(cell[6:])>>1
		}
		value := math.Ldexp(float64(digits), int(top&exponentMask)-bias-63)
		if top&exponentMask == exponentMask && digits != leadingOne {
			value = math.NaN()
		}
		if top > exponentMask {
			value = -value
		}
		values = append(values, value)
	}
	return values
}

// reversed returns in C's order, where the last index runs fastest, the cells of an array in Fortran's.
func (c *Cells) reversed(shape []int) Cells {
	return Cells{
		Halves:  reverseAxes(c.Halves, shape),
		Singles: reverseAxes(c.Singles, shape),
		Doubles: reverseAxes(c.Doubles, shape),
	}
}

func reverseAxes[T any](from []T, shape []int) []T {
	if from == nil {
		return nil
	}
	to := make([]T, 0, len(from))
	var walk func(axis, at, stride int)
	walk = func(axis, at, stride int) {
		for i := range shape[axis] {
			if axis == len(shape)-1 {
				to = append(to, from[at+i*stride])
			} else {
				walk(axis+1, at+i*stride, stride*shape[axis])
			}
		}
	}
	walk(0, 0, 1)
	return to
}
