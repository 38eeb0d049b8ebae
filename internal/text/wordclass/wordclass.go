// Package wordclass sorts the words that a treebank grammar lacks into classes,
// by their capitals, digits, hyphens and English endings. The classes are those
// of the Berkeley Parser's English lexicons, such as UNK-LC-ing.
package wordclass

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Any is the class of every word. The others add parts to it, each after a hyphen.
const Any = "UNK"

// letters is what kinds of character a word has.
type letters struct {
	capitals             int // letters of scripts without case count too
	small, digit, hyphen bool
}

func lettersOf(word string) (has letters) {
	for _, r := range word {
		has.digit = has.digit || unicode.IsDigit(r)
		has.hyphen = has.hyphen || r == '-'
		has.small = has.small || unicode.IsLower(r) || unicode.IsTitle(r)
		if unicode.IsLetter(r) && !unicode.IsLower(r) {
			has.capitals++
		}
	}
	return has
}

// Of returns the narrowest class of a word. A capital means less on the first
// word of a sentence, and less again if the word is known in lower case.
func Of(word string, first bool, known func(string) bool) string {
	has := lettersOf(word)
	lower := strings.ToLower(word)
	initial, _ := utf8.DecodeRuneInString(word)
	capitalised := unicode.IsUpper(initial) || unicode.IsTitle(initial)

	class := Any
	switch {
	case capitalised && first && has.capitals == 1:
		class += "-INITC"
		if known(lower) {
			class += "-KNOWNLC"
		}
	case capitalised || has.capitals > 0 && !unicode.IsLetter(initial):
		class += "-CAPS"
	case has.small:
		class += "-LC"
	}
	if has.digit {
		class += "-NUM"
	}
	if has.hyphen {
		class += "-DASH"
	}
	if ending := endingOf(lower, has); ending != "" {
		class += "-" + ending
	}
	return class
}

func endingOf(lower string, has letters) string {
	const (
		shortestPlural  = 3 // as in 80s
		shortestDerived = 5 // red and king are not derived
	)
	length := utf8.RuneCountInString(lower)
	if stem, ok := strings.CutSuffix(lower, "s"); ok && length >= shortestPlural {
		if strings.IndexByte("siu", stem[len(stem)-1]) >= 0 {
			return "" // glass, basis, corpus
		}
		return "s"
	}
	if length < shortestDerived || has.hyphen || has.digit && has.capitals > 0 {
		return ""
	}
	for _, ending := range []string{"ed", "ing", "ion", "er", "est", "ly", "ity", "y", "al"} {
		if strings.HasSuffix(lower, ending) {
			return ending
		}
	}
	return ""
}

// Widen drops parts from the end of a class until it is known, or is [Any].
func Widen(class string, known func(string) bool) string {
	for class != Any && !known(class) {
		class = class[:strings.LastIndexByte(class, '-')]
	}
	return class
}
