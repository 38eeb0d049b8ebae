package experiments

import (
	"context"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/experiments/internal/generator"
	"github.com/espalier/espalier/forest"
)

// trial is a forest, a grammar, and a way to count the work of parsing.
type trial struct {
	forest    *forest.Forest
	grammar   *cfg.Grammar
	firstOnly bool
	// segments, if set, replaces the parser's own count.
	segments *int
}

// variation changes one thing in which our experiment may differ from the paper's.
type variation struct {
	key, heading string
	apply        func(context.Context, *trial) error
}

func variations() []variation {
	return []variation{
		{key: "none", heading: "none", apply: func(context.Context, *trial) error { return nil }},
		{key: "first", heading: "stop at the first parse", apply: stopAtFirst},
		{key: "bordering", heading: "only segments in Begin and End", apply: countBordering},
		{key: "chomsky", heading: "Chomsky normal form", apply: normaliseGrammar},
		{key: "undropped", heading: "keep rules with unknown words", apply: keepUnknown},
		{key: "all_words", heading: "grammar has every word", apply: addSynonyms},
		{key: "few_words", heading: "grammar has no synonyms", apply: removeSynonyms},
		{key: "flat", heading: "flat sequences", apply: reshape(flattenSequences)},
		{key: "inline_words", heading: "words directly in rules", apply: reshape(inlineWords)},
		{key: "inline_sequences", heading: "sequences directly in choices", apply: reshape(inlineAlternatives)},
		{key: "unshared", heading: "no sequence shared", apply: reshape(unshareSequences)},
	}
}

func stopAtFirst(_ context.Context, t *trial) error {
	t.firstOnly = true
	return nil
}

func countBordering(_ context.Context, t *trial) error {
	segments := countSegments(withoutUnknown(t.forest, t.grammar.Words), t.grammar.Words)
	t.segments = &segments.bordering
	return nil
}

func normaliseGrammar(ctx context.Context, t *trial) (err error) {
	t.grammar, err = t.grammar.Chomsky(ctx)
	return err
}

// keepUnknown leaves out only the segments of unknown words, which is all that the paper says it does.
// The parsers drop no rule once the grammar mentions every word, here in a rule that cannot apply.
func keepUnknown(_ context.Context, t *trial) error {
	segments := countSegments(t.forest, t.grammar.Words)
	t.segments = &segments.all
	g := *t.grammar
	rule := cfg.Rule{LHS: g.Start}
	for _, word := range slices.Concat([]string{"never said"}, unknownWords(t.forest, g.Words)) {
		rule.RHS = append(rule.RHS, addWord(&g, word))
	}
	g.Rules = append(slices.Clip(g.Rules), rule)
	t.grammar = &g
	return nil
}

// addSynonyms lets each unknown word stand wherever its commonest synonym does.
func addSynonyms(_ context.Context, t *trial) error {
	g := *t.grammar
	g.Rules = slices.Clip(g.Rules)
	commonest := generator.Commonest()
	for _, word := range unknownWords(t.forest, g.Words) {
		added := addWord(&g, word)
		isModel := func(s forest.Symbol) bool { return s.IsWord() && g.Words[s.WordIndex()] == commonest[word] }
		for _, rule := range t.grammar.Rules {
			if at := slices.IndexFunc(rule.RHS, isModel); at >= 0 {
				rule.RHS = slices.Clone(rule.RHS)
				rule.RHS[at] = added
				g.Rules = append(g.Rules, rule)
			}
		}
	}
	t.grammar = &g
	return nil
}

func removeSynonyms(_ context.Context, t *trial) error {
	g := *t.grammar
	commonest := generator.Commonest()
	isSynonym := func(s forest.Symbol) bool { return s.IsWord() && commonest[g.Words[s.WordIndex()]] != "" }
	g.Rules = slices.DeleteFunc(slices.Clone(g.Rules), func(rule cfg.Rule) bool {
		return slices.ContainsFunc(rule.RHS, isSynonym)
	})
	t.grammar = &g
	return nil
}

func reshape(change func(*forest.Forest) *forest.Forest) func(context.Context, *trial) error {
	return func(_ context.Context, t *trial) error {
		t.forest = change(t.forest)
		return nil
	}
}

// addWord does not write to the table that g shares with the grammar it was copied from.
func addWord(g *cfg.Grammar, word string) forest.Symbol {
	g.Words = append(slices.Clip(g.Words), word)
	return forest.Word(int32(len(g.Words) - 1))
}

func unknownWords(f *forest.Forest, known []string) []string {
	return slices.DeleteFunc(slices.Clone(f.Words()), func(word string) bool { return slices.Contains(known, word) })
}

// withoutUnknown drops the rules that need an unknown word, as the parsers do.
func withoutUnknown(f *forest.Forest, known []string) *forest.Forest {
	unknown := func(s forest.Symbol) bool { return s.IsWord() && !slices.Contains(known, f.Words()[s.WordIndex()]) }
	return f.Filter(func(edge int32) bool { return !slices.ContainsFunc(f.Children(edge), unknown) })
}
