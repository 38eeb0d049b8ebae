package generator

import (
	"slices"
	"strings"
)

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

const mostRare = 5

// rareSynonyms continues a concept, by its commonest word. The grammar has none of these.
var rareSynonyms = map[string]concept{
	"company":  {"corporation", "enterprise", "concern", "venture", "outfit"},
	"manager":  {"executive", "supervisor", "head", "leader", "officer"},
	"bank":     {"creditor", "financier", "backer", "funder", "investor"},
	"plan":     {"project", "design", "programme", "strategy", "blueprint"},
	"contract": {"agreement", "bargain", "accord", "treaty", "settlement"},
	"city":     {"capital", "municipality", "borough", "centre", "township"},
	"meeting":  {"session", "gathering", "assembly", "summit", "forum"},
	"approve":  {"sanction", "back", "support", "authorise", "confirm"},
	"reject":   {"dismiss", "spurn", "oppose", "block", "discard"},
	"claim":    {"state", "declare", "assert", "maintain", "allege"},
	"new":      {"novel", "modern", "current", "latest", "original"},
	"large":    {"huge", "vast", "great", "sizeable", "substantial"},
}

// Commonest maps each form of a synonym to the same form of its concept's commonest word.
func Commonest() map[string]string {
	concepts := slices.Concat(agents, things, actions, qualities, []concept{saying, manner, articles})
	for _, c := range circumstances {
		concepts = append(concepts, c.prepositions, c.noun)
	}
	// The links come last, since "as" is one of them and no plural of "a".
	concepts = append(concepts, links...)
	commonest := map[string]string{}
	for _, c := range concepts {
		for _, synonym := range slices.Concat(c[1:], rareSynonyms[c[0]]) {
			commonest[withS(synonym)] = withS(c[0])
			commonest[withEd(synonym)] = withEd(c[0])
			commonest[synonym] = c[0]
		}
	}
	return commonest
}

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
