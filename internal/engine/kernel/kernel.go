// Package kernel holds the vector loops of the dense parser. Each has a
// portable twin, which defines it; [Fastest] chooses assembly at run time.
//
// The assembly checks no bounds. Lengths of dst are positive multiples of
// [Lanes], and offsets and sources must lie inside their slices.
package kernel

import "math"

// Lanes is the number of slots in a block.
const Lanes = 8

// Term selects the row of a matrix that begins at Offset, and weighs it.
type Term[T float32 | float64] struct {
	Offset int32
	Weight T
}

// Gather is a sparse matrix in blocks of [Lanes] outputs. Block b has Depths[b]
// layers, at least one, and a layer has one source and one weight for each lane.
type Gather[T float32 | float64] struct {
	Depths  []int32
	Sources []int32
	Weights []T
}

var minusInfinity = float32(math.Inf(-1))

// maxPlusPortable sets dst[s] to the maximum of matrix[t.Offset+s] + t.Weight over one or more terms.
func maxPlusPortable(dst, matrix []float32, terms []Term[float32]) {
	for s := range dst {
		dst[s] = minusInfinity
	}
	for _, t := range terms {
		for s, x := range matrix[t.Offset:][:len(dst)] {
			dst[s] = max(dst[s], x+t.Weight)
		}
	}
}

// sumProductPortable sets dst[s] to the sum of matrix[t.Offset+s] * t.Weight over one or more terms.
func sumProductPortable(dst, matrix []float64, terms []Term[float64]) {
	clear(dst)
	for _, t := range terms {
		for s, x := range matrix[t.Offset:][:len(dst)] {
			dst[s] += x * t.Weight
		}
	}
}

// gatherMaxPortable sets each lane to the maximum of cell[source] + weight, and returns the largest.
func gatherMaxPortable(dst, cell []float32, g *Gather[float32]) float32 {
	top, at := minusInfinity, 0
	for b, depth := range g.Depths {
		end := at + int(depth)*Lanes
		for lane := range Lanes {
			best := minusInfinity
			for i := at + lane; i < end; i += Lanes {
				best = max(best, cell[g.Sources[i]]+g.Weights[i])
			}
			dst[b*Lanes+lane], top = best, max(top, best)
		}
		at = end
	}
	return top
}

// gatherSumPortable sets each lane to scale times the sum of cell[source] * weight.
func gatherSumPortable(dst, cell []float64, g *Gather[float64], scale float64) {
	at := 0
	for b, depth := range g.Depths {
		end := at + int(depth)*Lanes
		for lane := range Lanes {
			sum := 0.0
			for i := at + lane; i < end; i += Lanes {
				sum += cell[g.Sources[i]] * g.Weights[i]
			}
			dst[b*Lanes+lane] = sum * scale
		}
		at = end
	}
}

// extentPortable widens the range from least to most to hold the positive values in x.
func extentPortable(x []float64, least, most float64) (float64, float64) {
	for _, v := range x {
		if v > 0 {
			least, most = min(least, v), max(most, v)
		}
	}
	return least, most
}
