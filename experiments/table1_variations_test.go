package experiments

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/nonrec"
)

// sampleTrial has a small forest with words that the grammar lacks.
func sampleTrial(t *testing.T) trial {
	g, err := sampleGrammar("table1/grammar.cfg")
	require.NoError(t, err)
	input, err := sampleGrammar("table1/matched/matched1.forest")
	require.NoError(t, err)
	return trial{forest: input.CFG.Forest(), grammar: g.CFG}
}

func TestCountSegmentsAgreesWithTheParser(t *testing.T) {
	f := sampleTrial(t).forest
	// With a category for each word and no rule that applies to it, CKY has one item for each bordering segment.
	var rules strings.Builder
	for i, word := range f.Words() {
		fmt.Fprintf(&rules, "S -> 'never' W%d\nW%d -> %q\n", i, i, word)
	}
	g, err := readCFG(rules.String())
	require.NoError(t, err)
	_, stats, err := nonrec.CKY(t.Context(), f, nonrec.Compile(g))
	require.NoError(t, err)
	assert.Equal(t, segmentCounts{all: stats.Segments, bordering: stats.Items}, countSegments(f, f.Words()))

	some := countSegments(f, f.Words()[:10])
	others := countSegments(f, f.Words()[10:])
	assert.Positive(t, min(some.all, others.all))
	assert.Equal(t, stats.Segments, some.all+others.all)
}

func TestShapesKeepStringsAndStates(t *testing.T) {
	f := sampleTrial(t).forest
	want, err := sizeForest(t.Context(), "", f)
	require.NoError(t, err)
	for i, change := range []func(*forest.Forest) *forest.Forest{
		flattenSequences, inlineWords, inlineAlternatives, unshareSequences,
	} {
		got, err := sizeForest(t.Context(), "", change(f))
		require.NoError(t, err)
		assert.Equal(t, want.strings, got.strings, "shape %d", i)
		assert.Equal(t, want.states, got.states, "shape %d", i)
		assert.NotEqual(t, want.nonterminals, got.nonterminals, "shape %d", i)
	}
}

func TestOnlyTheVocabularyChangesTheParses(t *testing.T) {
	parses := func(tried trial) run {
		r, err := compile(tried.grammar).intersect(t.Context(), segmentCKY, tried.forest)
		require.NoError(t, err)
		return r
	}
	plain := sampleTrial(t)
	want := parses(plain)
	for _, v := range variations() {
		changed := plain
		require.NoError(t, v.apply(t.Context(), &changed))
		got := parses(changed)
		assert.Equal(t, map[string]int{"all_words": 1, "few_words": -1}[v.key], got.parses.Cmp(want.parses), v.key)
		if slices.Contains([]string{"all_words", "undropped"}, v.key) {
			assert.EqualValues(t, nonrec.CountSegments(plain.forest), got.segments, "%s drops no rule", v.key)
		}
	}
	assert.Equal(t, sampleTrial(t).grammar, plain.grammar, "the variations share the grammar")
}
