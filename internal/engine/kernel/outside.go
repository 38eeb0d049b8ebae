package kernel

// The kernels in this file serve the outside pass, which runs the sums backwards.

// Tallies is the number of partial sums that are kept for the uses of one move.
const Tallies = Lanes / 2

// dotPortable returns the sum of x[i] * y[i].
func dotPortable(x, y []float64) float64 {
	sum := 0.0
	for i, value := range x {
		sum += value * y[i]
	}
	return sum
}

// dotLanesPortable adds x[i] * y[i] to the lane of dst that i is in.
func dotLanesPortable(dst *[Lanes]float64, x, y []float64) {
	for i := 0; i < len(x); i += Lanes {
		right := (*[Lanes]float64)(y[i:])
		for lane, left := range (*[Lanes]float64)(x[i:]) {
			dst[lane] += left * right[lane]
		}
	}
}

// productBackPortable is sumProductPortable backwards, for one or more terms. Each term's row of back
// gains outside times its weight, and the weight is replaced by the dot product of outside and its row of matrix.
func productBackPortable(outside, matrix, back []float64, terms []Term[float64]) {
	for i, t := range terms {
		row := back[t.Offset:][:len(outside)]
		for s, x := range outside {
			row[s] += x * t.Weight
		}
		terms[i].Weight = dotPortable(outside, matrix[t.Offset:])
	}
}

// moveBackPortable is moveSumPortable backwards. With d for a block of outside times by, each source's block
// of back gains d * weight, and its [Tallies] in uses gain d times its block of cell.
func moveBackPortable(outside, cell, back, uses []float64, m *Moves[float64], by *[Lanes]float64) {
	at := 0
	for b, depth := range m.Depths {
		var d [Lanes]float64
		for lane := range d {
			d[lane] = outside[b*Lanes+lane] * by[lane]
		}
		for end := at + int(depth); at < end; at++ {
			source := (*[Lanes]float64)(cell[m.Sources[at]:])
			target := (*[Lanes]float64)(back[m.Sources[at]:])
			tallies := (*[Tallies]float64)(uses[at*Tallies:])
			for lane, x := range d {
				target[lane] += x * m.Weights[at]
				tallies[lane%Tallies] += x * source[lane]
			}
		}
	}
}
