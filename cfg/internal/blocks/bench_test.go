package blocks_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg/internal/blocks"
	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

// peak returns the products a second that the processor can do in registers alone, or 0 if that is not known.
func peak() (rate float64) {
	const rounds, trials = 100_000, 50
	for range trials {
		start := time.Now()
		products := kernel.Peak(rounds)
		rate = max(rate, float64(products)/time.Since(start).Seconds())
	}
	return rate
}

// BenchmarkShareOfPeak parses the 200 GUM sentences with the latent grammar. The products
// that it counts are those done, and so include the zeros in a block.
func BenchmarkShareOfPeak(b *testing.B) {
	loaded, err := espalier.LoadGrammar(testkit.Data(b, "gum/latent/gum.grammar.gz"), espalier.GrammarOptions{})
	require.NoError(b, err)
	sentences, err := os.ReadFile(testkit.Data(b, "gum/latent/test-classes.txt"))
	require.NoError(b, err)
	var inputs []*scan.Input
	for line := range strings.Lines(string(sentences)) {
		_, in := scanned(b, loaded.CFG, lattice.FromWords(strings.Fields(line)))
		inputs = append(inputs, in)
	}
	g := inBlocks(loaded.CFG)
	for _, pass := range []struct {
		name string
		run  func(*budget.Meter, *scan.Input)
	}{
		{name: "best", run: func(m *budget.Meter, in *scan.Input) { g.Open(m, in).Close() }},
		{name: "inside", run: func(m *budget.Meter, in *scan.Input) { g.Total(m, in) }},
		{name: "outside", run: func(m *budget.Meter, in *scan.Input) { g.Expect(m, in, blocks.Uses{}) }},
	} {
		b.Run(pass.name, func(b *testing.B) {
			pass.run(budget.NewMeter(b.Context()), inputs[0])
			meter := budget.NewMeter(b.Context())
			for b.Loop() {
				for _, in := range inputs {
					pass.run(meter, in)
				}
			}
			rate := blocks.Products(meter) / b.Elapsed().Seconds()
			b.ReportMetric(rate/1e9, "Gproducts/s")
			if most := peak(); most > 0 {
				b.ReportMetric(100*rate/most, "%peak")
			}
		})
	}
}
