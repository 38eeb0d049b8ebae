package espalier_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
)

func TestABeamLeavesABoundOnWhatItDropped(t *testing.T) {
	g := grammarOf(t, "S -> 'a' 'a' [0.001] | 'b' 'a' [0.9] | 'b' [0.099]")
	in := inputOf(t, "N -> X 'a'\nX -> 'a' [0.9] | 'b' [0.1]")
	beam := 1.0
	for _, o := range []espalier.Options{{}, {WordPenalty: 3}, {WordPenalty: -4, Edits: 1}} {
		whole, err := parserOf(t, g, nil, o).Parse(t.Context(), in)
		require.NoError(t, err)
		require.Nil(t, whole.Bound)

		o.Beam = &beam
		pruned, err := parserOf(t, g, nil, o).Parse(t.Context(), in)
		require.NoError(t, err)
		require.False(t, pruned.Exact)
		require.Less(t, pruned.Best[0].Score, whole.Best[0].Score)
		require.GreaterOrEqual(t, *pruned.Bound, whole.Best[0].Score-1e-9)
		require.Less(t, *pruned.Bound, whole.Best[0].Score+20)
	}
}

func TestABeamThatDroppedOnlyLosersIsBoundByTheBest(t *testing.T) {
	beam := 1.0
	p := parserOf(t, grammarOf(t, "S -> 'a' | 'b'"), nil, espalier.Options{Beam: &beam})
	result, err := p.Parse(t.Context(), inputOf(t, "X -> 'a' [0.9] | 'b' [0.1]"))
	require.NoError(t, err)
	require.InDelta(t, result.Best[0].Score, *result.Bound, 1e-9)
}
