package units

import (
	"slices"
	"unicode"

	"golang.org/x/text/cases"

	"github.com/espalier/espalier/internal/text/lexicon"
)

// Script says what words are made of: their letters, or the units of a lexicon.
type Script struct {
	Lexicon  *lexicon.Lexicon
	FoldCase bool
}

// firstListed numbers the units of a lexicon after all letters.
const firstListed = unicode.MaxRune + 1

func (s Script) fold(text string) string {
	if s.FoldCase {
		return cases.Fold().String(text)
	}
	return text
}

func (s Script) letters(word string) []int32 { return []rune(s.fold(word)) }

// listed returns the lexicon's spellings of a word. Many dictionaries are in capitals, so case never matters.
func (s Script) listed(word string) [][]int32 {
	var spellings [][]int32
	for units := range s.Lexicon.Spellings(word, true) {
		units = slices.Clone(units)
		for i := range units {
			units[i] += firstListed
		}
		spellings = append(spellings, units)
	}
	return spellings
}

// sounds returns the spellings by which words are compared. A word that the lexicon
// lacks keeps its letters, which match those of other such words and no phone.
func (s Script) sounds(word string) [][]int32 {
	if s.Lexicon != nil {
		if spellings := s.listed(word); len(spellings) > 0 {
			return spellings
		}
	}
	// A word may hold spaces, and word boundaries do not count.
	letters := s.letters(word)
	if slices.ContainsFunc(letters, func(r rune) bool { return r != ' ' }) {
		letters = slices.DeleteFunc(letters, func(r rune) bool { return r == ' ' })
	}
	return [][]int32{letters}
}

// Lacks reports whether there is a lexicon, and the word is not in it.
func (s Script) Lacks(word string) bool {
	if s.Lexicon == nil {
		return false
	}
	for range s.Lexicon.Spellings(word, true) {
		return false
	}
	return true
}
