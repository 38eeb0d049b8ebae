package generator

import (
	"math/rand/v2"
	"slices"
)

// style is how much a realiser offers, and how well it packs it.
type style struct {
	synonyms int // at most so many for a concept
	articles int
	tenses   int // simple, then future, then perfect
	// A generator that picks the head word first builds a phrase for each pick;
	// one that picks it last builds one phrase round a choice of words.
	nounFirst, verbFirst bool
	// Adjuncts always come first or last, and if free, between any two constituents.
	freeAdjuncts bool
	orders       int // how many of coreOrders are tried

	rare int // so many more synonyms for a concept, which the grammar lacks
	// A word that is always said hides the phrase after it from the segments that push into its parent.
	alwaysArticle, alwaysThat bool
}

// coreOrders arranges subject (0), verb (1) and object (2), the English way first.
var coreOrders = [][3]int{{0, 1, 2}, {2, 0, 1}, {0, 2, 1}, {1, 0, 2}}

func drawStyle(random *rand.Rand) style {
	return style{
		synonyms:     1 + random.IntN(3),
		articles:     1 + random.IntN(4),
		tenses:       1 + random.IntN(3),
		nounFirst:    oneIn(random, 2),
		verbFirst:    oneIn(random, 2),
		freeAdjuncts: oneIn(random, 2),
		orders:       1 + random.IntN(len(coreOrders)),
	}
}

func drawVariedStyle(random *rand.Rand) style {
	s := drawStyle(random)
	s.rare = random.IntN(mostRare + 1)
	s.alwaysArticle = oneIn(random, 2)
	s.alwaysThat = oneIn(random, 2)
	return s
}

// realiser turns meanings into nodes that hold every way to say them.
type realiser struct {
	style
	*packer
}

func (r realiser) synonymsOf(c concept) []string {
	rare := rareSynonyms[c[0]]
	return slices.Concat(c[:min(len(c), r.synonyms)], rare[:min(len(rare), r.rare)])
}

// introduced returns a phrase with a word before it, and unless always is set, also without.
func (r realiser) introduced(category string, word, phrase node, always bool) node {
	with := r.sequence(category, word, phrase)
	if always {
		return with
	}
	return r.choice(category, with, phrase)
}

func (r realiser) message(m message) node {
	main := r.event(m.main)
	if m.subordinate == nil {
		return r.sequence("TOP", main)
	}
	subordinate := r.sequence("SBAR", r.words("CONJ", r.synonymsOf(m.link)...), r.event(m.subordinate))
	return r.sequence("TOP", r.choice("S", r.sequence("S", main, subordinate), r.sequence("S", subordinate, main)))
}

func (r realiser) event(e *event) node {
	agent := r.entity(e.agent)
	active, passive := r.verbGroups(e.verb)
	var cores [][]node
	if e.content != nil {
		content := r.event(e.content)
		content = r.introduced("SBAR", r.words("COMP", "that"), content, r.alwaysThat)
		for _, verb := range active {
			cores = append(cores, r.arrangements(agent, verb, content)...)
		}
	} else {
		patient := r.entity(e.patient)
		for _, verb := range active {
			cores = append(cores, r.arrangements(agent, verb, patient)...)
		}
		for _, verb := range passive {
			cores = append(cores, r.arrangements(patient, verb, r.sequence("PP", r.words("P", "by"), agent))...)
		}
	}
	for _, a := range e.adjuncts {
		cores = r.placements(cores, r.adjunct(a))
	}
	clauses := make([]node, len(cores))
	for i, parts := range cores {
		clauses[i] = r.sequence("S", parts...)
	}
	return r.choice("S", clauses...)
}

func (r realiser) arrangements(core ...node) [][]node {
	arranged := make([][]node, r.orders)
	for i, order := range coreOrders[:r.orders] {
		arranged[i] = []node{core[order[0]], core[order[1]], core[order[2]]}
	}
	return arranged
}

// placements returns each order with the adjunct in each place that the style allows.
func (r realiser) placements(orders [][]node, adjunct node) [][]node {
	var longer [][]node
	for _, order := range orders {
		for at := range len(order) + 1 {
			if r.freeAdjuncts || at == 0 || at == len(order) {
				longer = append(longer, slices.Concat(order[:at], []node{adjunct}, order[at:]))
			}
		}
	}
	return longer
}

func (r realiser) verbGroups(verb concept) (active, passive []node) {
	for _, v := range r.synonymsOf(verb) {
		participle := r.words("VBN", withEd(v))
		tenses := []node{r.words("V", v, withS(v), withEd(v))}
		if r.tenses > 1 {
			tenses = append(tenses, r.sequence("VG", r.words("AUX", "will"), r.words("V", v, withS(v))))
		}
		if r.tenses > 2 {
			tenses = append(tenses, r.sequence("VG", r.words("AUX", "has", "have"), participle))
		}
		active = append(active, r.choice("VG", tenses...))
		passive = append(passive, r.sequence("VG", r.words("AUX", "is", "are", "was", "were"), participle))
	}
	if r.verbFirst {
		return active, passive
	}
	return []node{r.choice("VG", active...)}, []node{r.choice("VG", passive...)}
}

func (r realiser) adjunct(a adjunct) node {
	if a.object == nil {
		return r.words("ADV", a.head...)
	}
	return r.sequence("PP", r.words("P", a.head...), r.entity(a.object))
}

func (r realiser) entity(e *entity) node {
	var nouns, phrases []node
	for _, noun := range r.synonymsOf(e.noun) {
		nouns = append(nouns, r.words("N", noun, withS(noun)))
	}
	if !r.nounFirst {
		nouns = []node{r.choice("N", nouns...)}
	}
	for _, nominal := range nouns {
		if e.quality != nil {
			adjective := r.words("ADJ", r.synonymsOf(e.quality)...)
			nominal = r.choice("NOM", r.sequence("NOM", adjective, nominal), r.sequence("NOM", nominal, adjective))
		}
		phrase := r.introduced("NP", r.words("DET", articles[:r.articles]...), nominal, r.alwaysArticle)
		if e.owner != nil {
			owner := r.entity(e.owner)
			phrase = r.choice("NP",
				r.sequence("NP", phrase, r.sequence("PP", r.words("P", "of"), owner)),
				r.sequence("NP", r.sequence("DET", owner, r.words("POS", "'s")), nominal))
		}
		phrases = append(phrases, phrase)
	}
	return r.choice("NP", phrases...)
}
