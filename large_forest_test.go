package espalier_test

import (
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// forestAndLattice returns a forest that is not unfolded whole by default, and the same sentences as a lattice.
func forestAndLattice(t *testing.T, ring semiring.Semiring) (g *espalier.Grammar, packed, unfolded espalier.Input) {
	g, err := espalier.LoadGrammar(testkit.Data(t, "gum/gum.pcfg"), espalier.GrammarOptions{})
	require.NoError(t, err)
	packed = load(t, espalier.OpenInputs(testkit.Data(t, "forests/cfg/zh-dpmert-0.cfg"), format.Options{}))
	unfolded.Lattice, err = nonrec.UnfoldMinimal(t.Context(), packed.Forest, ring)
	require.NoError(t, err)
	return g, packed, unfolded
}

func TestTheHeaviestSentencesGiveTheTotalOrSayHowFarOff(t *testing.T) {
	g, packed, unfolded := forestAndLattice(t, semiring.Log)
	want, err := parserOf(t, g, nil, espalier.Options{Total: true}).Parse(t.Context(), unfolded)
	require.NoError(t, err)
	exact, bounded := 0, 0
	for _, effort := range []float64{4, 1, 0.25, 0.1, 0.05, 0.02} {
		got, err := parserOf(t, g, nil, espalier.Options{Total: true, Effort: effort}).Parse(t.Context(), packed)
		require.NoError(t, err)
		require.Contains(t, got.Stats.Method, "heaviest")
		switch {
		case got.Total == nil:
			require.Contains(t, got.Message, "left out")
		case got.Exact:
			exact++
			require.InDelta(t, *want.Total, *got.Total, 1e-8)
		default:
			bounded++
			most := regexp.MustCompile(`too low by at most (\S+)$`).FindStringSubmatch(got.Message)
			require.NotNil(t, most, got.Message)
			lost, err := strconv.ParseFloat(most[1], 64)
			require.NoError(t, err)
			const twoDigits = 1.05
			require.LessOrEqual(t, *got.Total, *want.Total+1e-8)
			require.LessOrEqual(t, *want.Total, *got.Total+twoDigits*lost+1e-8)
		}
	}
	require.Positive(t, exact)
	require.Positive(t, bounded)
}

func TestEditsInAForestEqualThoseInItsLattice(t *testing.T) {
	g, packed, unfolded := forestAndLattice(t, semiring.Viterbi)
	parser := parserOf(t, g, nil, espalier.Options{Edits: 1, EditCost: new(1.0)})
	want, err := parser.Parse(t.Context(), unfolded)
	require.NoError(t, err)
	got, err := parser.Parse(t.Context(), packed)
	require.NoError(t, err)
	require.True(t, got.Exact, got.Message)
	require.Contains(t, got.Stats.Method, "search")
	require.InDelta(t, want.Best[0].Score, got.Best[0].Score, 1e-8)
	require.NotEmpty(t, got.Best[0].Edits)
	require.Equal(t, want.Best[0].Edits, got.Best[0].Edits)
}
