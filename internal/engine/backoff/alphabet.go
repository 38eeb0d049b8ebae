package backoff

import (
	"slices"

	"github.com/espalier/espalier/internal/flat/table"
)

// Alphabet numbers from 0 the model's words that one input uses.
type Alphabet struct {
	Letters    []int32 // by word of the input; unknown words share one
	Begin, End int32

	trie  *Trie
	words []int32 // by letter: the model's word, ascending
	index table.Table
}

// Alphabet returns the alphabet of an input's word table.
func (t *Trie) Alphabet(words []string) *Alphabet {
	a := &Alphabet{trie: t, Letters: make([]int32, len(words))}
	for i, word := range words {
		a.Letters[i] = t.ID(word)
	}
	a.words = slices.Concat(a.Letters, []int32{t.Begin, t.End})
	slices.Sort(a.words)
	a.words = slices.Compact(a.words)
	for letter, word := range a.words {
		a.index.Insert(uint64(word), int32(letter))
	}
	for i, word := range a.Letters {
		a.Letters[i] = a.letter(word)
	}
	a.Begin, a.End = a.letter(t.Begin), a.letter(t.End)
	return a
}

// Len returns the number of letters.
func (a *Alphabet) Len() int { return len(a.words) }

func (a *Alphabet) letter(word int32) int32 { return a.index.Get(uint64(word)) }
