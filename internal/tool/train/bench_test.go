package train_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/tool/train"
)

// BenchmarkExpect sets the E step beside building its forests, which it cannot beat.
func BenchmarkExpect(b *testing.B) {
	g, _, err := cfg.Read(testkit.Open(b, "gum/gum.pcfg"), "gum.pcfg")
	require.NoError(b, err)
	step, err := train.NewStep(g, espalier.Options{})
	require.NoError(b, err)
	parser, sentences := cfg.Compile(g), testkit.Table(b, "gum/test.txt")[:4]
	for _, c := range []struct {
		name string
		run  func(espalier.Input) error
	}{
		{"forest", func(in espalier.Input) error {
			_, _, err := parser.Intersect(b.Context(), in.Lattice, cfg.Auto)
			return err
		}},
		{"expect", func(in espalier.Input) error { _, err := step.Expect(b.Context(), in); return err }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				for _, row := range sentences {
					require.NoError(b, c.run(espalier.Sentence(strings.Fields(row[0])...)))
				}
			}
		})
	}
}
