// Package array reads arrays of numbers from NumPy, CSV and JSON files, and keeps
// them in the width they came in. Memory follows the bytes that a file really
// has, never the shape that it declares.
package array

import (
	"math"
	"slices"
)

// Cells is a run of numbers. At most one of its fields is set.
type Cells struct {
	Halves  []uint16 // IEEE 754 binary16
	Singles []float32
	Doubles []float64
}

// Copy returns a copy of values.
func Copy[F float32 | float64](values []F) Cells {
	var c Cells
	switch values := any(values).(type) {
	case []float32:
		c.Singles = slices.Clone(values)
	case []float64:
		c.Doubles = slices.Clone(values)
	}
	return c
}

// Len returns the number of cells.
func (c *Cells) Len() int { return len(c.Halves) + len(c.Singles) + len(c.Doubles) }

// At returns one cell.
func (c *Cells) At(i int) float64 {
	switch {
	case c.Halves != nil:
		return fromHalf(c.Halves[i])
	case c.Singles != nil:
		return float64(c.Singles[i])
	}
	return c.Doubles[i]
}

// Slice returns the cells from one index up to another, without copying them.
func (c *Cells) Slice(from, to int) Cells {
	switch {
	case c.Halves != nil:
		return Cells{Halves: c.Halves[from:to]}
	case c.Singles != nil:
		return Cells{Singles: c.Singles[from:to]}
	}
	return Cells{Doubles: c.Doubles[from:to]}
}

// Gather sets into[i] to the cell at start+offsets[i].
func (c *Cells) Gather(into []float64, start int, offsets []int32) {
	into = into[:len(offsets)]
	switch {
	case c.Halves != nil:
		row := c.Halves[start:]
		for i, offset := range offsets {
			into[i] = fromHalf(row[offset])
		}
	case c.Singles != nil:
		row := c.Singles[start:]
		for i, offset := range offsets {
			into[i] = float64(row[offset])
		}
	default:
		row := c.Doubles[start:]
		for i, offset := range offsets {
			into[i] = row[offset]
		}
	}
}

// Extremes returns the indices of the first lowest and the first highest cell.
// If there is a NaN, one of the two is a NaN. There must be a cell.
func (c *Cells) Extremes() (lowest, highest int) {
	switch {
	case c.Halves != nil:
		return halfExtremes(c.Halves)
	case c.Singles != nil:
		return floatExtremes(c.Singles)
	}
	return floatExtremes(c.Doubles)
}

func floatExtremes[F float32 | float64](values []F) (lowest, highest int) {
	low, high := values[0], values[0]
	for i, value := range values {
		switch {
		case low <= value && value <= high:
		case value > high:
			high, highest = value, i
		case value < low:
			low, lowest = value, i
		default:
			return i, i
		}
	}
	return lowest, highest
}

// halfExtremes compares the bits as integers, which spares it the conversion.
func halfExtremes(values []uint16) (lowest, highest int) {
	low := halfRank(values[0])
	width := uint16(0) // the highest rank less the lowest, so that one comparison tests both
	for i, value := range values {
		rank := halfRank(value)
		switch {
		case rank-low <= width:
		case rank > low:
			width, highest = rank-low, i
		default:
			width += low - rank
			low, lowest = rank, i
		}
	}
	return lowest, highest
}

const (
	halfSign     = 0x8000
	halfExponent = 0x7c00
)

// halfRank orders halves as their values are ordered, with the NaNs beyond the infinities.
func halfRank(half uint16) uint16 { return half ^ (uint16(int16(half)>>15) | halfSign) }

// fromHalf puts the bits in a double's places, and then corrects the exponent's bias.
func fromHalf(half uint16) float64 {
	bits := uint64(half&halfSign)<<48 | uint64(half&^halfSign)<<42
	switch half & halfExponent {
	case halfExponent:
		return math.Float64frombits(bits | 0x7ff<<52)
	case 0: // subnormal: lend it a leading one, and take that away again
		return math.Float64frombits(bits+(1023-14)<<52) - math.Float64frombits(bits&(1<<63)|(1023-14)<<52)
	}
	return math.Float64frombits(bits + (1023-15)<<52)
}
