package espalier

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/cases"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/flat/symbol"
)

// vocabulary decides which of a model's words each word of an input is read as.
// Engines get a renamed word table, and the results get the input's own back.
type vocabulary struct {
	words    func() []string
	has      func(word string) bool
	unknown  string // or "" if unknown words stay unknown
	foldCase bool
	folded   func() map[string]string
}

func newVocabulary(words func() []string, has func(string) bool, o Options) *vocabulary {
	v := &vocabulary{words: words, has: has, foldCase: o.FoldCase}
	if has(cmp.Or(o.Unknown, "<unk>")) {
		v.unknown = cmp.Or(o.Unknown, "<unk>")
	}
	v.folded = sync.OnceValue(func() map[string]string {
		folded, caser := map[string]string{}, cases.Fold()
		for _, word := range words() {
			// Of several spellings the lower-case one wins, and then the first.
			if key := caser.String(word); folded[key] == "" || word == strings.ToLower(word) {
				folded[key] = word
			}
		}
		return folded
	})
	return v
}

func grammarVocabulary(g *Grammar, o Options) *vocabulary {
	index := symbol.Index(g.vocabulary())
	return newVocabulary(g.vocabulary, func(word string) bool { return index.Lookup(word) >= 0 }, o)
}

// otherCase returns the model's word that differs from word only in case, or "".
func (v *vocabulary) otherCase(word string) string { return v.folded()[cases.Fold().String(word)] }

func (v *vocabulary) reading(word string) string {
	switch {
	case v.has(word):
		return word
	case v.foldCase:
		return cmp.Or(v.otherCase(word), v.unknown, word)
	}
	return cmp.Or(v.unknown, word)
}

func (v *vocabulary) rename(words []string) []string {
	if v.unknown == "" && !v.foldCase {
		return words
	}
	renamed := make([]string, len(words))
	for i, word := range words {
		renamed[i] = v.reading(word)
	}
	return renamed
}

// contenders returns the words that can be put into one of the k best
// derivations: a word whose only rules are of the form A -> word is of no use
// unless it is among the best k of some A. One more is kept, since a word may not replace itself.
func contenders(g *cfg.Grammar, k int) []string {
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
		if word := rule.RHS[0].WordIndex(); len(taken[rule.LHS]) <= k && !slices.Contains(taken[rule.LHS], word) {
			taken[rule.LHS], useful[word] = append(taken[rule.LHS], word), true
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
