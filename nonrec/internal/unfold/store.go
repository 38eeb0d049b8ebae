package unfold

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/scorekey"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// languageStore holds finite weighted languages as the states of one minimal
// deterministic automaton. Each is scaled to weigh 1 in all and is stored once,
// so whatever is built here is minimal as it is made.
type languageStore struct {
	ring   semiring.Semiring
	states []storedState
	arcs   []storedArc
	index  table.Table // by hash; a collision moves on to the next key
}

type storedState struct {
	from, to int32 // its arcs, ordered by label
	final    float64
}

type storedArc struct {
	label, to int32
	score     float64
}

// language is a state of the store, with a score for all its sentences.
type language struct {
	state int32
	score float64
}

func noLanguage() language { return language{state: -1, score: semiring.Zero()} }

func (l language) empty() bool { return l.state < 0 }

func mixHash(hash, key uint64, score float64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	hash = (hash ^ key) * odd
	hash = (hash ^ hash>>32 ^ scorekey.Of(score)) * odd
	return hash ^ hash>>32
}

func (s *languageStore) arcsOf(state int32) []storedArc {
	return s.arcs[s.states[state].from:s.states[state].to]
}

// intern returns the language with the given final score and arcs, which it rescales in place.
func (s *languageStore) intern(final float64, arcs []storedArc) language {
	total := final
	for _, arc := range arcs {
		total = s.ring.Plus(total, arc.score)
	}
	if semiring.IsZero(total) {
		return noLanguage()
	}
	final -= total
	hash := mixHash(0, 0, final)
	for i := range arcs {
		arcs[i].score -= total
		hash = mixHash(hash, table.Key(arcs[i].label, arcs[i].to), arcs[i].score)
	}
	same := func(a, b storedArc) bool {
		return a.label == b.label && a.to == b.to && scorekey.Of(a.score) == scorekey.Of(b.score)
	}
	for ; ; hash++ {
		state, added := s.index.Insert(hash, int32(len(s.states)))
		if added {
			s.states = append(grow.Room(s.states, 1), storedState{
				from: int32(len(s.arcs)), to: int32(len(s.arcs) + len(arcs)), final: final,
			})
			s.arcs = append(grow.Room(s.arcs, len(arcs)), arcs...)
		}
		if added || scorekey.Of(s.states[state].final) == scorekey.Of(final) &&
			slices.EqualFunc(s.arcsOf(state), arcs, same) {
			return language{state: state, score: total}
		}
	}
}

// word returns the language of one word.
func (s *languageStore) word(label int32) language {
	return s.intern(semiring.Zero(), []storedArc{{label: label, to: s.intern(0, nil).state, score: 0}})
}

// lattice copies a language out, sorted. A state's successors were stored before it.
func (s *languageStore) lattice(top language, words []string) *lattice.Lattice {
	l := &lattice.Lattice{Words: words}
	if top.empty() {
		return l
	}
	reached, renumber := make([]bool, top.state+1), make([]int32, top.state+1)
	reached[top.state] = true
	for state, score := top.state, top.score; state >= 0; state, score = state-1, 0 {
		if !reached[state] {
			continue
		}
		renumber[state] = l.AddState()
		l.Final[renumber[state]] = score + s.states[state].final
		for _, arc := range s.arcsOf(state) {
			reached[arc.to] = true
			l.Arcs = append(grow.Room(l.Arcs, 1), lattice.Arc{
				From: renumber[state], To: arc.to, Label: arc.label, Score: score + arc.score,
			})
		}
	}
	for i := range l.Arcs {
		l.Arcs[i].To = renumber[l.Arcs[i].To]
	}
	return l
}
