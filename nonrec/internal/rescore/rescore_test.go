package rescore

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/backoff/arpatest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/ngram"
	"github.com/espalier/espalier/semiring"
)

const ample = 1 << 40

func vocabulary() []string { return []string{"a", "b", "c", "d", "unseen", "a", "other"} }

func randomModel(t *testing.T, rng *rand.Rand) (arpatest.Model, *backoff.Trie) {
	t.Helper()
	reference := arpatest.Random(rng, vocabulary()[:4])
	m, _, err := ngram.Read(strings.NewReader(reference.ARPA(rng)), "random")
	require.NoError(t, err)
	return reference, backoff.Of(m)
}

// randomForest has empty, unary and repeated rules, shared nodes, and ties.
func randomForest(rng *rand.Rand, nodes, edges int) *forest.Forest {
	words, names := vocabulary(), make([]string, nodes)
	b := forest.NewBuilder(words, names)
	for v := range int32(nodes) {
		names[v] = fmt.Sprint("N", v)
		node := b.Node(v)
		for range 1 + rng.IntN(edges) {
			children := make([]forest.Symbol, rng.IntN(5))
			for i := range children {
				if children[i] = forest.Word(int32(rng.IntN(1 + rng.IntN(len(words))))); v > 0 && rng.IntN(2) == 0 {
					children[i] = forest.Symbol(rng.Int32N(v))
				}
			}
			b.Edge(node, forest.Weight{Input: float64(2 - rng.IntN(12))}, children...)
		}
	}
	return b.Finish(forest.Symbol(nodes - 1))
}

// candidate is a derivation, with its tree in brackets.
type candidate struct {
	tree  string
	words []string
	forest.Weight
}

func enumerate(f *forest.Forest, symbol forest.Symbol) (all []candidate) {
	if symbol.IsWord() {
		index := symbol.WordIndex()
		return []candidate{{tree: fmt.Sprint(" ", index), words: f.Words()[index : index+1]}}
	}
	for e, end := f.Edges(symbol); e < end; e++ {
		prefixes := []candidate{{Weight: f.Weight(e)}}
		for _, child := range f.Children(e) {
			var longer []candidate
			for _, c := range enumerate(f, child) {
				for _, p := range prefixes {
					longer = append(longer, candidate{p.tree + c.tree, slices.Concat(p.words, c.words), p.Times(c.Weight)})
				}
			}
			prefixes = longer
		}
		all = append(all, prefixes...)
	}
	for i := range all {
		if name := f.Name(symbol); name != "" {
			all[i].tree = " (" + name + all[i].tree + ")"
		}
	}
	return all
}

func byTree(a, b candidate) int {
	return cmp.Or(cmp.Compare(a.tree, b.tree), cmp.Compare(a.Input, b.Input))
}

func smallInput(t *testing.T, rng *rand.Rand) *forest.Forest {
	t.Helper()
	for {
		f := randomForest(rng, 1+rng.IntN(6), 4)
		if rng.IntN(5) == 0 {
			f = testkit.RandomLattice(rng, vocabulary(), 8).Forest()
		}
		if count := budget.Must(f.Count(t.Context())); !f.Empty() && count.IsInt64() && count.Int64() <= 1000 {
			return f
		}
	}
}

func TestEqualsEnumeration(t *testing.T) {
	for seed := range 1000 {
		rng := testkit.Random(seed)
		reference, model := randomModel(t, rng)
		f, scale := smallInput(t, rng), []float64{1, 1, 1, 0.2, 150, 0, -1}[rng.IntN(7)]
		want, total := enumerate(f, f.Root()), semiring.Zero()
		for i := range want {
			want[i].Model = scale * reference.Sentence(want[i].words)
			total = semiring.Log.Plus(total, want[i].Score())
		}
		run := func(o Options) Result {
			o.Scale, o.Total = scale, true
			result, err := Run(t.Context(), f, model, o, ample)
			require.NoError(t, err, "seed %d", seed)
			require.True(t, result.Exact, "seed %d", seed)
			require.InDelta(t, total, result.Total, 1e-8, "seed %d", seed)
			return result
		}

		whole := run(Options{Whole: true}).Forest
		got := slices.SortedFunc(slices.Values(enumerate(whole, whole.Root())), byTree)
		slices.SortFunc(want, byTree)
		require.True(t, slices.EqualFunc(want, got, func(a, b candidate) bool {
			return a.tree == b.tree && math.Abs(a.Input-b.Input)+math.Abs(a.Model-b.Model) < 1e-8
		}), "seed %d", seed)

		slices.SortFunc(want, func(a, b candidate) int { return cmp.Compare(b.Score(), a.Score()) })
		for _, o := range []Options{{}, {K: 2 + rng.IntN(20)}, {K: 2 + rng.IntN(20), Unique: true}} {
			k := max(o.K, 1)
			found := budget.Must(run(o).Forest.KBest(t.Context(), k, o.Unique))
			require.True(t, sameScores(topScores(want, k, o.Unique), found), "seed %d, %+v", seed, o)
		}
	}
}

func topScores(ranking []candidate, k int, unique bool) (top []float64) {
	seen := map[string]bool{}
	for _, c := range ranking {
		if sentence := strings.Join(c.words, " "); len(top) < k && (!unique || !seen[sentence]) {
			top, seen[sentence] = append(top, c.Score()), true
		}
	}
	return top
}

func scores(derivations []*forest.Derivation) (all []float64) {
	for _, d := range derivations {
		all = append(all, d.Score())
	}
	return all
}

// The bounds do most on forests that are too large to enumerate.
func TestBoundsLoseNothing(t *testing.T) {
	for seed := range 100 {
		rng := testkit.Random(seed)
		_, model := randomModel(t, rng)
		f := randomForest(rng, 7, 12)
		whole := budget.Must(Run(t.Context(), f, model, Options{Scale: 1, Whole: true, Total: true}, ample))
		for _, k := range []int{1, 30} {
			result := budget.Must(Run(t.Context(), f, model, Options{Scale: 1, K: k, Total: true}, ample))
			require.InDelta(t, whole.Total, result.Total, 1e-8, "seed %d", seed)
			want, got := budget.Must(whole.Forest.KBest(t.Context(), k, false)), budget.Must(result.Forest.KBest(t.Context(), k, false))
			require.True(t, sameScores(scores(want), got), "seed %d", seed)
		}
	}
}

func TestPastTheBudgetScoresAreTrueAndMarkedInexact(t *testing.T) {
	inexact := 0
	for seed := range 150 {
		rng := testkit.Random(seed)
		reference, model := randomModel(t, rng)
		f := randomForest(rng, 6, 12)
		o := Options{Scale: 1, K: 1 + seed%4, Total: seed%3 > 0, Whole: seed%5 == 0}
		exact := budget.Must(Run(t.Context(), f, model, o, ample))
		best := budget.Must(exact.Forest.Best(t.Context())).Score()
		work := rng.Int64N(exact.Work) - workPerEdge*int64(f.NumEdges())
		result := budget.Must(Run(t.Context(), f, model, o, work))
		found := budget.Must(result.Forest.KBest(t.Context(), o.K, false))
		require.NotEmpty(t, found)
		for _, d := range found {
			require.InDelta(t, reference.Sentence(d.Words()), d.Model, 1e-8, "seed %d", seed)
		}
		if result.Exact {
			require.InDelta(t, best, found[0].Score(), 1e-8, "seed %d", seed)
			require.InDelta(t, exact.Total, result.Total, 1e-8, "seed %d", seed)
			continue
		}
		inexact++
		require.LessOrEqual(t, found[0].Score(), best+1e-8, "seed %d", seed)
		require.LessOrEqual(t, result.Total, exact.Total+1e-8, "seed %d", seed)
		o.Exact = true
		_, err := Run(t.Context(), f, model, o, 10-workPerEdge*int64(f.NumEdges()))
		require.True(t, budget.Exceeded(err, budget.Work), "seed %d: %v", seed, err)
	}
	assert.Greater(t, inexact, 50)
}

// chain returns the forest of one sentence of n words, branching to the left.
func chain(n int) *forest.Forest {
	b := forest.NewBuilder(vocabulary(), nil)
	node := b.Node(forest.Hidden)
	b.Edge(node, forest.Weight{})
	for range n {
		node = b.Node(forest.Hidden)
		b.Edge(node, forest.Weight{}, node-1, forest.Word(0))
	}
	return b.Finish(node)
}

func TestDeepForests(t *testing.T) {
	const arpa = "\\data\\\nngram 1=2\nngram 2=2\n\\1-grams:\n-9 <s>\n-9 a\n\\2-grams:\n-1 <s> a\n-2 a a\n\\end\\\n"
	m, _, err := ngram.Read(strings.NewReader(arpa), "m")
	require.NoError(t, err)
	const n = maxDepth - 10
	for _, f := range []*forest.Forest{chain(n), lattice.FromWords(slices.Repeat([]string{"a"}, n)).Forest()} {
		result := budget.Must(Run(t.Context(), f, backoff.Of(m), Options{Scale: 1, Total: true}, ample))
		assert.InEpsilon(t, (1-2*n)*math.Ln10, budget.Must(result.Forest.Best(t.Context())).Score(), 1e-9)
		assert.InEpsilon(t, (1-2*n)*math.Ln10, result.Total, 1e-9)
	}
	_, err = Run(t.Context(), chain(maxDepth+10), backoff.Of(m), Options{Scale: 1}, ample)
	assert.True(t, budget.Exceeded(err, budget.Size), err)
}

func TestHugeScoresAreALimit(t *testing.T) {
	_, model := randomModel(t, testkit.Random(1))
	b := forest.NewBuilder(vocabulary(), nil)
	node := b.Node(forest.Hidden)
	b.Edge(node, forest.Weight{Input: -1}, forest.Word(0))
	for range 1100 { // a sentence of 2^1100 words
		node = b.Node(forest.Hidden)
		b.Edge(node, forest.Weight{}, node-1, node-1)
	}
	_, err := Run(t.Context(), b.Finish(node), model, Options{Scale: 1}, ample)
	assert.True(t, budget.Exceeded(err, budget.Size), err)
}

func TestRefusals(t *testing.T) {
	_, model := randomModel(t, testkit.Random(1))
	single := func(children ...forest.Symbol) *forest.Forest {
		b := forest.NewBuilder(vocabulary(), []string{"S"})
		b.Edge(b.Node(0), forest.Weight{}, children...)
		b.Edge(0, forest.Weight{})
		return b.Finish(0)
	}
	_, err := Run(t.Context(), single(0), model, Options{}, ample)
	require.ErrorContains(t, err, "cycle S -> S")
	_, err = Run(t.Context(), single(forest.Foot), model, Options{}, ample)
	require.ErrorContains(t, err, "adjunction")
	_, err = Run(t.Context(), single(), model, Options{Scale: math.Inf(1)}, ample)
	require.ErrorContains(t, err, "scale")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Run(ctx, single(), model, Options{}, ample)
	require.ErrorIs(t, err, context.Canceled)

	result := budget.Must(Run(t.Context(), new(lattice.Lattice).Forest(), model, Options{Total: true}, ample))
	assert.True(t, result.Forest.Empty() && result.Exact && semiring.IsZero(result.Total))
}

func sameScores(want []float64, got []*forest.Derivation) bool {
	return slices.EqualFunc(want, scores(got), func(a, b float64) bool { return math.Abs(a-b) < 1e-8 })
}
