package train_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/train"
)

func TestFromTreesLeavesTheTreesAlone(t *testing.T) {
	trees, _, err := train.ReadTrees(strings.NewReader("(S (NP (-NONE- *)) (VP go))"), "")
	require.NoError(t, err)
	before := trees[0].String()
	g, err := train.FromTrees(t.Context(), trees, train.TreeOptions{})
	require.NoError(t, err)
	require.Equal(t, []string{"S", "VP"}, g.Names)
	require.Equal(t, before, trees[0].String())
}

func TestLoadTrees(t *testing.T) {
	trees, _, err := train.LoadTrees("../corpora/english/trees.ptb")
	require.NoError(t, err)
	require.NotEmpty(t, trees)
	_, _, err = train.LoadTrees("../corpora/english/sentences.txt")
	var fault *espalier.FileError
	require.ErrorAs(t, err, &fault)
	require.Equal(t, 1, fault.Line)
}

func TestEMCountsEveryBatchWhateverTheWorkers(t *testing.T) {
	g, err := espalier.ReadGrammar(strings.NewReader("S -> 'a' | 'b' | 'c'"), "", espalier.GrammarOptions{})
	require.NoError(t, err)
	inputs := slices.Repeat([]espalier.Input{espalier.Sentence("a")}, 150)
	inputs = append(inputs, espalier.Sentence("a", "a"))
	inputs = append(inputs, slices.Repeat([]espalier.Input{espalier.Sentence("b")}, 50)...)
	for _, workers := range []int{1, 2, 7} {
		trained, warnings, err := train.EM(t.Context(), g, inputs, train.EMOptions{Iterations: 2, Workers: workers})
		require.NoError(t, err)
		require.Len(t, trained.Rules, 2)
		require.InDelta(t, 0.75, math.Exp(trained.Rules[0].Score), 1e-12)
		require.Len(t, warnings, 3, "scaled, an input left out, a rule left out")
		require.Contains(t, warnings[1], "input 151 is left out")
	}

	_, _, err = train.EM(t.Context(), g, nil, train.EMOptions{})
	require.ErrorContains(t, err, "nothing to learn from")
	_, _, err = train.EM(t.Context(), &espalier.Grammar{}, inputs, train.EMOptions{})
	require.ErrorContains(t, err, "exactly one of")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err = train.EM(cancelled, g, inputs, train.EMOptions{})
	require.ErrorIs(t, err, context.Canceled)
}
