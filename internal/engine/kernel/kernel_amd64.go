//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Fastest returns the kernels for this processor. There are none for AVX-512:
// the loops wait for the caches, and it was no faster on Zen 4.
func Fastest() Set {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return portable()
	}
	return Set{
		MaxPlus:    maxPlusAVX2,
		SumProduct: sumProductAVX2,
		GatherMax:  gatherMaxAVX2,
		GatherSum:  gatherSumAVX2,
		Extent:     extentAVX2,
		JoinMax:    joinMaxAVX2,
		JoinSum:    joinSumAVX2,
		MoveMax:    moveMaxAVX2,
		MoveSum:    moveSumAVX2,

		Dot:         dotAVX2,
		DotLanes:    dotLanesAVX2,
		ProductBack: productBackAVX2,
		MoveBack:    moveBackAVX2,
	}
}

//go:noescape
func maxPlusAVX2(dst, matrix []float32, terms []Term[float32])

//go:noescape
func sumProductAVX2(dst, matrix []float64, terms []Term[float64])

//go:noescape
func gatherMaxAVX2(dst, cell []float32, gather *Gather[float32]) float32

//go:noescape
func gatherSumAVX2(dst, cell []float64, gather *Gather[float64], scale float64)

//go:noescape
func extentAVX2(x []float64, least, most float64) (low, high float64)

//go:noescape
func joinMaxAVX2(dst, left, right []float32, s *Splits)

//go:noescape
func joinSumAVX2(dst, left, right []float64, s *Splits)

//go:noescape
func moveMaxAVX2(dst, cell []float32, m *Moves[float32], by *[Lanes]float32)

//go:noescape
func moveSumAVX2(dst, cell []float64, m *Moves[float64], by *[Lanes]float64)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotLanesAVX2(dst *[Lanes]float64, x, y []float64)

//go:noescape
func productBackAVX2(outside, matrix, back []float64, terms []Term[float64])

//go:noescape
func moveBackAVX2(outside, cell, back, uses []float64, m *Moves[float64], by *[Lanes]float64)

// peakAVX2 does 14 vector additions and maxima a round in registers alone: the yardstick for the benchmarks.
func peakAVX2(rounds int)
