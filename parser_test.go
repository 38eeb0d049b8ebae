package espalier_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
)

func TestRescoreLeavesTheGrammarOut(t *testing.T) {
	p := parserOf(t, grammarOf(t, "S -> 'x' 'y'"), nil, espalier.Options{Edits: 1, WordPenalty: 1})
	rescored, _, err := p.Rescore(t.Context(), inputOf(t, "S -> 'a' '<?>'"))
	require.NoError(t, err)
	require.NotNil(t, rescored.Forest)
	best, err := rescored.Forest.Best(t.Context())
	require.NoError(t, err)
	require.Equal(t, []string{"a", "<?>"}, best.Words())
	require.InDelta(t, 2, best.Score(), 1e-9)
}

func TestAnUngrammaticalInputHasNoPosteriors(t *testing.T) {
	l, result, err := parserOf(t, grammarOf(t, "S -> 'a'"), nil, espalier.Options{}).Posteriors(t.Context(), espalier.Sentence("a", "a"))
	require.NoError(t, err)
	require.True(t, result.Empty)
	require.Empty(t, testkit.Paths(l, 9))
}

func TestARepairedCandidateHasItsInputTree(t *testing.T) {
	g := grammarOf(t, "S -> 'a' 'b'")
	for source, want := range map[string]string{
		"N -> 'a' 'c'":                        "(N a c)",
		"N -> 'b' 'a'":                        "(N b a)",
		"N -> 'a'":                            "(N a)",
		"N -> 'a' 'c' 'b'":                    "(N a c b)",
		"N -> 'a' X\nX -> '<?>'":              "(N a (X <?>))",
		"N -> 'a' '<*>' 'b'":                  "(N a <*> b)",
		"N -> 'a' 'c' [.1] | M\nM -> 'a' 'c'": "(N (M a c))",
	} {
		result, err := parserOf(t, g, nil, espalier.Options{Edits: 1, InputTree: true}).Parse(t.Context(), inputOf(t, source))
		require.NoError(t, err)
		require.Equal(t, want, result.Best[0].InputTree.String(), source)
	}
}

func TestABeamThatDropsNothingLeavesTheResultExact(t *testing.T) {
	for form, candidates := range sameCandidates {
		for beam, exact := range map[float64]bool{1e9: true, 1: false} {
			result, err := parserOf(t, nil, nil, espalier.Options{Beam: &beam}).Parse(t.Context(), inputOf(t, candidates))
			require.NoError(t, err)
			require.Equal(t, exact, result.Exact, form)
			require.Equal(t, exact, result.Message == "", form)
		}
	}
}

func TestIntersectGivesTheSumsAskedFor(t *testing.T) {
	p := parserOf(t, grammarOf(t, "S -> S S [.5] | 'a'"), nil, espalier.Options{Total: true, Count: true})
	_, result, err := p.Intersect(t.Context(), espalier.Sentence("a", "a", "a"))
	require.NoError(t, err)
	require.Equal(t, "2", result.Count.String())
	require.InDelta(t, math.Log(.5), *result.Total, 1e-9)
}

func TestCheckNeverDependsOnWeights(t *testing.T) {
	in := inputOf(t, "S -> A A | A A | A A | A A\nA -> B | B B [0.5] | B B B [0.2]\nB -> 'a' | 'a' 'a' [0.5]")
	padding := ""
	for i := range 2100 { // so that the forest is searched
		padding += "\nS -> 'z'" + strings.Repeat(" 'z'", i%50) + strings.Repeat(" 'y'", i/50)
	}
	for _, source := range []string{"(S a)\n(S S* a)\n(S S*) [2]", "S -> 'a' | S 'a' | S [2]" + padding} {
		result, err := parserOf(t, grammarOf(t, source), nil, espalier.Options{}).Check(t.Context(), in)
		require.NoError(t, err)
		require.False(t, result.Empty)
		require.Equal(t, "search", result.Stats.Method)
	}
}

func TestAWorkLimitCoversEveryMethod(t *testing.T) {
	p := parserOf(t, grammarOf(t, "S -> S S | 'a' | 'b' | 'c'"), nil, espalier.Options{Count: true})
	for _, in := range []espalier.Input{inputOf(t, manyWords), espalier.Sentence(strings.Fields(strings.Repeat("a ", 60))...)} {
		ctx := espalier.WithWorkLimit(t.Context(), 1000)
		_, err := p.Parse(ctx, in)
		require.ErrorIs(t, err, espalier.ErrLimit)
		require.Zero(t, espalier.WorkLeft(ctx))
	}
}

func TestEffortDecidesWhatIsFound(t *testing.T) {
	p := parserOf(t, grammarOf(t, "S -> S S | 'a' | 'b' | 'c'"), nil, espalier.Options{Count: true, Exact: true})
	result, err := p.Parse(t.Context(), inputOf(t, manyWords))
	require.NoError(t, err)
	require.NotNil(t, result.Count)

	lazy, err := p.With(espalier.Options{Count: true, Exact: true, Effort: 1e-6})
	require.NoError(t, err)
	_, err = lazy.Parse(t.Context(), inputOf(t, manyWords))
	require.ErrorIs(t, err, espalier.ErrLimit)
}

func TestWithChangesOnlyItsOwnOptions(t *testing.T) {
	p := parserOf(t, grammarOf(t, "S -> 'a' [.5]"), nil, espalier.Options{})
	doubled, err := p.With(espalier.Options{GrammarScale: new(2.0), FoldCase: true})
	require.NoError(t, err)
	result, err := doubled.Parse(t.Context(), espalier.Sentence("A"))
	require.NoError(t, err)
	require.InDelta(t, math.Log(.25), result.Best[0].Score, 1e-9)

	result, err = p.Parse(t.Context(), espalier.Sentence("A"))
	require.NoError(t, err)
	require.True(t, result.Empty)
}

func TestABadOptionIsNamed(t *testing.T) {
	for option, o := range map[string]espalier.Options{
		"K":         {K: -1},
		"Effort":    {Effort: math.NaN()},
		"LMScale":   {LMScale: new(1e99)},
		"Beam":      {Beam: new(1.0), Exact: true},
		"Algorithm": {Algorithm: espalier.CKY},
	} {
		_, err := espalier.NewParser(nil, nil, o)
		var fault *espalier.OptionError
		require.ErrorAs(t, err, &fault)
		require.Equal(t, option, fault.Option)
		require.NotContains(t, err.Error(), "--")
	}
}
