package espalier_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
)

// A deterministic lattice must remember which of the last 13 words were an a.
func TestAForestThatDeterminisesBadlyIsUnfoldedPlainly(t *testing.T) {
	in := inputOf(t, "S -> "+strings.Repeat("Maybe ", 40)+"'a'"+strings.Repeat(" Word", 12)+"\nMaybe -> Word | [0.5]\nWord -> 'a' | 'b'")
	g := grammarOf(t, "S -> S S [0.5] | 'a' [0.3] | 'b' [0.2]")
	for _, algorithm := range []espalier.Algorithm{espalier.Auto, espalier.Unfold} {
		result, err := parserOf(t, g, nil, espalier.Options{Algorithm: algorithm, Total: true}).Parse(t.Context(), in)
		require.NoError(t, err)
		require.True(t, result.Exact)
		require.Equal(t, strings.Repeat("a", 13), strings.Join(result.Best[0].Words, ""))
		require.Less(t, result.Stats.Items, 20_000)
	}
}

func TestWhatNeedsAnUnknownWordIsNotUnfolded(t *testing.T) {
	rules := "S -> 'a' | 'a' A0\nA40 -> 'z'\n"
	for i := range 40 {
		rules += fmt.Sprintf("A%d -> A%d A%[2]d\n", i, i+1)
	}
	p := parserOf(t, grammarOf(t, "S -> 'a'"), nil, espalier.Options{Algorithm: espalier.Unfold, Count: true})
	result, err := p.Parse(t.Context(), inputOf(t, rules))
	require.NoError(t, err)
	require.Equal(t, "1", result.Count.String())
}

// manyWords has 72 places, too many to be unfolded without trying another method first.
const manyWords = "S -> R R R\nR -> Q Q Q\nQ -> P P P P\nP -> W W\nW -> 'a' [.25] | 'b' [.5]"

// fieldsOf shows everything in a result but the work done.
func fieldsOf(result espalier.Result) (fields []string) {
	for _, c := range result.Best {
		fields = append(fields, fmt.Sprintf("%.6f %.6f %.6f", c.Score, c.InputScore, c.ModelScore),
			fmt.Sprint(c.Words, c.Tree, c.InputTree, c.Outputs), fmt.Sprint(c.Derivation))
	}
	return append(fields, fmt.Sprint(result.Empty, result.Exact, result.Message))
}

func TestEveryMethodGivesTheSameFields(t *testing.T) {
	// A grammar of this many rules is taken for a treebank's, and searched.
	var rules, alternatives string
	for i := range 2100 {
		words := strings.Repeat(" z", 1+i%50) + strings.Repeat(" y", i/50)
		rules += "\nZ ->" + strings.NewReplacer("z", "'z'", "y", "'y'").Replace(words)
		alternatives += " |" + words
	}
	for _, c := range []struct{ method, grammar string }{
		{"segments", sameLanguage["CFG"]},
		{"segments", sameLanguage["ID/LP"]},
		{"segments", sameLanguage["extended"]},
		{"search", "#JSGF V1.0;\ngrammar g;\npublic <s> = a <s> {more} b | a b {last} | <z>;\n<z> = z" + alternatives + ";"},
		{"search", sameLanguage["CFG"] + " | Z" + rules},
		{"search", sameLanguage["TAG"]},
		{"search", sameLanguage["automaton"]},
	} {
		g, in := grammarOf(t, c.grammar), inputOf(t, manyWords)
		want, err := parserOf(t, g, nil, espalier.Options{InputTree: true, Algorithm: espalier.Unfold}).Parse(t.Context(), in)
		require.NoError(t, err)
		require.Equal(t, "minimize+bounded", want.Stats.Method)
		require.InDelta(t, 36*math.Log(.25*.5), want.Best[0].InputScore, 1e-9)

		got, err := parserOf(t, g, nil, espalier.Options{InputTree: true}).Parse(t.Context(), in)
		require.NoError(t, err)
		assert.Equal(t, c.method, got.Stats.Method, "%.40s", c.grammar)
		assert.Equal(t, fieldsOf(want), fieldsOf(got), "%.40s", c.grammar)
	}
}
