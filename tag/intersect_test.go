package tag

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

func total(t testing.TB, f *forest.Forest) float64 {
	t.Helper()
	sum, err := f.Total(t.Context())
	require.NoError(t, err)
	return sum
}

func TestTreesWithoutWordsGiveInfinitelyManyDerivations(t *testing.T) {
	g := read(t, "(S a) [0.5]\nloop: (S (S*)) [0.5]")
	f := parse(t, g, "a")
	assert.Equal(t, "inf", count(t, f))
	assert.InDelta(t, 0, total(t, f), 1e-9)
	best, err := f.KBest(t.Context(), 3, false)
	require.NoError(t, err)
	assert.Equal(t, "(line1 (loop@0 (loop@0)))", g.DerivationTree(best[2]).String())
	assert.Equal(t, "(S (S (S a)))", best[2].Tree().String())
}

func TestUniqueSentences(t *testing.T) {
	g := read(t, "(S x)\n(S a (S*)) [0.5]\n(S (S*) b) [0.25]\n(S a (S*) b) [0.1]")
	f, _, err := g.Intersect(t.Context(), everything(g.Vocabulary(), 3))
	require.NoError(t, err)
	best, err := f.KBest(t.Context(), 99, true)
	require.NoError(t, err)
	var got []string
	for _, d := range best {
		got = append(got, strings.Join(d.Words(), ""))
	}
	assert.ElementsMatch(t, []string{"x", "ax", "xb", "aax", "axb", "xbb"}, got)
}

func TestIntersectionKeepsSpellingsAndInputScores(t *testing.T) {
	g, err := read(t, "(S never)\n(T <unk> <unk>) [0.5]").WithStart("T")
	require.NoError(t, err)
	l := everything([]string{"<unk>", "<unk>"}, 2)
	l.Arcs[0].Score = math.Log(0.1)
	f, _, err := g.Intersect(t.Context(), l)
	require.NoError(t, err)
	shared := asGrammar(t, f.WithWords([]string{"(", "b!"}))
	assert.Equal(t, "4", count(t, shared.Forest()))
	assert.InDelta(t, 0.05, math.Exp(total(t, parse(t, shared, "( b!"))), 1e-12)
	assert.InDelta(t, 0.5, math.Exp(total(t, parse(t, shared, "b! ("))), 1e-12)
	assert.True(t, asGrammar(t, parse(t, g, "")).Forest().Empty())
}

func TestDerivationOfAnotherGrammarHasNoDerivationTree(t *testing.T) {
	g := read(t, "(S a)")
	best, err := parse(t, read(t, "(S b (S!))\n(S b)"), "b b").Best(t.Context())
	require.NoError(t, err)
	assert.Nil(t, g.DerivationTree(best))
	best, err = parse(t, g, "a").Best(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "(line1)", g.DerivationTree(best).String())
}

// withEdits allows n words to be inserted, deleted or replaced, at a cost of 1 each.
func withEdits(sentence, vocabulary []string, n int) *lattice.Lattice {
	width := int32(len(sentence) + 1)
	l := &lattice.Lattice{Words: slices.Concat(sentence, vocabulary)}
	for range int32(n+1) * width {
		state := l.AddState()
		edit := func(to, label int32) {
			if state/width < int32(n) {
				l.Arcs = append(l.Arcs, lattice.Arc{From: state, To: to + width, Label: label, Score: -1})
			}
		}
		more := state%width < width-1
		if more {
			l.Arcs = append(l.Arcs, lattice.Arc{From: state, To: state + 1, Label: state % width})
			edit(state+1, lattice.Empty)
		} else {
			l.Final[state] = 0
		}
		for label := width - 1; int(label) < len(l.Words); label++ {
			if edit(state, label); more {
				edit(state+1, label)
			}
		}
	}
	return l
}

func TestEdits(t *testing.T) {
	g := read(t, corpus(t, "abcd.tag"))
	f, _, err := g.Intersect(t.Context(), withEdits(strings.Fields("a a b c c x d"), g.Vocabulary(), 2))
	require.NoError(t, err)
	best, err := f.Best(t.Context())
	require.NoError(t, err)
	assert.Equal(t, strings.Fields("a a b b c c d d"), best.Words())
	assert.InDelta(t, -2, best.Input, 1e-12)
}

func TestLimitsAreErrors(t *testing.T) {
	g := read(t, corpus(t, "english.tag"))
	l := withEdits(strings.Fields("John likes the old book that Sue said that Mary wrote"), g.Vocabulary(), 3)
	_, _, err := g.Intersect(budget.WithWork(t.Context(), 20_000), l)
	assert.True(t, budget.Exceeded(err, budget.Work), err)
	_, _, err = g.Intersect(budget.WithMemory(t.Context(), 1), l)
	assert.True(t, budget.Exceeded(err, budget.Memory), err)
	_, _, err = g.IntersectLiterally(t.Context(), l)
	assert.True(t, budget.Exceeded(err, budget.Size), err)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err = g.Intersect(cancelled, l)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestContextKeepsRightBranchingLinear(t *testing.T) {
	const n = 20_000
	for _, source := range []string{"(S a (S!))\n(S a)", "(S (S*) a)\n(S a)"} {
		g := read(t, source)
		f, items, err := g.Intersect(t.Context(), lattice.FromWords(slices.Repeat([]string{"a"}, n)))
		require.NoError(t, err)
		assert.Less(t, items, 20*n)
		best, err := f.Best(t.Context())
		require.NoError(t, err)
		assert.Equal(t, n, strings.Count(g.DerivationTree(best).String(), "line"))
	}
}

// The filter has no room here for a bit for each position.
func TestHugeTreeOnHugeSentence(t *testing.T) {
	var words strings.Builder
	for i := range 20_000 {
		fmt.Fprint(&words, " w", i)
	}
	g := read(t, "(S"+words.String()+")")
	require.Less(t, int(newSummary(numShapes*len(g.program().states), 20_000).mask), 20_000)
	assert.Equal(t, "1", count(t, parse(t, g, words.String())))
}

func TestWordsWithTheSameTreesShareStates(t *testing.T) {
	states := func(words int) int {
		source := "(NP it)\n"
		for i := range words {
			source += fmt.Sprintf("(S (NP!) (VP (V v%[1]d) (NP!)))\n(NP (NP*) (S (VP (V v%[1]d) (NP!))))\n", i)
		}
		return len(read(t, source).program().states)
	}
	assert.Equal(t, states(1), states(50))
}
