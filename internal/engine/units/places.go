package units

import (
	"cmp"
	"iter"
	"slices"

	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// bundles groups a lattice's arcs by one of their states, and there by their words.
type bundles struct {
	arcs    []lattice.Arc
	byState graph.Groups
	count   int
}

func bundle(l *lattice.Lattice, stateOf func(lattice.Arc) int32) *bundles {
	b := &bundles{arcs: l.Arcs}
	b.byState = graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for i, arc := range l.Arcs {
			add(stateOf(arc), int32(i))
		}
	})
	metAt := make([]int32, len(l.Words)) // the last state that had the word, plus one
	for state := range int32(l.NumStates()) {
		for _, i := range b.byState.At(state) {
			if word := l.Arcs[i].Label; word != lattice.Empty && metAt[word] != state+1 {
				metAt[word] = state + 1
				b.count++
			}
		}
	}
	return b
}

// at yields a state's words, each with its arcs.
func (b *bundles) at(state int32) iter.Seq2[int32, []int32] {
	return func(yield func(int32, []int32) bool) {
		arcs := b.byState.At(state)
		slices.SortStableFunc(arcs, func(i, j int32) int { return cmp.Compare(b.arcs[i].Label, b.arcs[j].Label) })
		for len(arcs) > 0 {
			word := b.arcs[arcs[0]].Label
			alike := 1
			for alike < len(arcs) && b.arcs[arcs[alike]].Label == word {
				alike++
			}
			if !yield(word, arcs[:alike]) {
				return
			}
			arcs = arcs[alike:]
		}
	}
}

// build spells a word once for all the arcs that take it from one state, or for all that bring it
// to one, whichever makes fewer places. Many lattices had their words on states, and gain fivefold.
func (h *Heard) build(spell func(word int32) [][]int32) {
	l := h.lattice
	leaving := bundle(l, func(arc lattice.Arc) int32 { return arc.From })
	entering := bundle(l, func(arc lattice.Arc) int32 { return arc.To })
	early := leaving.count < entering.count
	const placesPerWord = 7 // mostly enough
	h.places = make([]place, 0, l.NumStates()+placesPerWord*min(leaving.count, entering.count)+2)
	h.ways = make([]way, 0, cap(h.places)+len(l.Arcs))

	// tails has the place from which each arc goes on: its state's or, if that was spelled early, its word's end.
	tails := make([]int32, len(l.Arcs))
	var arriving, joining, ending []way
	for state := range int32(l.NumStates()) {
		arriving = arriving[:0]
		for word, arcs := range entering.at(state) {
			joining = joining[:0]
			for _, i := range arcs {
				joining = append(joining, way{from: tails[i], unit: none, score: l.Arcs[i].Score})
			}
			if early || word == lattice.Empty {
				arriving = append(arriving, joining...)
			} else {
				arriving = h.addWord(arriving, h.addPlace(none, word, joining...), spell(word))
			}
		}
		here := h.addPlace(state, none, arriving...)
		if l.IsFinal(state) {
			ending = append(ending, way{from: here, unit: none, score: l.Final[state]})
		}
		for word, arcs := range leaving.at(state) {
			tail := here
			if early && word != lattice.Empty {
				arriving = h.addWord(arriving[:0], h.addPlace(none, word, way{from: here, unit: none}), spell(word))
				tail = h.addPlace(none, none, arriving...)
			}
			for _, i := range arcs {
				tails[i] = tail
			}
		}
	}
	if l.NumStates() == 0 {
		h.addPlace(none, none)
	}
	h.addPlace(none, none, ending...)
	h.measure()
}

func (h *Heard) addPlace(state, word int32, ways ...way) int32 {
	p := place{firstWay: int32(len(h.ways)), state: state, word: word, before: semiring.Zero(), rest: semiring.Zero()}
	h.ways = append(h.ways, ways...)
	p.endWay = int32(len(h.ways))
	h.places = append(h.places, p)
	return int32(len(h.places) - 1)
}

// addWord adds the places inside a word, and appends to lasts the ways that read its last units.
func (h *Heard) addWord(lasts []way, begin int32, spellings [][]int32) []way {
	for _, units := range spellings {
		last := way{from: begin, unit: none}
		for i, unit := range units {
			if i > 0 {
				last.from = h.addPlace(none, none, last)
			}
			last.unit = unit
		}
		lasts = append(lasts, last)
	}
	return lasts
}

func (h *Heard) measure() {
	end := len(h.places) - 1
	h.places[0].before = 0
	for p := range h.places {
		for _, w := range h.waysTo(p) {
			from := &h.places[w.from]
			from.lastUse = int32(p)
			from.reads = from.reads || w.unit != none
			h.places[p].before = max(h.places[p].before, from.before+w.score)
		}
	}
	h.places[end].rest = 0
	h.places[end].reads = true
	for p := end; p > 0; p-- {
		for _, w := range h.waysTo(p) {
			h.places[w.from].rest = max(h.places[w.from].rest, w.score+h.places[p].rest)
		}
	}
}
