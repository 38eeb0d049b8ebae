// Package ngram reads back-off n-gram models (Katz 1987) in the ARPA format or
// Sphinx's, scores sentences with them, and intersects them with lattices.
//
// A model takes 20 bytes an n-gram plus its vocabulary, and a word is scored
// with at most one binary search for each order. Back-off is taken only where
// the longer n-gram is not listed, never as a free choice. Scores are natural
// logarithms. Forests are rescored by the package nonrec.
package ngram

import (
	"slices"
	"strconv"

	"github.com/espalier/espalier/internal/engine/backoff"
)

// Model is a back-off model. It is immutable and safe to share.
type Model struct {
	owner
	counts []int // by order, from 1
	listed int   // the file's own words come first; special words that it lacks follow
}

type owner = backoff.Owner

func (m *Model) trie() *backoff.Trie { return backoff.Of(m) }

// State is as much of the words so far as can affect later scores. Histories
// with equal states can be merged. The zero value is the empty history.
type State struct{ context int32 }

// Word is a word as one model numbers it.
type Word struct{ id int32 }

// Order returns the length of the longest n-grams.
func (m *Model) Order() int { return len(m.counts) }

// Vocabulary returns the words of the model in the order of its file.
func (m *Model) Vocabulary() []string { return slices.Clone(m.trie().Words.Names[:m.listed]) }

// Has reports whether the model lists word.
func (m *Model) Has(word string) bool {
	id := m.trie().Words.Lookup(word)
	return id >= 0 && int(id) < m.listed
}

// Sizes returns the order and the numbers of words, of n-grams, and of n-grams of each order.
func (m *Model) Sizes() map[string]int {
	sizes := map[string]int{"order": m.Order(), "words": m.listed}
	for i, count := range m.counts {
		sizes["ngrams"] += count
		sizes["ngrams_"+strconv.Itoa(i+1)] = count
	}
	return sizes
}

// Word looks a word up. One that the model lacks is <unk>.
func (m *Model) Word(word string) Word { return Word{id: m.trie().ID(word)} }

// Start returns the state after <s>.
func (m *Model) Start() State { return State{context: m.trie().Start()} }

// Score returns ln P(w | s) and the state after w. It does not allocate.
func (m *Model) Score(s State, w Word) (float64, State) {
	score, next := m.trie().Score(s.context, w.id)
	return score, State{context: next}
}

// End returns ln P(</s> | s).
func (m *Model) End(s State) float64 {
	score, _ := m.trie().Score(s.context, m.trie().End)
	return score
}

// Sentence returns ln P(words </s> | <s>).
func (m *Model) Sentence(words []string) float64 {
	total, state := 0.0, m.Start()
	for _, word := range words {
		score, next := m.Score(state, m.Word(word))
		total, state = total+score, next
	}
	return total + m.End(state)
}
