//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Fastest returns the kernels for this processor.
func Fastest() Set {
	sets := available()
	return sets[len(sets)-1]
}

// available returns the kernels that this processor can run, the slowest first.
func available() []Set {
	sets := []Set{portable()}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, Set{
			Max:    Ring{Join: joinMaxAVX2, Apply: applyMaxAVX2, ApplyGroup: applyGroupMaxAVX2},
			Sum:    Ring{Join: joinSumAVX2, Apply: applySumAVX2, ApplyGroup: applyGroupSumAVX2},
			Spread: spreadAVX2,
		})
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasFMA {
		sets = append(sets, Set{
			Max:    Ring{Join: joinMaxAVX512, Apply: applyMaxAVX512, ApplyGroup: applyGroupMaxAVX512},
			Sum:    Ring{Join: joinSumAVX512, Apply: applySumAVX512, ApplyGroup: applyGroupSumAVX512},
			Spread: spreadAVX2,
		})
	}
	return sets
}

// Peak is the yardstick of the benchmarks: it multiplies and adds in registers alone,
// as wide as the fastest kernels do, and returns how often.
func Peak(rounds int) (products int) {
	const registers = 12
	switch {
	case cpu.X86.HasAVX512F:
		peakAVX512(rounds)
		return rounds * registers * Block
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		peakAVX2(rounds)
		return rounds * registers * Block / 2
	}
	return 0
}

//go:noescape
func joinMaxAVX2(pairs []float64, partners []int32, splits []Split, block int)

//go:noescape
func joinSumAVX2(pairs []float64, partners []int32, splits []Split, block int)

//go:noescape
func applyMaxAVX2(dst, x []float64, m *Matrix)

//go:noescape
func applySumAVX2(dst, x []float64, m *Matrix)

//go:noescape
func applyGroupMaxAVX2(group *Group, m *Matrix)

//go:noescape
func applyGroupSumAVX2(group *Group, m *Matrix)

//go:noescape
func spreadAVX2(pairs []float64, partners []int32, splits, outside []Split, block int)

func peakAVX2(rounds int)

//go:noescape
func joinMaxAVX512(pairs []float64, partners []int32, splits []Split, block int)

//go:noescape
func joinSumAVX512(pairs []float64, partners []int32, splits []Split, block int)

//go:noescape
func applyMaxAVX512(dst, x []float64, m *Matrix)

//go:noescape
func applySumAVX512(dst, x []float64, m *Matrix)

//go:noescape
func applyGroupMaxAVX512(group *Group, m *Matrix)

//go:noescape
func applyGroupSumAVX512(group *Group, m *Matrix)

func peakAVX512(rounds int)
