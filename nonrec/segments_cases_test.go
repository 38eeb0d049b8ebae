package nonrec

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/nonrec/internal/fixture"
)

func TestSegmentCases(t *testing.T) {
	cases := []struct{ name, forest, grammar, count, tree string }{
		{"rule 14 with a context", "A -> B; B -> C; C -> 'a' 'a'", "S -> S X | 'a'; X -> 'a'", "1", "(S (S a) (X a))"},
		{"equal stacks combine once", "A -> 'a' 'b'", "S -> X Y; X -> 'a'; Y -> 'b'", "1", "(S (X a) (Y b))"},
		{"a node in two contexts", "A -> 'x' B | 'y' B; B -> 'a' 'a'", "S -> 'x' P | 'y' P [0.5]; P -> 'a' 'a'", "2", "(S x (P a a))"},
		{"a rule listed twice", "A -> 'a' | 'a'", "S -> 'a' | 'a' | 'a'", "6", "(S a)"},
		{"the empty sentence", "A -> B B | 'b'; B -> '' | ''", "S -> X X; X -> '' | 'a'", "4", "(S (X) (X))"},
		{"an empty rule in the grammar", "A -> 'a'", "S -> 'a' B; B -> 'b' | ''", "1", "(S a (B))"},
		{"60 optional words", "A ->" + strings.Repeat(" B", 60) + "; B -> 'a' | ''", "S -> 'a' 'a' 'a'", "34220", "(S a a a)"},
		{"60 optional phrases", "A -> 'a' 'a' 'a'", "S ->" + strings.Repeat(" B", 60) + "; B -> 'a' | ''", "34220", ""},
		{"every bracketing", "A ->" + strings.Repeat(" B", 10) + "; B -> C C; C -> 'a' 'a'", "S -> S S | 'a'", "680425371729975800390", ""},
		{"a unary cycle", "A -> 'a'", "S -> S [.5] | 'a' [.5]", "<nil>", "(S a)"},
		{"a forest as the grammar", "A -> B B; B -> 'a' | 'b' 'c'", "S -> X 'c'; X -> 'a' 'b' | 'a' | 'c' 'b'", "1", "(S (X a b) c)"},
		{"no word in common", "A -> 'a'", "S -> 'b'", "0", ""},
		{"a grammar of no sentence", "A -> 'a' | ''", "S -> S 'a'", "0", ""},
		{"a forest of no sentence", "A -> 'a' Undefined", "S -> 'a' | ''", "0", ""},
		{"2^40 words that fail at once", fixture.DoublingRules(40), "S -> 'a' 'a' 'a'", "0", ""},
	}
	forEachSegmentAlgorithm(t, func(t *testing.T, a segmentAlgorithm) {
		for _, c := range cases {
			f, g := fixture.Grammar(t, c.forest).Forest(), Compile(fixture.Grammar(t, c.grammar))
			parses, _, err := a.parse(t.Context(), f, g)
			require.NoError(t, err, c.name)
			count, err := parses.Count(t.Context())
			require.NoError(t, err, c.name)
			require.Equal(t, c.count, count.String(), c.name)
			nonEmpty, _, err := Recognize(t.Context(), f, g, a.earley)
			require.NoError(t, err, c.name)
			require.Equal(t, c.count != "0", nonEmpty, c.name)
			if c.tree != "" {
				best, err := parses.Best(t.Context())
				require.NoError(t, err, c.name)
				require.Equal(t, c.tree, best.Tree().String(), c.name)
			}
		}
	})
}

func TestEarleySharesAPhraseAmongAllItsUses(t *testing.T) {
	rules := fixture.Grammar(t, fixture.DoublingRules(40))
	parses, stats, err := Earley(t.Context(), rules.Forest(), Compile(rules))
	require.NoError(t, err)
	count, err := parses.Count(t.Context())
	require.NoError(t, err)
	require.Equal(t, "1", count.String())
	require.Less(t, stats.Items, 100_000)
}

func TestSegmentsKeepTheInputsModelScoresAndDerivation(t *testing.T) {
	f := fixture.Grammar(t, "Top -> Maybe Noun Maybe [0.5]; Maybe -> [0.25] | 'big'; Noun -> 'dog'").Forest()
	f = f.Reweight(func(e int32) forest.Weight { return forest.Weight{Input: f.Weight(e).Input, Model: -1} })
	forEachSegmentAlgorithm(t, func(t *testing.T, a segmentAlgorithm) {
		parses, _, err := a.parse(t.Context(), f, Compile(fixture.Grammar(t, "S -> 'big' 'dog' [0.1]")))
		require.NoError(t, err)
		best, err := parses.Best(t.Context())
		require.NoError(t, err)
		require.InDelta(t, math.Log(0.125), best.Input, 1e-12)
		require.InDelta(t, math.Log(0.1)-4, best.Model, 1e-12)
		source, err := InputDerivation(best, f)
		require.NoError(t, err)
		require.Equal(t, "(Top (Maybe big) (Noun dog) (Maybe))", source.Tree().String())
		_, err = InputDerivation(best, fixture.Grammar(t, "A -> 'big' 'dog'").Forest())
		require.ErrorContains(t, err, "not a segment parse of this forest")
	})
}

func TestRecursiveForestsAreRefusedWithTheirCycle(t *testing.T) {
	require.NoError(t, Validate(fixture.Grammar(t, "S -> A A | ''; A -> 'a' Undefined")))
	for rules, cycle := range map[string]string{
		"S -> S 'a' | 'a'":                         "S -> S",
		"S -> A; A -> 'a' | B 'b'; B -> C; C -> A": "A -> B -> C -> A",
		"S -> 'a'; L -> L 'b'":                     "L -> L",
	} {
		var recursion *RecursionError
		require.ErrorAs(t, Validate(fixture.Grammar(t, rules)), &recursion)
		require.Equal(t, strings.Split(cycle, " -> "), recursion.Cycle)
		require.ErrorContains(t, recursion, cycle)
	}
	rules := fixture.Grammar(t, "S -> S 'a' | 'a'")
	require.True(t, math.IsInf(CountSegments(rules.Forest()), 1))
	forEachSegmentAlgorithm(t, func(t *testing.T, a segmentAlgorithm) {
		_, _, err := a.parse(t.Context(), rules.Forest(), Compile(rules))
		require.ErrorContains(t, err, "recursive: S -> S")
		_, _, err = Recognize(t.Context(), rules.Forest(), Compile(rules), a.earley)
		require.ErrorContains(t, err, "recursive: S -> S")
	})
}

func TestEnumerateListsDerivationsInOrder(t *testing.T) {
	f := fixture.Grammar(t, "S -> A A [2] | 'c'; A -> 'a' [3] | ''").Forest()
	var listed []string
	for words, score := range Enumerate(f) {
		listed = append(listed, fmt.Sprintf("%v %.0f", words, math.Exp(score)))
	}
	require.Equal(t, []string{"[a a] 18", "[a] 6", "[a] 6", "[] 2", "[c] 1"}, listed)
	require.Equal(t, 3, StackBound(f), "a start rule, S and A")
}

func TestSegmentsStopAtLimits(t *testing.T) {
	f := fixture.DoublingForest(t, 40)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	forEachSegmentAlgorithm(t, func(t *testing.T, a segmentAlgorithm) {
		for _, rules := range []string{"S -> S S | 'a'", "S -> S 'a' | 'a'", "S -> 'a' S | 'a'"} {
			g, limited := Compile(fixture.Grammar(t, rules)), budget.WithWork(t.Context(), 500_000)
			_, stats, err := a.parse(limited, f, g)
			require.True(t, budget.Exceeded(err, budget.Work), "%s: %v", rules, err)
			require.Positive(t, stats.Items)
			_, _, err = Recognize(limited, f, g, a.earley)
			require.True(t, budget.Exceeded(err, budget.Work), "%s: %v", rules, err)
		}
		g := Compile(fixture.Grammar(t, "S -> S 'a' | 'a'"))
		_, _, err := a.parse(budget.WithMemory(t.Context(), 32<<20), f, g)
		require.True(t, budget.Exceeded(err, budget.Memory), "%v", err)
		_, _, err = a.parse(t.Context(), f, Compile(fixture.Grammar(t, "S -> S S | 'a'")))
		require.ErrorContains(t, err, "a sentence of 1.1e+12 words", "with no limit in the context")
		_, _, err = a.parse(cancelled, f, g)
		require.ErrorIs(t, err, context.Canceled)
		_, _, err = a.parse(t.Context(), fixture.DoublingForest(t, 70), g)
		require.ErrorContains(t, err, "2^53 words")
	})
}

func TestTooManySegmentsAreRefusedByTheirCount(t *testing.T) {
	g := fixture.DataGrammar(t, "gum/gum.pcfg")
	f := fixture.WithUnknowns(fixture.TranslationForest(t, "bn-hiero-11"), g)
	require.Greater(t, CountSegments(f), 1e14)
	_, stats, err := CKY(budget.WithWork(t.Context(), 100_000), f, Compile(g))
	require.True(t, budget.Exceeded(err, budget.Size), "%v", err)
	require.Zero(t, stats)
}

// The whole intersection of zh-dpmert-0 takes gigabytes, and Earley's of
// bn-hiero-23 seconds. A beam that holds the winner must give the same best.
func TestSegmentsOnTranslationForests(t *testing.T) {
	t.Parallel()
	g, rows := fixture.DataGrammar(t, "gum/gum.pcfg"), testkit.Table(t, "forests/expected-pcfg.tsv")
	for _, c := range []struct {
		name      string
		algorithm segmentAlgorithm
		beam      float64
	}{
		{"bn-hiero-23", segmentAlgorithms[0], math.Inf(1)},
		{"bn-hiero-23", segmentAlgorithms[1], 4},
		{"zh-dpmert-0", segmentAlgorithms[0], 5},
	} {
		row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == c.name })]
		want, err := strconv.ParseFloat(row[3], 64)
		require.NoError(t, err)
		f, err := fixture.TranslationForest(t, c.name).Prune(t.Context(), c.beam)
		require.NoError(t, err)
		parses, _, err := c.algorithm.parse(t.Context(), fixture.WithUnknowns(f, g), Compile(g))
		require.NoError(t, err)
		best, err := parses.WithWords(f.Words()).Best(t.Context())
		require.NoError(t, err)
		require.InDelta(t, want, best.Score(), 1e-4, c)
		require.Equal(t, row[6], strings.Join(best.Words(), " "), c)
	}
}
