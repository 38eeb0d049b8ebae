package generator

import "strings"

// concept lists synonyms, the commonest first.
type concept []string

// circumstance is a noun with the prepositions that may introduce it.
type circumstance struct{ prepositions, noun concept }

// Some synonyms are unknown to corpora/table1/grammar.cfg, as some of the
// words in the paper's forests were to its grammar.
var (
	agents = []concept{{"company", "firm", "business"}, {"manager", "director", "chief"}, {"bank", "lender"}}
	things = []concept{{"plan", "proposal", "scheme"}, {"contract", "deal", "pact"}}

	circumstances = []circumstance{
		{prepositions: concept{"in", "at"}, noun: concept{"city", "town"}},
		{prepositions: concept{"after", "following"}, noun: concept{"meeting", "conference"}},
	}

	actions   = []concept{{"approve", "accept", "endorse"}, {"reject", "refuse", "decline"}}
	saying    = concept{"claim", "report", "announce"}
	qualities = []concept{{"new", "recent", "fresh"}, {"large", "big", "major"}}
	manner    = concept{"finally", "eventually"}
	links     = []concept{{"because", "since", "as"}, {"although", "though"}}
	articles  = concept{"the", "a", "an", "some"}
)

// withS returns a noun's plural or a verb's third person singular.
func withS(word string) string {
	if stem, ok := strings.CutSuffix(word, "y"); ok {
		return stem + "ies"
	}
	if strings.HasSuffix(word, "s") {
		return word + "es"
	}
	return word + "s"
}

// withEd returns a regular verb's past tense and participle.
func withEd(verb string) string { return strings.TrimSuffix(verb, "e") + "ed" }
