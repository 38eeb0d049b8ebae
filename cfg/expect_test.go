package cfg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

// ownWords gives each arc its own entry in the table of words.
func ownWords(l *lattice.Lattice) *lattice.Lattice {
	own := &lattice.Lattice{Start: l.Start, Arcs: slices.Clone(l.Arcs), Final: l.Final}
	for i, arc := range l.Arcs {
		if arc.Label != lattice.Empty {
			own.Arcs[i].Label = int32(len(own.Words))
			own.Words = append(own.Words, l.Words[arc.Label])
		}
	}
	return own
}

func randomSentence(rng *rand.Rand, most int) *lattice.Lattice {
	words := make([]string, rng.IntN(most+1))
	for i := range words {
		words[i] = alphabet[rng.IntN(2)]
	}
	return lattice.FromWords(words)
}

// longLattice has parallel and empty arcs, and paths that fall far enough behind to be pruned.
func longLattice(rng *rand.Rand, states int, spread float64) *lattice.Lattice {
	l := &lattice.Lattice{Words: alphabet, Final: slices.Repeat([]float64{math.Inf(-1)}, states)}
	l.Final[states-1] = 0
	l.Final[states-2] = -1
	for from := range states - 1 {
		for i := range 3 {
			to := min(from+1+i*rng.IntN(12), states-1)
			arc := lattice.Arc{From: int32(from), To: int32(to), Label: int32(rng.IntN(2)), Score: -spread * rng.Float64()}
			if rng.IntN(20) == 0 {
				arc.Label = lattice.Empty
			}
			l.Arcs = append(l.Arcs, arc)
		}
	}
	return l
}

func phraseTable(phrases []cfg.Phrase) map[cfg.Phrase]float64 {
	table := map[cfg.Phrase]float64{}
	for _, p := range phrases {
		table[cfg.Phrase{Nonterminal: p.Nonterminal, From: p.From, To: p.To}] += p.Uses
	}
	return table
}

// requireSameSums compares the dense parser with the whole forest, and reports whether there was a parse.
func requireSameSums(t *testing.T, p *cfg.Parser, l *lattice.Lattice, rules bool, seed int) bool {
	t.Helper()
	_, isSentence := l.Sentence()
	wanted := cfg.Wanted{Rules: rules, Phrases: isSentence, Algorithm: cfg.Earley}
	want, err := p.Expect(t.Context(), l, wanted)
	require.NoError(t, err, "seed %d", seed)
	wanted.Algorithm = cfg.CKY
	got, err := p.Expect(t.Context(), l, wanted)
	require.NoError(t, err, "seed %d", seed)
	if math.IsInf(want.Total, -1) {
		require.Equal(t, want.Total, got.Total, "seed %d", seed)
		return false
	}
	rounding := 1e-9 + 1e-13*math.Abs(want.Total) // the forest's own, in logarithms
	require.InDelta(t, want.Total, got.Total, rounding, "seed %d", seed)
	require.InDeltaSlice(t, want.Words, got.Words, 10*rounding, "seed %d", seed)
	require.InDeltaSlice(t, want.Rules, got.Rules, 1000*rounding, "seed %d", seed)
	wantPhrases, gotPhrases := phraseTable(want.Phrases), phraseTable(got.Phrases)
	for _, phrases := range []map[cfg.Phrase]float64{wantPhrases, gotPhrases} {
		for phrase := range phrases {
			require.InDelta(t, wantPhrases[phrase], gotPhrases[phrase], 10*rounding, "seed %d, %+v", seed, phrase)
		}
	}
	return true
}

func TestDenseSumsEqualTheForests(t *testing.T) {
	parsed := 0
	for seed := range 600 {
		rng := testkit.Random(seed)
		g := randomGrammar(rng)
		switch seed % 5 {
		case 1:
			g = g.Scaled(40) // too light for the band
		case 2:
			for i := range g.Rules {
				g.Rules[i].Score -= 700 * rng.Float64() * float64(rng.IntN(2))
			}
		case 3:
			for i, rule := range g.Rules {
				if slices.ContainsFunc(rule.RHS, forest.Symbol.IsWord) {
					g.Rules[i].Score += 80 * rng.Float64()
				}
			}
		}
		p := cfg.Compile(g)
		inputs := []*lattice.Lattice{
			randomSentence(rng, 4),
			randomSentence(rng, 20),
			testkit.RandomLattice(rng, alphabet[:2], 12),
			longLattice(rng, 14, []float64{1, 30, 2000}[seed%3]),
		}
		for _, l := range inputs {
			if requireSameSums(t, p, ownWords(l), seed%4 > 0, seed) {
				parsed++
			}
		}
	}
	require.Greater(t, parsed, 900)
}

func TestPrunedSumsEqualTheForests(t *testing.T) {
	parsed := 0
	for seed := range 24 {
		rng := testkit.Random(seed)
		g := randomGrammar(rng).Scaled([]float64{1, 1, 9}[seed%3])
		l := longLattice(rng, 90, []float64{10, 60}[seed%2])
		if requireSameSums(t, cfg.Compile(g), ownWords(l), true, seed) {
			parsed++
		}
	}
	require.Greater(t, parsed, 10)
}

// A rule's expected uses are the slope of the total in its score, whichever way the total is found.
func TestRuleUsesAreSlopes(t *testing.T) {
	const step = 1e-5
	for seed := range 60 {
		rng := testkit.Random(seed)
		g, l := randomGrammar(rng), testkit.RandomLattice(rng, alphabet[:2], 5)
		e, err := cfg.Compile(g).Expect(t.Context(), l, cfg.Wanted{Rules: true})
		require.NoError(t, err)
		if math.IsInf(e.Total, -1) {
			continue
		}
		for rule := range g.Rules {
			g.Rules[rule].Score += step
			above := referenceTotal(g, l)
			g.Rules[rule].Score -= 2 * step
			below := referenceTotal(g, l)
			g.Rules[rule].Score += step
			require.InDelta(t, (above-below)/(2*step), e.Rules[rule], 1e-4, "seed %d, rule %d", seed, rule)
		}
	}
}

func TestListedPathsHaveTheForestsSums(t *testing.T) {
	rng := testkit.Random(1)
	l := &lattice.Lattice{Words: alphabet, Final: []float64{-3}}
	for range 50 {
		from := int32(0)
		for range 4 + rng.IntN(4) {
			to := l.AddState()
			l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Label: int32(rng.IntN(2)), Score: -rng.Float64()})
			from = to
		}
		l.Final[from] = 0
	}
	p := cfg.Compile(read(t, "S -> S S [.2] | 'a' [.3] | 'b' S [.3] | [.1]"))
	require.True(t, requireSameSums(t, p, ownWords(l), true, 1))
}

// Samples are told apart by tree and score, and their frequencies compared with the k best derivations' probabilities.
func TestSamplesFollowTheDistribution(t *testing.T) {
	const n = 4000
	compared := 0
	for seed := range 80 {
		rng := testkit.Random(seed)
		p, l := cfg.Compile(randomGrammar(rng)), testkit.RandomLattice(rng, alphabet[:2], 7)
		whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
		require.NoError(t, err)
		total, err := whole.Total(t.Context())
		require.NoError(t, err)
		best, err := whole.KBest(t.Context(), 200, false)
		require.NoError(t, err)
		look := func(d *forest.Derivation) string { return fmt.Sprintf("%v %.6f %.6f", d.Tree(), d.Input-1, d.Model-1) }
		want := map[string]float64{}
		for _, d := range best {
			want[look(d)] += math.Exp(d.Score() - total)
		}
		for _, algorithm := range []cfg.Algorithm{cfg.CKY, cfg.Earley} {
			samples, err := p.Sample(t.Context(), l, n, rng, algorithm)
			require.NoError(t, err)
			require.Len(t, samples, n*min(len(best), 1))
			got := map[string]float64{}
			for _, d := range samples {
				got[look(d)]++
			}
			for key, probability := range want {
				if probability > 0.01 {
					deviation := math.Sqrt(n * probability * max(0, 1-probability))
					require.InDelta(t, n*probability, got[key], 4.5*deviation+0.5, "seed %d, %s", seed, key)
					compared++
				}
			}
		}
	}
	require.Greater(t, compared, 300)
}

func TestSamplesOfAPrunedLatticeHaveItsPosteriors(t *testing.T) {
	const n = 3000
	rng := testkit.Random(1)
	p := cfg.Compile(read(t, "S -> S S [.3] | 'a' [.3] | 'b' S 'a' [.2] | 'b' [.1] | S [.1]"))
	l := ownWords(longLattice(rng, 120, 12))
	e, err := p.Expect(t.Context(), l, cfg.Wanted{Algorithm: cfg.Earley})
	require.NoError(t, err)
	samples, err := p.Sample(t.Context(), l, n, rng, cfg.Auto)
	require.NoError(t, err)
	got := make([]float64, len(l.Words))
	for _, d := range samples {
		for _, word := range d.WordIndices() {
			got[word] += 1.0 / n
		}
	}
	require.InDeltaSlice(t, e.Words, got, 0.04)
}

// A forest of these would not fit in the memory given.
func TestTreebankSumsNeedNoForest(t *testing.T) {
	p := cfg.Compile(readData(t, "gum/gum.pcfg"))
	l := withUnknown(readLattice(t, "lattices/librivox/austen-0880.slf"), p)
	ctx := budget.WithMemoryBeside(t.Context(), 1<<30, budget.LiveBytes())
	e, err := p.Expect(ctx, l, cfg.Wanted{Rules: true})
	require.NoError(t, err)
	require.InDelta(t, -706.9002132986, e.Total, 1e-10) // the unpruned sum
	_, _, err = p.Intersect(ctx, l, cfg.Auto)
	require.ErrorContains(t, err, "the whole forest has more than")
}

func TestHugeAndTinyWeightsNeedNoForest(t *testing.T) {
	g := readData(t, "gum/gum.pcfg")
	l := withUnknown(readLattice(t, "lattices/librivox/austen-0880.slf"), cfg.Compile(g))
	want, err := cfg.Compile(g).Expect(t.Context(), l, cfg.Wanted{Rules: true})
	require.NoError(t, err)
	// Every derivation keeps its weight if a symbol's rules lose what the rules that use it gain.
	rng := testkit.Random(1)
	potential := make([]float64, len(g.Names))
	for symbol := range potential {
		potential[symbol] = 2000 * (rng.Float64() - 0.5)
	}
	potential[g.Start] = 0
	for i, rule := range g.Rules {
		g.Rules[i].Score -= potential[rule.LHS]
		for _, s := range rule.RHS {
			if s.IsNode() {
				g.Rules[i].Score += potential[s]
			}
		}
	}
	ctx := budget.WithMemoryBeside(t.Context(), 1<<30, budget.LiveBytes())
	got, err := cfg.Compile(g).Expect(ctx, l, cfg.Wanted{Rules: true})
	require.NoError(t, err)
	require.InDelta(t, want.Total, got.Total, 1e-8)
	require.InDeltaSlice(t, want.Rules, got.Rules, 1e-8)
}
