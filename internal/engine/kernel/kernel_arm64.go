//go:build !purego

package kernel

// Fastest returns the kernels for this processor. Every arm64 has NEON.
func Fastest() Set {
	s := portable()
	s.MaxPlus, s.SumProduct = maxPlusNEON, sumProductNEON
	s.JoinMax = joinMaxNEON
	s.JoinSum = joinSumNEON
	s.MoveMax = moveMaxNEON
	s.MoveSum = moveSumNEON
	return s
}

//go:noescape
func maxPlusNEON(dst, matrix []float32, terms []Term[float32])

//go:noescape
func sumProductNEON(dst, matrix []float64, terms []Term[float64])

//go:noescape
func joinMaxNEON(dst, left, right []float32, s *Splits)

//go:noescape
func joinSumNEON(dst, left, right []float64, s *Splits)

//go:noescape
func moveMaxNEON(dst, cell []float32, m *Moves[float32], by *[Lanes]float32)

//go:noescape
func moveSumNEON(dst, cell []float64, m *Moves[float64], by *[Lanes]float64)
