package solve

import (
	"cmp"
	"strings"
	"sync"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text/wordclass"
)

// Vocabulary decides which of a model's words each word of an input is read as.
// Engines get a renamed word table, and the results get the input's own back.
type Vocabulary struct {
	Words func() []string
	Has   func(word string) bool
	// Unknown is read for the words that the model lacks, unless it is empty.
	Unknown string

	treebank cfg.Treebank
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

// Reading returns the word that the model is shown for an input's word, anywhere but first in its sentence.
func (v *Vocabulary) Reading(word string) string { return v.reading(word, false) }

func (v *Vocabulary) reading(word string, first bool) string {
	if v.Has(word) {
		return word
	}
	if v.treebank.Lowercase {
		if lower := cases.Lower(language.Und).String(word); v.Has(lower) {
			return lower
		}
	}
	if v.foldCase && v.OtherCase(word) != "" {
		return v.OtherCase(word)
	}
	if !v.treebank.WordClasses {
		return cmp.Or(v.Unknown, word)
	}
	// A treebank has -LRB- for a round bracket.
	if escaped := (&forest.Tree{Label: word, IsWord: true}).String(); v.Has(escaped) {
		return escaped
	}
	return cmp.Or(v.Unknown, wordclass.Widen(wordclass.Of(word, first, v.Has), v.Has))
}

// Lacks reports whether the model has no reading for a word.
func (v *Vocabulary) Lacks(word string) bool { return !v.Has(v.Reading(word)) }

// Rename returns the readings of words.
func (v *Vocabulary) Rename(words []string) []string {
	if v.Unknown == "" && !v.foldCase && !v.treebank.Lowercase && !v.treebank.WordClasses {
		return words
	}
	renamed := make([]string, len(words))
	for i, word := range words {
		renamed[i] = v.Reading(word)
	}
	return renamed
}
