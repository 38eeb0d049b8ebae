package espalier_test

import (
	"context"
	"fmt"
	"math"
	"path"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
)

func grammarOf(t testing.TB, source string) *espalier.Grammar {
	t.Helper()
	g, err := espalier.ReadGrammar(strings.NewReader(source), "test", espalier.GrammarOptions{})
	require.NoError(t, err)
	return g
}

func load(t testing.TB, entries func(func(format.Entry) bool)) (in espalier.Input) {
	t.Helper()
	for entry := range entries {
		var err error
		in, err = entry.Load()
		require.NoError(t, err)
	}
	return in
}

func inputOf(t testing.TB, source string) espalier.Input {
	return load(t, espalier.ReadInputs(strings.NewReader(source), "test", format.Options{}))
}

func parserOf(t testing.TB, g *espalier.Grammar, lm *ngram.Model, o espalier.Options) *espalier.Parser {
	t.Helper()
	p, err := espalier.NewParser(g, lm, o)
	require.NoError(t, err)
	return p
}

func TestExpectedBestPathsOfRealLattices(t *testing.T) {
	for _, c := range []struct {
		grammar, table string
		options        espalier.Options
		rows           int
	}{
		{"lattices/atis/atis-speech.cfg", "lattices/atis/expected-best.tsv", espalier.Options{}, 50},
		{"lattices/atis/atis-speech.cfg", "lattices/atis/expected-best-penalty.tsv", espalier.Options{WordPenalty: -65}, 50},
		{"gum/gum.pcfg", "lattices/librivox/expected-best.tsv", espalier.Options{Workers: 2}, 5},
		{"gum/gum.pcfg", "lattices/librivox/expected-best-scaled.tsv", espalier.Options{GrammarScale: new(9.5)}, 5},
		{"lattices/librivox/cards.cfg", "lattices/librivox/expected-best-cards.tsv", espalier.Options{}, 10},
		{"grammars/jsgf/pocketsphinx/cards.gram", "lattices/librivox/expected-best-cards.tsv", espalier.Options{GrammarScale: new(0.0)}, 10},
	} {
		g, err := espalier.LoadGrammar(testkit.Data(t, c.grammar), espalier.GrammarOptions{})
		require.NoError(t, err)
		p, rows := parserOf(t, g, nil, c.options), testkit.Table(t, c.table)[1:]
		require.Len(t, rows, c.rows)
		for _, row := range rows {
			name := path.Join(path.Dir(c.table), row[0]+".slf")
			result, err := p.Parse(t.Context(), load(t, espalier.ReadInputs(testkit.Open(t, name), name, format.Options{})))
			require.NoError(t, err)
			require.True(t, result.Exact)
			if require.Equal(t, row[1] == "empty", result.Empty, name); result.Empty {
				continue
			}
			want, err := strconv.ParseFloat(row[1], 64)
			require.NoError(t, err)
			require.InDelta(t, want, result.Best[0].Score, 2e-6, name)
			require.Contains(t, append(strings.Split(row[3], " | "), row[2]), strings.Join(result.Best[0].Words, " "))
		}
	}
}

// Each of these gives a^n b^n the weight 2^-n, and nothing else.
var sameLanguage = map[string]string{
	"CFG":       "S -> 'a' S 'b' [.5] | 'a' 'b' [.5]",
	"extended":  "S -> 'a' S? 'b' [.5]",
	"ID/LP":     "S -> { 'b', S, 'a' } [.5] | { 'b', 'a' } [.5]\n%lp 'a' < S\n%lp S < 'b'",
	"JSGF":      "#JSGF V1.0;\ngrammar g;\npublic <s> = /1/ a <s> b | /1/ a b;",
	"TAG":       "(S a b) [.5]\n(S a (S*) b) [.5]",
	"automaton": "%grammar G\nS -> 'a' S 'b' [.5] | 'a' 'b' [.5]\n%language G",
}

// Each of these holds "a b", "a a b b", "a b b" and "a a b" with the weights 1, 12, 4 and 3.
var sameCandidates = map[string]string{
	"forest":  "S -> A B\nA -> 'a' | 'a' 'a' [3]\nB -> 'b' | 'b' 'b' [4]",
	"n-best":  fmt.Sprintf("0 ||| a b ||| ||| 0\n0 ||| a a b b ||| ||| %v\n0 ||| a b b ||| ||| %v\n0 ||| a a b ||| ||| %v\n", math.Log(12), math.Log(4), math.Log(3)),
	"OpenFst": fmt.Sprintf("0 1 a a\n1 2 <eps> <eps>\n1 2 a a %v\n2 3 b b\n3 4 b b %v\n3\n4\n", -math.Log(3), -math.Log(4)),
}

const unigrams = "\\data\\\nngram 1=4\n\n\\1-grams:\n-99 <s>\n-0.25 </s>\n-0.5 a\n-0.125 b\n\n\\end\\\n"

func TestEveryInputWorksWithEveryModel(t *testing.T) {
	lm, _, err := ngram.Read(strings.NewReader(unigrams), "lm")
	require.NoError(t, err)
	for kind, source := range sameLanguage {
		g := grammarOf(t, source)
		algorithms := []espalier.Algorithm{espalier.Auto, espalier.Unfold, espalier.CKY, espalier.Earley, espalier.HeadCorner}
		if g.TAG != nil || g.Automaton != nil {
			algorithms = algorithms[:2]
		}
		for form, candidates := range sameCandidates {
			for _, algorithm := range algorithms {
				t.Run(kind+"/"+form+"/"+string(algorithm), func(t *testing.T) {
					in := inputOf(t, candidates)
					p := parserOf(t, g, lm, espalier.Options{Algorithm: algorithm, K: 5, Total: true, Count: true,
						WordPenalty: 0.25, GrammarScale: new(2.0), LMScale: new(0.5)})
					result, err := p.Parse(t.Context(), in)
					require.NoError(t, err)
					model := func(n float64) float64 { return 0.25*2*n - 2*n*math.Ln2 + 0.5*math.Ln10*(-0.25-0.625*n) }
					require.True(t, result.Exact)
					require.Equal(t, "2", result.Count.String())
					require.InDelta(t, math.Log(math.Exp(model(1))+12*math.Exp(model(2))), *result.Total, 1e-6)
					require.Equal(t, [][]string{{"a", "a", "b", "b"}, {"a", "b"}}, [][]string{result.Best[0].Words, result.Best[1].Words})
					require.InDelta(t, math.Log(12), result.Best[0].InputScore, 1e-6)
					require.InDelta(t, model(2), result.Best[0].ModelScore, 1e-6)

					verdict, err := p.Check(t.Context(), in)
					require.NoError(t, err)
					require.False(t, verdict.Empty)

					posteriors, _, err := parserOf(t, g, nil, espalier.Options{Algorithm: algorithm}).Posteriors(t.Context(), in)
					require.NoError(t, err)
					shares := map[int]float64{}
					for _, p := range testkit.Paths(posteriors, 9) {
						shares[len(p.Words)] += math.Exp(p.Score)
					}
					// Under the grammar the two sentences weigh 1/2 and 12/4.
					words := 0.0
					for length, share := range shares {
						words += float64(length) * share
					}
					require.InDelta(t, (2*0.5+4*3)/3.5, words, 1e-9)
				})
			}
		}
	}
}

func TestRepairsWorkWithEveryModel(t *testing.T) {
	for kind, source := range sameLanguage {
		g := grammarOf(t, source)
		result, err := parserOf(t, g, nil, espalier.Options{Edits: 1, EditCost: new(2.0)}).Parse(t.Context(), espalier.Sentence("a", "a", "x", "b"))
		require.NoError(t, err, kind)
		require.Equal(t, []espalier.Edit{{Op: "replace", Position: 2, From: "x", To: "b"}}, result.Best[0].Edits, kind)
		require.InDelta(t, -2-2*math.Ln2, result.Best[0].Score, 1e-9, kind)

		result, err = parserOf(t, g, nil, espalier.Options{Prefix: true, Total: true, Count: true}).Parse(t.Context(), espalier.Sentence("a", "a"))
		require.NoError(t, err, kind)
		require.Equal(t, []string{"a", "a", "b", "b"}, result.Best[0].Words, kind)
		require.InDelta(t, math.Log(0.5), *result.Total, 1e-9, kind)
		require.Equal(t, "inf", result.Count.String(), kind)
	}
}

func TestUnknownWordsKeepTheirSpelling(t *testing.T) {
	g := grammarOf(t, "S -> 'go' '<unk>' [.5] | 'go' 'home' [.25]")
	in := inputOf(t, "0 1 go go\n1 2 Home Home 1\n1 2 away away 2\n2\n")
	for foldCase, want := range map[bool]float64{false: -1 - math.Ln2, true: -1 - 2*math.Ln2} {
		result, err := parserOf(t, g, nil, espalier.Options{K: 3, Unique: true, FoldCase: foldCase}).Parse(t.Context(), in)
		require.NoError(t, err)
		require.Len(t, result.Best, 2)
		require.Equal(t, "(S go Home)", result.Best[0].Tree.String())
		require.InDelta(t, want, result.Best[0].Score, 1e-9)
	}
}

func TestLimitsAreErrors(t *testing.T) {
	g, long := grammarOf(t, "S -> S S | 'a'"), espalier.Sentence(strings.Fields(strings.Repeat("a ", 3000))...)
	_, err := parserOf(t, g, nil, espalier.Options{Count: true, MaxMemory: 200 << 20}).Parse(t.Context(), long)
	require.ErrorIs(t, err, espalier.ErrLimit)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = parserOf(t, g, nil, espalier.Options{}).Parse(ctx, long)
	require.ErrorIs(t, err, context.Canceled)

	_, err = parserOf(t, g, nil, espalier.Options{}).Parse(t.Context(), espalier.Input{})
	require.Error(t, err)
}

func TestMisuseIsAnError(t *testing.T) {
	names := []string{"S"}
	for name, g := range map[string]*espalier.Grammar{
		"no kind":    {},
		"no start":   {CFG: &cfg.Grammar{}},
		"left side":  {CFG: &cfg.Grammar{Names: names, Rules: []cfg.Rule{{LHS: 1}}}},
		"right side": {CFG: &cfg.Grammar{Names: names, Rules: []cfg.Rule{{RHS: []forest.Symbol{forest.Word(0)}}}}},
		"score":      {CFG: &cfg.Grammar{Names: names, Rules: []cfg.Rule{{Score: math.NaN()}}}},
	} {
		_, err := espalier.NewParser(g, nil, espalier.Options{})
		require.Error(t, err, name)
	}
	g := grammarOf(t, "S -> S 'a' | 'a'")
	for _, algorithm := range []espalier.Algorithm{espalier.Auto, espalier.CKY, espalier.Unfold} {
		_, err := parserOf(t, g, nil, espalier.Options{Algorithm: algorithm}).Parse(t.Context(), espalier.Input{Forest: g.CFG.Forest()})
		require.ErrorContains(t, err, "S -> S")
	}
}

func TestGainingCycleNamesTheOptionBehindIt(t *testing.T) {
	g := grammarOf(t, "S -> S 'a' [.5] | 'a' [.5]")
	for flag, o := range map[string]espalier.Options{
		"Options.WordPenalty":  {Prefix: true, WordPenalty: 1},
		"Options.GrammarScale": {Prefix: true, GrammarScale: new(-1.0)},
	} {
		_, err := parserOf(t, g, nil, o).Parse(t.Context(), espalier.Sentence("a"))
		require.ErrorContains(t, err, flag)
		require.ErrorAs(t, err, new(*forest.UnboundedError))
	}
}
