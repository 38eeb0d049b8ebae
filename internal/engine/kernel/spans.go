package kernel

// The kernels in this file take the lanes of a block to be different spans of
// one length. Every slot is then a whole block, and nothing is gathered.

// Splits describes the splits of a block of spans. At split s the left parts
// begin at s*LeftStep, and the block of right parts at Right + s*RightStep.
type Splits struct{ Count, LeftStep, Right, RightStep int }

// joinMaxPortable sets each lane of each slot of dst to the maximum of left + right over one or more splits.
func joinMaxPortable(dst, left, right []float32, s *Splits) {
	for i := range dst {
		dst[i] = minusInfinity
	}
	for split := range s.Count {
		weights := (*[Lanes]float32)(right[s.Right+split*s.RightStep:])
		for i, x := range left[split*s.LeftStep:][:len(dst)] {
			dst[i] = max(dst[i], x+weights[i%Lanes])
		}
	}
}

// joinSumPortable sets each lane of each slot of dst to the sum of left * right over one or more splits.
func joinSumPortable(dst, left, right []float64, s *Splits) {
	clear(dst)
	for split := range s.Count {
		weights := (*[Lanes]float64)(right[s.Right+split*s.RightStep:])
		for i, x := range left[split*s.LeftStep:][:len(dst)] {
			dst[i] += x * weights[i%Lanes]
		}
	}
}

// Moves is a sparse matrix over blocks: block b of the output merges the next
// Depths[b] sources, at least one. A source is the offset of a block.
type Moves[T float32 | float64] Gather[T]

// moveMaxPortable sets each block of dst to the maximum of source + weight, plus by.
func moveMaxPortable(dst, cell []float32, m *Moves[float32], by *[Lanes]float32) {
	at := 0
	for b, depth := range m.Depths {
		best := [Lanes]float32{
			minusInfinity,
			minusInfinity,
			minusInfinity,
			minusInfinity,
			minusInfinity,
			minusInfinity,
			minusInfinity,
			minusInfinity,
		}
		for end := at + int(depth); at < end; at++ {
			for lane, x := range (*[Lanes]float32)(cell[m.Sources[at]:]) {
				best[lane] = max(best[lane], x+m.Weights[at])
			}
		}
		for lane := range Lanes {
			dst[b*Lanes+lane] = best[lane] + by[lane]
		}
	}
}

// moveSumPortable sets each block of dst to the sum of source * weight, times by.
func moveSumPortable(dst, cell []float64, m *Moves[float64], by *[Lanes]float64) {
	at := 0
	for b, depth := range m.Depths {
		var sum [Lanes]float64
		for end := at + int(depth); at < end; at++ {
			for lane, x := range (*[Lanes]float64)(cell[m.Sources[at]:]) {
				sum[lane] += x * m.Weights[at]
			}
		}
		for lane := range Lanes {
			dst[b*Lanes+lane] = sum[lane] * by[lane]
		}
	}
}
