package forest_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// The table lists a twice, as renaming unknown words makes it do.
var words = []string{"a", "b", "a"}

type edge struct {
	score    float64
	children []forest.Symbol
}

// sketch is the edges of each node. Node 0 is the root, and edges are tagged from 1 in order.
type sketch [][]edge

func (s sketch) build() *forest.Forest {
	b := forest.NewBuilder(words, []string{"S", "A", "B", "C", "D"})
	for node := range s {
		b.Node(int32(node))
	}
	tag := int32(0)
	for node, edges := range s {
		for _, e := range edges {
			tag++
			b.TaggedEdge(forest.Symbol(node), forest.Weight{Input: e.score / 4, Model: 3 * e.score / 4}, tag, e.children...)
		}
	}
	return b.Finish(0)
}

func drawSketch(t *rapid.T, cyclic bool) sketch {
	s := make(sketch, rapid.IntRange(1, 5).Draw(t, "nodes"))
	for node := range s {
		for range rapid.IntRange(0, 3).Draw(t, "edges") {
			// Few different scores make many ties. Three edges sum to less than 1.
			e := edge{score: -1.5 - float64(rapid.IntRange(0, 4).Draw(t, "score"))/2}
			for range rapid.IntRange(0, 2).Draw(t, "children") {
				child := forest.Symbol(rapid.IntRange(-3, len(s)-1).Draw(t, "child"))
				if cyclic || child.IsWord() || int(child) > node {
					e.children = append(e.children, child)
				}
			}
			s[node] = append(s[node], e)
		}
	}
	return s
}

type listed struct {
	text  string
	score float64
	tags  []int32
}

// list enumerates the derivations of a symbol that score at least floor.
func (s sketch) list(symbol forest.Symbol, floor float64) (all []listed) {
	if symbol.IsWord() {
		return []listed{{text: words[symbol.WordIndex()]}}
	}
	tag := int32(0)
	for node, edges := range s {
		for _, e := range edges {
			if tag++; node != int(symbol) || e.score < floor {
				continue
			}
			partial := []listed{{"", e.score, []int32{tag}}}
			for _, child := range e.children {
				var longer []listed
				for _, p := range partial {
					for _, c := range s.list(child, floor-p.score) {
						longer = append(longer, listed{p.text + c.text, p.score + c.score, slices.Concat(p.tags, c.tags)})
					}
				}
				partial = longer
			}
			all = append(all, partial...)
		}
	}
	slices.SortStableFunc(all, func(a, b listed) int { return int(4 * (b.score - a.score)) })
	return all
}

func requireRanking(t *rapid.T, want []listed, f *forest.Forest, unique, complete bool) {
	if unique {
		seen := map[string]bool{}
		want = slices.DeleteFunc(slices.Clone(want), func(l listed) bool { defer func() { seen[l.text] = true }(); return seen[l.text] })
	}
	const k = 12
	got, err := f.KBest(context.Background(), k, unique)
	require.NoError(t, err)
	if complete {
		require.Len(t, got, min(k, len(want)))
	}
	seen := map[string]bool{}
	for i := range min(k, len(want)) {
		require.InDelta(t, want[i].score, got[i].Score(), 1e-9)
		require.InDelta(t, want[i].score/4, got[i].Input, 1e-9)
		identity := strings.Join(got[i].Words(), "")
		require.True(t, slices.ContainsFunc(want, func(l listed) bool { return l.text == identity && l.score == want[i].score }))
		if !unique {
			for _, step := range got[i].Steps {
				identity += string('A' + step.Edge)
			}
		}
		require.False(t, seen[identity], "listed twice")
		seen[identity] = true
	}
}

func TestAcyclicQueriesEqualEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSketch(t, false)
		f, want := s.build(), s.list(0, math.Inf(-1))
		require.Equal(t, len(want) == 0, f.Empty())
		count, err := f.Count(context.Background())
		require.NoError(t, err)
		require.EqualValues(t, len(want), count.Int64())
		requireRanking(t, want, f, false, true)
		requireRanking(t, want, f, true, true)

		sum, uses, best := 0.0, map[int32]float64{}, map[int32]float64{}
		for _, d := range slices.Backward(want) {
			sum += math.Exp(d.score)
			for _, tag := range d.tags {
				uses[tag], best[tag] = uses[tag]+math.Exp(d.score), d.score-want[0].score
			}
		}
		total, err := f.Total(context.Background())
		require.NoError(t, err)
		require.InDelta(t, sum, math.Exp(total), 1e-12)
		require.Equal(t, len(uses), f.NumEdges(), "the forest is reduced")
		posteriors, err := f.Marginals(context.Background(), semiring.Log)
		require.NoError(t, err)
		pruned, err := f.Prune(context.Background(), 1)
		require.NoError(t, err)
		kept := 0
		for e := range int32(f.NumEdges()) {
			require.InDelta(t, uses[f.Tag(e)]/sum, math.Exp(posteriors[e]), 1e-9)
			if best[f.Tag(e)] >= -1 {
				kept++
			}
		}
		require.Equal(t, kept, pruned.NumEdges())
	})
}

func TestCyclicQueries(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSketch(t, true)
		f, want := s.build(), s.list(0, -11)
		requireRanking(t, want, f, false, false)
		requireRanking(t, want, f, true, false)

		inside := make([]float64, len(s))
		for range 2000 {
			for node, edges := range s {
				sum := 0.0
				for _, e := range edges {
					product := math.Exp(e.score)
					for _, child := range e.children {
						if child.IsNode() {
							product *= inside[child]
						}
					}
					sum += product
				}
				inside[node] = sum
			}
		}
		total, err := f.Total(context.Background())
		require.NoError(t, err)
		require.InDelta(t, inside[0], math.Exp(total), 1e-12)

		// An edge's expected uses are the slope of the total in its score.
		posteriors, err := f.Marginals(context.Background(), semiring.Log)
		require.NoError(t, err)
		regrets, err := f.Marginals(context.Background(), semiring.Viterbi)
		require.NoError(t, err)
		for e := range int32(f.NumEdges()) {
			const step = 1e-6
			nudged, err := f.Reweight(func(other int32) forest.Weight {
				return f.Weight(other).Times(forest.Weight{Model: map[bool]float64{true: step}[other == e]})
			}).Total(context.Background())
			require.NoError(t, err)
			require.InDelta(t, (nudged-total)/step, math.Exp(posteriors[e]), 1e-4)
			if i := slices.IndexFunc(want, func(d listed) bool { return slices.Contains(d.tags, f.Tag(e)) }); i >= 0 {
				require.InDelta(t, want[i].score-want[0].score, regrets[e], 1e-9)
			}
		}
	})
}

func TestAdjunction(t *testing.T) {
	a, b := forest.Word(0), forest.Word(1)
	f := sketch{
		{{0, []forest.Symbol{forest.Adjoin, 1, 2}}},
		{{-1, []forest.Symbol{a, forest.Foot}}, {-2, []forest.Symbol{forest.Foot, a}}, {-3, []forest.Symbol{b, forest.Foot, b}}},
		{{0, []forest.Symbol{a}}},
	}.build()
	best, err := f.KBest(t.Context(), 5, true)
	require.NoError(t, err)
	require.Len(t, best, 2, "the first two edges give one sentence")
	require.Equal(t, "(S (A a (B a)))", best[0].Tree().String())
	require.Equal(t, []string{"b", "a", "b"}, best[1].Words())
}

func TestWordsStayWordsInTrees(t *testing.T) {
	tree := &forest.Tree{Label: "X", Children: []*forest.Tree{{Label: ":-)", IsWord: true}, {Label: "(new york", IsWord: true}, {Label: "E"}}}
	require.Equal(t, "(X :--RRB- -LRB-new_york (E))", tree.String())
}

func TestDoublingForestMeetsLimits(t *testing.T) {
	b := forest.NewBuilder(words, nil)
	node := b.Node(forest.Hidden)
	b.Edge(node, forest.Weight{}, forest.Word(0))
	b.Edge(node, forest.Weight{}, forest.Word(1))
	for range 40 {
		half := node
		node = b.Node(forest.Hidden)
		b.Edge(node, forest.Weight{}, half, half)
	}
	f := b.Finish(node)
	total, err := f.Total(t.Context())
	require.NoError(t, err)
	require.InEpsilon(t, (1<<40)*math.Ln2, total, 1e-12)
	_, err = f.Best(t.Context())
	require.ErrorIs(t, err, budget.ErrLimit)
	_, err = f.KBest(t.Context(), 2, true)
	require.ErrorIs(t, err, budget.ErrLimit)
	_, err = f.Count(t.Context())
	require.ErrorIs(t, err, budget.ErrLimit)
}

func TestLongTwoWayChainSettlesQuickly(t *testing.T) {
	const n = 5000
	b := forest.NewBuilder(nil, nil)
	b.Edge(b.Node(forest.Hidden), forest.Weight{})
	for v := range forest.Symbol(n) {
		next := b.Node(forest.Hidden)
		b.Edge(v, forest.Weight{Input: -1}, next)
		b.Edge(next, forest.Weight{Input: -1}, v)
	}
	best, err := b.Finish(0).KBest(budget.WithWork(t.Context(), 100*n), 2, false)
	require.NoError(t, err)
	require.InDelta(t, -2, best[1].Score(), 0)
}
