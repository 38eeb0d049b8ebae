//go:build !purego

package kernel

import (
	"testing"

	"golang.org/x/sys/cpu"
)

func BenchmarkPeak(b *testing.B) {
	if !cpu.X86.HasAVX2 {
		b.Skip("needs AVX2")
	}
	const rounds = 10_000
	for b.Loop() {
		peakAVX2(rounds)
	}
	b.ReportMetric(14*Lanes*rounds*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gop/s")
}
