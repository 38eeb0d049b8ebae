package espalier_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
)

func TestGapsEqualEnumeration(t *testing.T) {
	g := grammarOf(t, "S -> S S [0.2] | 'a' [0.3] | 'b' [0.5]")
	rejected := 0
	for seed := range 200 {
		l := testkit.RandomLattice(testkit.Random(seed), []string{"a", "b", "c"}, 7)
		own := math.Inf(-1)
		for _, path := range testkit.Paths(l, 7) {
			own = max(own, path.Score)
		}
		o := espalier.Options{K: 3, WordPenalty: 0.7, Edits: seed % 2, EditCost: new(2.0), MaxGap: new(1.0)}
		result, err := parserOf(t, g, nil, o).Parse(t.Context(), espalier.Input{Lattice: l})
		require.NoError(t, err)
		for _, c := range result.Best {
			require.InDelta(t, own-c.InputScore, c.Gap, 1e-7, "seed %d", seed)
		}
		require.Equal(t, !result.Empty && result.Best[0].Gap > 1, result.Rejected)
		if result.Rejected {
			rejected++
		}
	}
	require.Greater(t, rejected, 20)
}

func TestAGapAtTheLimitIsAccepted(t *testing.T) {
	o := espalier.Options{Edits: 1, EditCost: new(0.3), WordPenalty: 0.1, MaxGap: new(0.3)}
	result, err := parserOf(t, grammarOf(t, "S -> 'a' 'b' 'c'"), nil, o).Check(t.Context(), espalier.Sentence("a", "b"))
	require.NoError(t, err)
	require.False(t, result.Rejected)
	require.Empty(t, result.Message)
}

func TestAnEditedWinnerNamesItsUneditedRival(t *testing.T) {
	g := grammarOf(t, "S -> 'on' 'lights' [0.01] | 'on' 'heater' [0.99]")
	p := parserOf(t, g, nil, espalier.Options{Edits: 1, EditCost: new(1.0)})
	result, err := p.Parse(t.Context(), espalier.Sentence("on", "lights"))
	require.NoError(t, err)
	require.True(t, result.Exact)
	require.Equal(t, `an edited candidate wins by 3.59512, although "on lights" is grammatical without edits`, result.Message)
}
