package solve

import (
	"cmp"
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg"
)

// Fillers returns a function that lists the words that a repair may put into one of the k best parses.
func (s *Solver) Fillers(k int) func() []string {
	if s.grammar.CFG == nil {
		return s.GrammarWords.Words
	}
	return sync.OnceValue(func() []string { return bestFillers(s.engine.plain().Grammar, k) })
}

// bestFillers leaves out a word whose only rules are of the form A -> word, unless
// it is among the best k of some A. One more is kept, since a word may not replace itself.
func bestFillers(g *cfg.Grammar, k int) []string {
	useful := make([]bool, len(g.Words))
	var lexical []cfg.Rule
	for _, rule := range g.Rules {
		for _, s := range rule.RHS {
			if s.IsWord() && len(rule.RHS) == 1 {
				lexical = append(lexical, rule)
			} else if s.IsWord() {
				useful[s.WordIndex()] = true
			}
		}
	}
	slices.SortStableFunc(lexical, func(a, b cfg.Rule) int { return cmp.Compare(b.Score, a.Score) })
	taken := make([][]int32, len(g.Names))
	for _, rule := range lexical {
		word := rule.RHS[0].WordIndex()
		if len(taken[rule.LHS]) <= k && !slices.Contains(taken[rule.LHS], word) {
			taken[rule.LHS] = append(taken[rule.LHS], word)
			useful[word] = true
		}
	}
	var words []string
	for i, word := range g.Words {
		if useful[i] {
			words = append(words, word)
		}
	}
	return words
}
