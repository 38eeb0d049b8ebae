// Package lexicon reads pronouncing dictionaries, which spell words in phones or
// word pieces. Time and memory are linear in the file, with no allocation for an entry.
package lexicon

import (
	"iter"
	"slices"
	"strings"
	"sync"
)

// none ends a list of entries.
const none = -1

// Lexicon maps words to their spellings. It is immutable, and safe to share.
type Lexicon struct {
	units []string
	// words is in the order of the file, each word once.
	words []string
	// first is each word's first entry.
	first   map[string]int32
	entries []entry
	// spelt has the units of all entries, one after another.
	spelt []int32
	// folded lists the words by their lower case, unless that is the word itself.
	folded func() map[string][]string
}

// entry is one line of the file.
type entry struct {
	from, to int32 // in spelt
	next     int32 // the same word's next entry
}

func newLexicon() *Lexicon {
	l := new(Lexicon)
	l.folded = sync.OnceValue(l.fold)
	return l
}

// Units returns the names of the phones or pieces, which spellings number from 0. Do not change it.
func (l *Lexicon) Units() []string { return l.units }

// Words returns each word once, in the order of the file. Do not change it.
func (l *Lexicon) Words() []string { return l.words }

// Spellings yields the distinct spellings of a word, none of them empty. With foldCase, a word that is
// not listed has those of the words that differ from it only in case. Do not change them.
func (l *Lexicon) Spellings(word string, foldCase bool) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		first, listed := l.first[word]
		if listed {
			l.yieldFrom(first, yield)
			return
		}
		if !foldCase {
			return
		}
		var seen [][]int32
		yieldNew := func(spelling []int32) bool {
			if contains(seen, spelling) {
				return true
			}
			seen = append(seen, spelling)
			return yield(spelling)
		}
		lower := strings.ToLower(word)
		for _, alike := range append([]string{lower}, l.folded()[lower]...) {
			if first, listed := l.first[alike]; listed && !l.yieldFrom(first, yieldNew) {
				return
			}
		}
	}
}

// yieldFrom reports whether the iteration goes on.
func (l *Lexicon) yieldFrom(first int32, yield func([]int32) bool) bool {
	for e := first; e != none; e = l.entries[e].next {
		if !yield(l.spelling(e)) {
			return false
		}
	}
	return true
}

func (l *Lexicon) spelling(e int32) []int32 {
	from, to := l.entries[e].from, l.entries[e].to
	return l.spelt[from:to:to]
}

func contains(spellings [][]int32, spelling []int32) bool {
	return slices.ContainsFunc(spellings, func(other []int32) bool { return slices.Equal(other, spelling) })
}

func (l *Lexicon) fold() map[string][]string {
	folded := map[string][]string{}
	for _, word := range l.words {
		if lower := strings.ToLower(word); lower != word {
			folded[lower] = append(folded[lower], word)
		}
	}
	return folded
}
