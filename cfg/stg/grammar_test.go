package stg

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
)

func TestCounts(t *testing.T) {
	for _, c := range []struct{ name, rules, words, count string }{
		{"ambiguous expression", "S -> A* A*; A -> 'a'", "a a a", "1"},
		{"equal branches", "S -> ('a' | 'a')", "a", "1"},
		{"ambiguous head", "S -> A* @A A*; A -> 'a'", "a a a", "1"},
		{"a head in each branch", "S -> (@'a' 'b' | 'a' @'c' | 'a' @'b')", "a b", "1"},
		{"a plain rule twice", "S -> 'a' | 'a'", "a", "2"},
		{"a regular rule twice", "S -> 'a'+; S -> 'a'+", "a a", "2"},
		{"an ID rule twice", "S -> {'a', 'b'} | {'b', 'a'}", "a b", "2"},
		{"repeated children", "S -> {A, @A, B, A}; A -> 'a'; B -> 'a'", "a a a a", "4"},
		{"transitive through an absent symbol", "S -> {'a', 'c'}; %lp 'a' < B; %lp B < 'c'", "c a", "0"},
		{"lists in %lp", "S -> {A, B, C}; A -> 'a'; B -> 'a'; C -> 'a'; %lp A, B < C", "a a a", "2"},
		{"%lp leaves other rules alone", "S -> 'b' 'a'; %lp 'a' < 'b'", "b a", "1"},
		{"empty rules", "S -> 'a' B C; B -> 'b' | ''; C -> { }", "a", "1"},
		{"empty children in an ID rule", "S -> {E, 'a'}; E ->", "a", "2"},
		{"a star over the empty string", "S -> ('a'? | '')*", "a a", "1"},
		{"a star over an empty child", "S -> A*; A -> 'a' |", "a", "inf"},
		{"no words", "S -> 'a'*", "", "1"},
		{"Catalan", "S -> S S | 'a'", strings.Repeat("a ", 40), "680425371729975800390"},
		{"names like operators", "S -> @NP , NP+VP*; @NP -> 'a'; , -> ','; NP+VP -> 'b'", "a , b b", "1"},
		{"continued lines", "S -> ('a' \\;'b'; | 'c')+", "c a b", "1"},
		{"constraints on rules", "S -> S S | 'a'; %all S -> not child(S and child(S))", "a a a a a", "1"},
		{"any label as the root", "%labels A B 'a'; %all A or B -> child('a')", "a", "2"},
		{"a root formula over rules", "A -> 'a'; %labels B; %root B; %all B -> child(A)", "a", "1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for name, parse := range parsers(t, mustRead(t, c.rules)) {
				assert.Equal(t, c.count, count(t, mustParse(t, parse, sentence(c.words))), name)
			}
		})
	}
}

func TestPrecedenceLeavesThreeOrders(t *testing.T) {
	for name, parse := range parsers(t, mustRead(t, "S -> { 'a', 'b', 'c' }; %lp 'a' < 'b'")) {
		var trees []string
		for d, err := range mustParse(t, parse, anyString("a", "b", "c")).Derivations(t.Context()) {
			require.NoError(t, err)
			trees = append(trees, d.Tree().String())
		}
		assert.ElementsMatch(t, []string{"(S a b c)", "(S a c b)", "(S c a b)"}, trees, name)
	}
}

func TestTotalOverAnEmptyChildUnderAStar(t *testing.T) {
	// Either side of the a, any number of empty children weigh 1/(1-0.5).
	for name, parse := range parsers(t, mustRead(t, "S -> A* [0.1]; A -> 'a' [0.5] | [0.5]")) {
		total, err := mustParse(t, parse, sentence("a")).Total(t.Context())
		require.NoError(t, err)
		assert.InDelta(t, 0.1*2*0.5*2, math.Exp(total), 1e-9, name)
	}
}

func TestHeadCornerStartsRulesAtTheirHeads(t *testing.T) {
	// There is no b, so a rule headed by it makes no item at all.
	for rules, started := range map[string]bool{
		"S -> 'a' 'a' 'b'": true, "S -> 'a' 'a' @'b'": false,
		"S -> 'a'+ 'b'": true, "S -> 'a'+ @'b'": false,
		"S -> {'a', 'a', 'b'}": true, "S -> {'a', 'a', @'b'}": false,
		"S -> 'a'+ @'b'; %all 'a' -> next(true)": false,
	} {
		_, items, err := mustRead(t, rules).HeadCorner(t.Context(), sentence("a a"))
		require.NoError(t, err)
		assert.Equal(t, started, items > 0, rules)
	}
}

// freeOrder returns an ID rule of n distinct children, and their words backwards.
func freeOrder(t testing.TB, n int) (g *Grammar, words []string) {
	t.Helper()
	var children, lexicon []string
	for i := range n {
		children, words = append(children, fmt.Sprint("C", i)), append(words, fmt.Sprint("w", i))
		lexicon = append(lexicon, fmt.Sprintf("C%d -> 'w%[1]d'", i))
	}
	slices.Reverse(words)
	return mustRead(t, "S -> {"+strings.Join(children, ",")+"};"+strings.Join(lexicon, ";")), words
}

func TestLongIDRulesTakeLinearlyManyItems(t *testing.T) {
	for _, n := range []int{12, 64} {
		g, words := freeOrder(t, n)
		for _, parse := range []parser{g.Intersect, g.HeadCorner} {
			f, items, err := parse(t.Context(), sentence(strings.Join(words, " ")))
			require.NoError(t, err)
			assert.Equal(t, "1", count(t, f))
			assert.LessOrEqual(t, items, 3*n+1)
		}
	}
}

func TestAllOrdersOfTwelveChildren(t *testing.T) {
	g, words := freeOrder(t, 12)
	for _, parse := range []parser{g.Intersect, g.HeadCorner, viaPlain(t, g, g.Expand)} {
		assert.Equal(t, "479001600", count(t, mustParse(t, parse, anyString(words...))))
	}
	_, err := g.Flatten(t.Context())
	assert.True(t, budget.Exceeded(err, budget.Size), "%v", err)

	g, _ = freeOrder(t, 6)
	plain, err := g.Flatten(t.Context())
	require.NoError(t, err)
	assert.Len(t, plain.Rules, 720+6)
	assert.Equal(t, g.Names(), plain.Names)
}

func TestExpansionIsReadBack(t *testing.T) {
	g := mustRead(t, "S -> S~1* 'b' [0.5]; S~1 -> 'a' | 'c'; %all S~1 and child('c') -> next('b')")
	plain, err := g.Expand(t.Context())
	require.NoError(t, err)
	var written strings.Builder
	require.NoError(t, plain.Write(&written))
	again := mustRead(t, written.String())
	d := best(t, g.Restore(mustParse(t, again.Intersect, sentence("a c b"))))
	assert.Equal(t, "(S (S~1 a) (S~1 c) b)", d.Tree().String())
	assert.InDelta(t, math.Log(0.5), d.Model, 1e-12)
	assert.True(t, mustParse(t, again.Intersect, sentence("c a b")).Empty())
}

func TestStartDefectsAndSizes(t *testing.T) {
	g := mustRead(t, "N -> 'x' | L | U; S -> N+ | {N, N}; L -> L 'b'")
	assert.Equal(t, []string{
		"U is used but undefined; add rules, or quotes around a word",
		"L derives nothing: every rule needs a symbol that never ends in words",
		"S is unreachable from the start, N; GrammarOptions.Start chooses another",
	}, g.Defects())
	assert.Contains(t, mustRead(t, "S -> S+").Defects()[1], "no sentence at all")
	assert.Equal(t, []string{"x", "b"}, g.Vocabulary())
	assert.Subset(t, g.Sizes(), map[string]int{"nonterminals": 4, "words": 2, "rules": 6, "regular_rules": 1, "id_rules": 1})

	fromS, err := g.WithStart("S")
	require.NoError(t, err)
	assert.Equal(t, "2", count(t, mustParse(t, fromS.Intersect, sentence("x x"))))
	assert.Equal(t, "0", count(t, mustParse(t, g.Intersect, sentence("x x"))))
	_, err = g.WithStart("T")
	assert.ErrorContains(t, err, `"T" is not in the grammar, which starts at N`)
}

func TestLongestPrefix(t *testing.T) {
	g := mustRead(t, "S -> 'a'+ X | 'a' 'c' Dead; X -> {'b', 'd', 'e'}; Dead -> Dead; %lp 'd' < 'e'")
	for words, want := range map[string]string{"a a b e d": "a a b", "a c": "a", "a unknown b": "a", "b": "", "a d e b": "a d e b"} {
		got, err := g.LongestPrefix(t.Context(), sentence(words))
		require.NoError(t, err)
		assert.Equal(t, want, strings.Join(got, " "))
	}
	_, err := g.LongestPrefix(t.Context(), anyString("a"))
	assert.NoError(t, err)
}

func TestLimitsAreErrors(t *testing.T) {
	g, words := freeOrder(t, 40)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, parse := range []parser{g.Intersect, g.HeadCorner} {
		_, _, err := parse(budget.WithWork(t.Context(), 100_000), anyString(words...))
		assert.True(t, budget.Exceeded(err, budget.Work), "%v", err)
		_, _, err = parse(cancelled, anyString(words...))
		assert.ErrorIs(t, err, context.Canceled)
	}
	_, err := g.Expand(t.Context())
	assert.True(t, budget.Exceeded(err, budget.Size), "%v", err)
}

func TestAGrammarIsSafeToShare(t *testing.T) {
	for _, constraint := range []string{"", "%all A -> later(B)"} {
		g := mustRead(t, "S -> {A, B, C}; A -> 'a'+; B -> 'a'; C -> 'a'? @'a';"+constraint)
		counts := make([]string, 8)
		var group errgroup.Group
		for i := range counts {
			group.Go(func() error {
				f, _, err := []parser{g.Intersect, g.HeadCorner}[i%2](t.Context(), sentence("a a a a"))
				if err == nil {
					n, _ := f.Count(t.Context())
					counts[i] = n.String()
				}
				return err
			})
		}
		require.NoError(t, group.Wait())
		assert.Equal(t, []string{map[bool]string{true: "12", false: "6"}[constraint == ""]}, slices.Compact(counts))
	}
}

// countedSentences reads a file of lines COUNT : words.
func countedSentences(t testing.TB, name string) (counts, sentences []string) {
	t.Helper()
	for _, row := range testkit.Table(t, name) {
		number, words, _ := strings.Cut(row[0], " : ")
		if _, err := strconv.Atoi(number); err == nil {
			counts, sentences = append(counts, number), append(sentences, words)
		}
	}
	require.NotEmpty(t, counts)
	return counts, sentences
}

func TestCountsOfRealGrammars(t *testing.T) {
	for _, name := range []string{"grammars/atis", "grammars/commandtalk"} {
		g, _, err := Read(testkit.Open(t, name+".cfg"), name)
		require.NoError(t, err)
		plain, _, err := cfg.Read(testkit.Open(t, name+".cfg"), name)
		require.NoError(t, err)
		counts, sentences := countedSentences(t, name+"_sentences.txt")
		for _, parse := range []parser{g.Intersect, FromCFG(plain).HeadCorner} {
			for i, words := range sentences {
				assert.Equal(t, counts[i], count(t, mustParse(t, parse, sentence(words))), words)
			}
		}
	}
}
