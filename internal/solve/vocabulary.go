package solve

import (
	"cmp"
	"strings"
	"sync"

	"golang.org/x/text/cases"

	"github.com/espalier/espalier/internal/flat/symbol"
)

// Vocabulary decides which of a model's words each word of an input is read as.
// Engines get a renamed word table, and the results get the input's own back.
type Vocabulary struct {
	Words func() []string
	Has   func(word string) bool
	// Unknown is read for the words that the model lacks, unless it is empty.
	Unknown string

	foldCase bool
	folded   func() map[string]string
}

func newVocabulary(words func() []string, has func(string) bool) *Vocabulary {
	fold := func() map[string]string {
		folded := map[string]string{}
		caser := cases.Fold()
		for _, word := range words() {
			// Of several spellings the lower-case one wins, and then the first.
			if key := caser.String(word); folded[key] == "" || word == strings.ToLower(word) {
				folded[key] = word
			}
		}
		return folded
	}
	return &Vocabulary{Words: words, Has: has, folded: sync.OnceValue(fold)}
}

func listedVocabulary(words []string) *Vocabulary {
	index := symbol.Index(words)
	return newVocabulary(func() []string { return words }, func(word string) bool { return index.Lookup(word) >= 0 })
}

func (v *Vocabulary) with(settings Settings) *Vocabulary {
	other := *v
	other.foldCase = settings.FoldCase
	other.Unknown = cmp.Or(settings.Unknown, "<unk>")
	if !v.Has(other.Unknown) {
		other.Unknown = ""
	}
	return &other
}

// OtherCase returns the model's word that differs from word only in case, or "".
func (v *Vocabulary) OtherCase(word string) string { return v.folded()[cases.Fold().String(word)] }

// Reading returns the word that the model is shown for an input's word.
func (v *Vocabulary) Reading(word string) string {
	switch {
	case v.Has(word):
		return word
	case v.foldCase:
		return cmp.Or(v.OtherCase(word), v.Unknown, word)
	}
	return cmp.Or(v.Unknown, word)
}

// Lacks reports whether the model has no reading for a word.
func (v *Vocabulary) Lacks(word string) bool { return !v.Has(v.Reading(word)) }

// Rename returns the readings of words.
func (v *Vocabulary) Rename(words []string) []string {
	if v.Unknown == "" && !v.foldCase {
		return words
	}
	renamed := make([]string, len(words))
	for i, word := range words {
		renamed[i] = v.Reading(word)
	}
	return renamed
}
