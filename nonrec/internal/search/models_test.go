package search_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/nonrec/internal/fixture"
	"github.com/espalier/espalier/tag"
)

// Nearly every sentence of these forests is ungrammatical, and the grammar has no weights to go by.
func TestSearchEqualsSegmentsOnGenerationForests(t *testing.T) {
	t.Parallel()
	g, o := fixture.CorpusGrammar(t, "table1/grammar.cfg"), nonrec.SearchOptions{K: 5}
	for row := 1; row <= 6; row++ {
		f := fixture.Table1Forest(t, row)
		all, _, err := nonrec.CKY(t.Context(), f, nonrec.Compile(g))
		require.NoError(t, err)
		want, err := all.KBest(t.Context(), o.K, false)
		require.NoError(t, err)

		result, err := nonrec.Search(t.Context(), f, searchModel(g, o), o)
		require.NoError(t, err)
		require.True(t, result.Exact, "row %d", row)
		got, err := result.Forest.KBest(t.Context(), o.K, false)
		require.NoError(t, err)
		require.Len(t, got, len(want))
		for i := range want {
			require.InDelta(t, want[i].Score(), got[i].Score(), 1e-6, "row %d", row)
		}
	}
}

func TestSearchWhenEveryOrderOfTheWordsTies(t *testing.T) {
	t.Parallel()
	words := strings.Fields("meetings has the approved large after manager a of contract new companies")
	var rules strings.Builder
	for left := 1<<len(words) - 1; left > 0; left-- {
		for i, word := range words {
			if left>>i&1 == 1 {
				fmt.Fprintf(&rules, "N%d -> '%s' N%d\n", left, word, left&^(1<<i))
			}
		}
	}
	f, o := fixture.Grammar(t, rules.String()+"N0 -> ''").Forest(), nonrec.SearchOptions{}
	result, err := nonrec.Search(t.Context(), f, searchModel(fixture.CorpusGrammar(t, "table1/grammar.cfg"), o), o)
	require.NoError(t, err)
	require.True(t, result.Exact)
	best, err := result.Forest.Best(t.Context())
	require.NoError(t, err)
	require.ElementsMatch(t, words, best.Words())
}

func TestSearchPutsTheInputsWordsIntoAdjoinedTrees(t *testing.T) {
	copies, _, err := tag.Read(strings.NewReader("(S -NONE-)\n(S@NA a (S (S*) a))\n(S@NA b (S (S*) b))"), "copy")
	require.NoError(t, err)
	m := nonrec.Model{Parse: func(ctx context.Context, l *lattice.Lattice, _ float64) (*forest.Forest, int, error) {
		return copies.Intersect(ctx, l)
	}}
	f := fixture.Grammar(t, "S -> 'a1' 'b1' X 'b2'\nX -> 'a2' [0.25] | 'b3' [0.75]").Forest()
	var letters []string
	for _, word := range f.Words() {
		letters = append(letters, word[:1])
	}
	result, err := nonrec.Search(t.Context(), f.WithWords(letters), m, nonrec.SearchOptions{})
	require.NoError(t, err)
	require.True(t, result.Exact)
	best, err := result.Forest.WithWords(f.Words()).Best(t.Context())
	require.NoError(t, err)
	require.Equal(t, []string{"a1", "b1", "a2", "b2"}, best.Words())

	whole, _, err := copies.Intersect(t.Context(), lattice.FromWords(strings.Fields("a b a b")))
	require.NoError(t, err)
	want, err := whole.Best(t.Context())
	require.NoError(t, err)
	require.NotNil(t, copies.DerivationTree(best))
	require.Equal(t, copies.DerivationTree(want).String(), copies.DerivationTree(best).String())
}
