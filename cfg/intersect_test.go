package cfg_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

var algorithms = []cfg.Algorithm{cfg.Auto, cfg.CKY, cfg.Earley}

// forests intersects in every way, and adds one result written out and read back.
func forests(t *testing.T, g *cfg.Grammar, l *lattice.Lattice) map[string]*forest.Forest {
	t.Helper()
	all := map[string]*forest.Forest{}
	var err error
	all["Bar-Hillel"], _, err = cfg.BarHillel(t.Context(), g, l)
	require.NoError(t, err)
	for name, algorithm := range map[string]cfg.Algorithm{"CKY": cfg.CKY, "Earley": cfg.Earley} {
		all[name], _, err = cfg.Compile(g).Intersect(t.Context(), l, algorithm)
		require.NoError(t, err)
	}
	var written bytes.Buffer
	require.NoError(t, cfg.FromForest(all["Earley"]).Write(&written))
	all["read back"] = read(t, written.String()).Forest()
	return all
}

func near(t testing.TB, p *cfg.Parser, l *lattice.Lattice, s cfg.Search) *forest.Forest {
	t.Helper()
	f, _, err := p.Near(t.Context(), l, s)
	require.NoError(t, err)
	return f
}

func TestAlgorithmsEqualEnumeration(t *testing.T) {
	finite, infinite := 0, 0
	for seed := range 900 {
		rng := testkit.Random(seed)
		g, l := randomGrammar(rng), testkit.RandomLattice(rng, alphabet, 5)
		want, ok := enumerate(g, l, 1)
		more, moreOK := enumerate(g, l, 2)
		if !ok || !moreOK {
			continue
		}
		cyclic, total := len(more) > len(want), referenceTotal(g, l)
		if cyclic {
			infinite++
		} else if len(want) > 0 {
			finite++
		}
		// With cycles, the second best parse still goes round at most once.
		k := map[bool]int{false: 7, true: 2}[cyclic]
		for name, f := range forests(t, g, l) {
			got, err := f.Total(t.Context())
			require.NoError(t, err)
			requireClose(t, total, got, "seed %d, %s", seed, name)
			count, err := f.Count(t.Context())
			require.NoError(t, err)
			if require.Equal(t, cyclic, count == nil, "seed %d, %s", seed, name); !cyclic {
				require.EqualValues(t, len(want), count.Int64(), "seed %d, %s", seed, name)
			}
			requireBest(t, more, f, k, false, "seed %d, %s", seed, name)
			requireBest(t, distinct(want), f, 5, true, "seed %d, %s", seed, name)
		}
		p := cfg.Compile(g)
		for _, a := range algorithms {
			got, err := p.Total(t.Context(), l, a)
			require.NoError(t, err)
			requireClose(t, total, got, "seed %d, algorithm %d", seed, a)
			found, _, err := p.Recognize(t.Context(), l, a)
			require.NoError(t, err)
			require.Equal(t, len(want) > 0, found, "seed %d, algorithm %d", seed, a)
			requireBest(t, want, near(t, p, l, cfg.Search{Algorithm: a}), 1, false, "seed %d, algorithm %d", seed, a)
			requireBest(t, more, near(t, p, l, cfg.Search{K: k, Algorithm: a}), k, false, "seed %d, algorithm %d", seed, a)
			requireBest(t, distinct(want), near(t, p, l, cfg.Search{K: 5, Unique: true, Algorithm: a}), 5, true, "seed %d, algorithm %d", seed, a)
		}
	}
	require.Greater(t, finite, 150)
	require.Greater(t, infinite, 50)
}

func scores(t *testing.T, f *forest.Forest, k int, unique bool) []float64 {
	t.Helper()
	best, err := f.KBest(t.Context(), k, unique)
	require.NoError(t, err)
	all := []float64{}
	for _, d := range best {
		all = append(all, d.Score())
	}
	return all
}

// Lattices this long take the pruned passes, the pipeline and the scaled sums.
func TestFastPathEqualsWholeForest(t *testing.T) {
	parsed := 0
	for seed := range 120 {
		rng := testkit.Random(seed)
		g, l := randomGrammar(rng), testkit.RandomLattice(rng, alphabet[:2], 50+seed%20/19*150)
		l = l.Trim()
		for state := range l.Final[:len(l.Final)*3/4] {
			l.Final[state] = math.Inf(-1)
		}
		spread := []float64{1, 8, 300}[seed%5%3]
		for i := range l.Arcs {
			l.Arcs[i].Score *= spread
		}
		switch seed % 4 {
		case 0:
			g = g.Scaled(0)
		case 1:
			for i, rule := range g.Rules {
				if slices.ContainsFunc(rule.RHS, forest.Symbol.IsWord) {
					g.Rules[i].Score += 4
				}
			}
		}
		p := cfg.Compile(g)
		whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
		require.NoError(t, err)
		for _, s := range []cfg.Search{{K: 1}, {K: 1, Workers: func() int { return 2 }}, {K: 4}, {K: 3, Unique: true}} {
			want := scores(t, whole, s.K, s.Unique)
			require.InDeltaSlice(t, want, scores(t, near(t, p, l, s), s.K, s.Unique), 1e-7, "seed %d, %+v", seed, s)
			if len(want) > 0 {
				s.Floor = new(want[len(want)-1] - 1e-9)
				require.InDeltaSlice(t, want, scores(t, near(t, p, l, s), s.K, s.Unique), 1e-7, "seed %d, %+v", seed, s)
			}
		}
		want, err := whole.Total(t.Context())
		require.NoError(t, err)
		got, err := p.Total(t.Context(), l, cfg.Auto)
		require.NoError(t, err)
		requireClose(t, want, got, "seed %d", seed)
		if !whole.Empty() {
			parsed++
		}
	}
	require.Greater(t, parsed, 30)
}

// Sentences and confusion networks take the band, in several blocks.
func TestBandEqualsWholeForest(t *testing.T) {
	parsed := 0
	for seed := range 200 {
		rng := testkit.Random(seed)
		p, l := cfg.Compile(randomGrammar(rng)), &lattice.Lattice{Words: alphabet}
		for range 2 { // the second input finds the first one's chart
			l.Arcs, l.Final = nil, []float64{math.Inf(-1)}
			for from := range int32(1 + rng.IntN(27)) {
				for _, label := range rng.Perm(2)[:1+rng.IntN(2)*(seed%2)] {
					l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: from + 1, Label: int32(label), Score: -3 * rng.Float64()})
				}
				l.Final = append(l.Final, []float64{0, math.Inf(-1), math.Inf(-1)}[rng.IntN(3)])
			}
			whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
			require.NoError(t, err)
			for _, s := range []cfg.Search{{K: 1}, {K: 6}, {K: 3, Unique: true}} {
				require.InDeltaSlice(t, scores(t, whole, s.K, s.Unique), scores(t, near(t, p, l, s), s.K, s.Unique), 1e-8, "seed %d, %+v", seed, s)
			}
			want, err := whole.Total(t.Context())
			require.NoError(t, err)
			got, err := p.Total(t.Context(), l, cfg.Auto)
			if require.NoError(t, err); !whole.Empty() {
				parsed++
			}
			requireClose(t, want, got, "seed %d", seed)
		}
	}
	require.Greater(t, parsed, 100)
}

func TestBoundIsNeverExceeded(t *testing.T) {
	checked := 0
	for seed := range 300 {
		rng := testkit.Random(seed)
		g := randomGrammar(rng)
		word, constant, ok := cfg.Compile(g).Bound()
		require.True(t, ok)
		best, err := g.Forest().KBest(t.Context(), 20, true)
		require.NoError(t, err)
		for _, d := range best {
			bound := constant
			for _, w := range d.Words() {
				bound += word(w)
			}
			require.LessOrEqual(t, d.Score(), bound+1e-9, "seed %d", seed)
			checked++
		}
	}
	require.Greater(t, checked, 1000)
}

// Rules this deep and disordered defeat the search for a tight bound.
func TestDeepShuffledGrammar(t *testing.T) {
	rules := []string{"N120 -> 'a' [3] | 'b' [.5]"}
	for i := range 120 {
		rules = append(rules, fmt.Sprintf("N%d -> N%d [1.5] | N%[2]d N120 [%d]", i, i+1, 1+i%7))
	}
	testkit.Random(1).Shuffle(len(rules), func(i, j int) { rules[i], rules[j] = rules[j], rules[i] })
	p := cfg.Compile(read(t, "%start N0\n"+strings.Join(rules, "\n")))
	for seed := range 10 {
		l := testkit.RandomLattice(testkit.Random(seed), alphabet[:2], 9)
		whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
		require.NoError(t, err)
		require.InDeltaSlice(t, scores(t, whole, 3, true), scores(t, near(t, p, l, cfg.Search{K: 3, Unique: true}), 3, true), 1e-9)
	}
}

func TestCyclicAutomata(t *testing.T) {
	// (a | b | empty)* with weights .2, .3 and .1
	loop := &lattice.Lattice{Words: alphabet, Final: []float64{0}, Arcs: []lattice.Arc{
		{Label: 0, Score: math.Log(.2)}, {Label: 1, Score: math.Log(.3)}, {Label: lattice.Empty, Score: math.Log(.1)}}}
	for name, f := range forests(t, read(t, "S -> 'a' S 'b' [.5] | 'a' [.25]"), loop) {
		a, b := .2/.9, .3/.9
		total, err := f.Total(t.Context())
		require.NoError(t, err)
		requireClose(t, math.Log(.25*a/(1-.5*a*b)/.9), total, name)
		require.InDeltaSlice(t, []float64{math.Log(.05), math.Log(.05 * .5 * .06)}, scores(t, f, 2, true), 1e-9, name)
		require.True(t, f.Cyclic())
	}
	// With every string at weight 1, the total is the partition function.
	for seed := range 100 {
		g := randomGrammar(testkit.Random(seed))
		partition, err := g.Partition(t.Context())
		require.NoError(t, err)
		everything := &lattice.Lattice{Words: alphabet, Final: []float64{0, 0}}
		for label := range int32(3) {
			everything.Arcs = append(everything.Arcs, lattice.Arc{To: 1, Label: label}, lattice.Arc{From: 1, Label: label})
		}
		for name, f := range forests(t, g, everything) {
			total, err := f.Total(t.Context())
			require.NoError(t, err)
			requireClose(t, partition[g.Start], total, "seed %d, %s", seed, name)
		}
	}
}

func TestLongestPrefix(t *testing.T) {
	p := cfg.Compile(read(t, "S -> NP VP | 'x' Dead; NP -> 'the' N | NP 'of' NP; N -> Opt 'dog'; Opt -> 'old' | ; VP -> 'sees' NP; Dead -> 'y' Dead"))
	for input, want := range map[string]string{
		"the dog of the old dog sees dog": "the dog of the old dog sees",
		"the dog sees the":                "the dog sees the",
		"the cat sees":                    "the",
		"x y":                             "",
	} {
		got, err := p.LongestPrefix(t.Context(), sentence(input))
		require.NoError(t, err)
		require.Equal(t, want, strings.Join(got, " "))
	}
}

func TestLongSentencesDoNotUnderflow(t *testing.T) {
	for source, n := range map[string]int{"S -> S 'a' [1e-9] | 'a' [1e-9]": 50_000, "S -> S A [1e-9] | 'a' [1e-9]; A -> 'a'": 150} {
		p, l := cfg.Compile(read(t, source)), sentence(strings.Repeat("a ", n))
		total, err := p.Total(t.Context(), l, cfg.Auto)
		require.NoError(t, err)
		require.InEpsilon(t, float64(n)*math.Log(1e-9), total, 1e-10)
		require.InEpsilon(t, total, scores(t, near(t, p, l, cfg.Search{}), 1, false)[0], 1e-10)
	}
}

func TestWorkBudgetKeepsTheBestKnown(t *testing.T) {
	p, l := cfg.Compile(readData(t, "gum/gum.pcfg")), readLattice(t, "lattices/librivox/austen-0870.slf")
	l = withUnknown(l, p)
	f, _, err := p.Near(budget.WithWork(t.Context(), 150_000), l, cfg.Search{})
	require.True(t, budget.Exceeded(err, budget.Work))
	require.False(t, f.Empty())
}
