package espalier_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
)

// randomForest returns a forest with empty and unary rules, and the best score of each of its sentences.
func randomForest(rng *rand.Rand) (source string, sentences map[string]float64) {
	const nodes = 4
	yields := make([]map[string]float64, nodes)
	for node := nodes - 1; node >= 0; node-- {
		yields[node] = map[string]float64{}
		for range 1 + rng.IntN(3) {
			weight := 0.1 + 2*rng.Float64()
			rule, made := fmt.Sprintf("N%d ->", node), map[string]float64{"": math.Log(weight)}
			for range rng.IntN(3) {
				word := []string{"a", "b"}[rng.IntN(2)]
				name, child := "'"+word+"'", map[string]float64{word + " ": 0}
				if below := node + 1 + rng.IntN(2); below < nodes && rng.IntN(4) > 0 {
					name, child = fmt.Sprintf("N%d", below), yields[below]
				}
				longer := map[string]float64{}
				for left, x := range made {
					for right, y := range child {
						keepBest(longer, left+right, x+y)
					}
				}
				rule, made = rule+" "+name, longer
			}
			source = fmt.Sprintf("%s [%v]\n", rule, weight) + source
			for sentence, score := range made {
				keepBest(yields[node], sentence, score)
			}
		}
	}
	return source, yields[0]
}

func keepBest(scores map[string]float64, key string, score float64) {
	if old, ok := scores[key]; !ok || score > old {
		scores[key] = score
	}
}

// requireNextWords follows every prefix. The end is the empty word.
func requireNextWords(t *testing.T, x *espalier.Prefix, sentences map[string]float64, name string) {
	want := map[string]float64{}
	for sentence, score := range sentences {
		words := append(strings.Fields(sentence), "")
		if n := len(x.Words()); n < len(words) && slices.Equal(words[:n], x.Words()) {
			keepBest(want, words[n], score)
		}
	}
	next, err := x.Next(t.Context())
	require.NoError(t, err, name)
	require.Len(t, next, len(want), "%s after %q", name, x.Words())
	for i, way := range next {
		require.Contains(t, want, way.Word, name)
		require.InDelta(t, want[way.Word], way.Score, 1e-9, name)
		require.Equal(t, way.Word == "", way.End, name)
		require.LessOrEqual(t, way.Score, next[max(i-1, 0)].Score, name)
		if !way.End {
			longer, err := x.Extend(t.Context(), way.Word)
			require.NoError(t, err)
			requireNextWords(t, longer, sentences, name)
		}
	}
}

func TestNextWordsEqualEnumeration(t *testing.T) {
	grammars := []string{"", sameLanguage["TAG"], "(S a) [.5]\n(S b) [.2]\n(S a S* b) [.3]\n(S S* a) [.4]\n(S b S*) [.1]", sameLanguage["automaton"], "S -> S [.5] | S S [.3] | 'a' [.4] | 'b' 'a' | [.1]"}
	for seed := range 240 {
		rng := testkit.Random(seed)
		source, sentences := randomForest(rng)
		in := inputOf(t, source)
		if seed%3 == 0 {
			in, sentences = espalier.Input{Lattice: testkit.RandomLattice(rng, []string{"a", "b", "a"}, 6)}, map[string]float64{}
			for _, path := range testkit.Paths(in.Lattice, 9) {
				keepBest(sentences, strings.Join(path.Words, " "), path.Score)
			}
		}
		var g *espalier.Grammar
		if source := grammars[seed%len(grammars)]; source != "" {
			g = grammarOf(t, source)
		}
		p := parserOf(t, g, nil, espalier.Options{WordPenalty: 0.5})
		for sentence := range sentences {
			result, err := p.Parse(t.Context(), espalier.Sentence(strings.Fields(sentence)...))
			require.NoError(t, err)
			if result.Empty {
				delete(sentences, sentence)
			} else {
				sentences[sentence] += result.Best[0].Score
			}
		}
		whole, err := p.Begin(t.Context(), in)
		require.NoError(t, err)
		requireNextWords(t, whole, sentences, fmt.Sprint("seed ", seed))
	}
}

func TestNothingFollowsAnImpossiblePrefix(t *testing.T) {
	x, err := parserOf(t, nil, nil, espalier.Options{}).Begin(t.Context(), inputOf(t, sameCandidates["forest"]))
	require.NoError(t, err)
	for _, words := range [][]string{{"b"}, {"a", "unheard", "b"}} {
		longer, err := x.Extend(t.Context(), words...)
		require.NoError(t, err)
		next, err := longer.Next(t.Context())
		require.NoError(t, err)
		require.Empty(t, next)
	}
}

func scorerOf(lm *ngram.Model) espalier.Scorer {
	return func(_ context.Context, prefixes [][]string, next [][]espalier.NextWord) ([][]float64, error) {
		scores := make([][]float64, len(prefixes))
		for i, prefix := range prefixes {
			state := lm.Start()
			for _, word := range prefix {
				_, state = lm.Score(state, lm.Word(word))
			}
			for _, way := range next[i] {
				score, _ := lm.Score(state, lm.Word(way.Word))
				if way.End {
					score = lm.End(state)
				}
				scores[i] = append(scores[i], score)
			}
		}
		return scores, nil
	}
}

func TestAWideBeamFindsWhatRescoringFinds(t *testing.T) {
	lm, _, err := espalier.LoadLM("corpora/lm/english.arpa")
	require.NoError(t, err)
	in := load(t, espalier.OpenInputs("corpora/english/generation.forest", format.Options{}))
	want, err := parserOf(t, nil, lm, espalier.Options{K: 5, Unique: true}).Parse(t.Context(), in)
	require.NoError(t, err)
	x, err := parserOf(t, nil, nil, espalier.Options{}).Begin(t.Context(), in)
	require.NoError(t, err)

	got, exact, err := x.BeamSearch(t.Context(), 100_000, scorerOf(lm))
	require.NoError(t, err)
	require.True(t, exact)
	require.Equal(t, want.Best[0].Words, got[0].Words)
	for i, c := range want.Best {
		require.InDelta(t, c.Score, got[i].Score, 1e-9)
	}
	require.InDelta(t, want.Best[0].ModelScore, got[0].ScorerScore, 1e-9)

	got, exact, err = x.BeamSearch(t.Context(), 1, scorerOf(lm))
	require.NoError(t, err)
	require.False(t, exact)
	require.Len(t, got, 1)
}

func TestABeamEndsAmongInfinitelyManyCandidates(t *testing.T) {
	lm, _, err := ngram.Read(strings.NewReader(unigrams), "lm")
	require.NoError(t, err)
	p := parserOf(t, grammarOf(t, sameLanguage["CFG"]), nil, espalier.Options{Prefix: true})
	x, err := p.Begin(t.Context(), espalier.Sentence("a", "a"))
	require.NoError(t, err)
	got, exact, err := x.BeamSearch(t.Context(), 2, scorerOf(lm))
	require.NoError(t, err)
	require.False(t, exact)
	require.Equal(t, []string{"a", "a", "b", "b"}, got[0].Words)
}

func TestAFaultyScorerIsAnError(t *testing.T) {
	x, err := parserOf(t, nil, nil, espalier.Options{}).Begin(t.Context(), espalier.Sentence("a"))
	require.NoError(t, err)
	for _, scores := range [][][]float64{nil, {{0, 0}}, {{math.NaN()}}} {
		_, _, err := x.BeamSearch(t.Context(), 1, func(context.Context, [][]string, [][]espalier.NextWord) ([][]float64, error) {
			return scores, nil
		})
		require.ErrorContains(t, err, "the scorer returned")
	}
}

// BenchmarkNextWords times one step of a random walk: listing the next words, and taking one.
func BenchmarkNextWords(b *testing.B) {
	in := load(b, espalier.OpenInputs("corpora/table1/row6.forest", format.Options{}))
	g, err := espalier.LoadGrammar("corpora/table1/grammar.cfg", espalier.GrammarOptions{})
	require.NoError(b, err)
	for name, g := range map[string]*espalier.Grammar{"forest": nil, "grammar": g} {
		b.Run(name, func(b *testing.B) {
			start, err := parserOf(b, g, nil, espalier.Options{}).Begin(b.Context(), in)
			require.NoError(b, err)
			x, rng := start, testkit.Random(1)
			for b.Loop() {
				next, err := x.Next(b.Context())
				require.NoError(b, err)
				if way := next[rng.IntN(len(next))]; way.End {
					x = start
				} else if x, err = x.Extend(b.Context(), way.Word); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
