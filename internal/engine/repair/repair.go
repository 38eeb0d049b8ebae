// Package repair turns an ill-formed input into the automaton of what may have
// been meant (Lang 1994, section 5): a few words edited, unknown words or
// stretches filled in, a prefix completed. Any parser then works on that
// automaton, and the edits of a result are traced afterwards.
package repair

import (
	"fmt"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
)

// The words that mark what is unknown in an input.
const (
	AnyWord    = "<?>"
	AnyStretch = "<*>"
)

// maxArcs bounds the automaton at about 1 GB with what parsers make of it.
const maxArcs = 12_000_000

// Options says what may be repaired.
type Options struct {
	Edits  int
	Cost   float64
	Prefix bool
	// Vocabulary is the words that may be put in.
	Vocabulary []string
	// IsMark reports whether AnyWord or AnyStretch is a mark, and not an ordinary word.
	IsMark func(word string) bool
}

// Op is a kind of edit.
type Op uint8

// The kinds of edit.
const (
	none Op = iota
	Insert
	Delete
	Replace
	Swap
	Fill     // a word for a mark
	Complete // a word after a prefix
)

func (op Op) String() string {
	return [...]string{"", "insert", "delete", "replace", "swap", "fill", "complete"}[op]
}

func (op Op) costs() bool { return Insert <= op && op <= Swap }

// Automaton has one path for each path of an input with each way to repair it.
type Automaton struct {
	*lattice.Lattice
	notes   []note // by arc
	leaving graph.Groups
	cost    float64
}

// note says how an arc came from the input. Its words are labels, or lattice.Empty.
type note struct {
	op       Op
	original int32 // the word that the edit changes
	read     int32 // the word of the input that the arc passes over
}

// reads is the note of an arc that is no edit.
func reads(label int32) note { return note{original: lattice.Empty, read: label} }

// changes is the note of an edit to the word that the arc passes over.
func changes(op Op, label int32) note { return note{op: op, original: label, read: label} }

// phase is what a state is in the middle of.
type phase uint8

const (
	between  phase = iota
	inserted       // words go in after empty arcs, never before, so that each edit has one path
	holding        // the first word of a swap has been put aside
	owing          // the second has been read, and the first comes next
	stretching
	completing
)

type state struct {
	at, edits, held int32
	phase           phase
}

type builder struct {
	Options
	Automaton
	meter    *budget.Meter
	input    *lattice.Lattice
	from     graph.Groups
	fillers  []int32
	spelling []int32 // by label: the first label with the same word
	numbers  map[state]int32
	states   []state
}

// Build returns the automaton. Its word table extends that of l.
func Build(meter *budget.Meter, l *lattice.Lattice, o Options) *Automaton {
	words := symbol.Index(l.Words)
	b := &builder{Options: o, meter: meter, input: l.Trim(), numbers: map[state]int32{}}
	for _, word := range o.Vocabulary {
		b.fillers = append(b.fillers, words.Intern(word))
	}
	for _, word := range words.Names {
		b.spelling = append(b.spelling, words.Lookup(word))
	}
	b.Lattice = &lattice.Lattice{Words: words.Names}
	b.cost = o.Cost
	b.from = scan.ArcsFrom(b.input)
	if b.input.NumStates() > 0 {
		b.number(state{})
	}
	for i := 0; i < len(b.states); i++ {
		b.expand(int32(i), b.states[i])
	}
	b.leaving = scan.ArcsFrom(b.Lattice)
	b.copyTimes()
	return &b.Automaton
}

// copyTimes gives each state the time of its place in the input.
func (b *builder) copyTimes() {
	if b.input.Times == nil {
		return
	}
	for _, s := range b.states {
		time := b.input.Times[s.at]
		if s.phase == completing {
			time = slices.Max(b.input.Times)
		}
		b.Times = append(b.Times, time)
	}
}

func (b *builder) number(s state) int32 {
	number, ok := b.numbers[s]
	if !ok {
		number = b.AddState()
		b.numbers[s] = number
		b.states = append(b.states, s)
	}
	return number
}

func (b *builder) add(from, to, label int32, score float64, n note) {
	b.meter.Spend(1)
	if len(b.Arcs) == maxArcs {
		budget.Stop(budget.TooLarge(fmt.Sprintf("the repairs of this input need more than the limit of %d arcs; "+
			"allow fewer Options.Edits or prune with Options.Beam", maxArcs)))
	}
	b.Arcs = append(b.Arcs, lattice.Arc{From: from, To: to, Label: label, Score: score})
	b.notes = append(b.notes, n)
}

// addAny adds an arc for every word that may be put in, but for the original.
func (b *builder) addAny(from int32, to state, score float64, n note) {
	target := b.number(to)
	for _, word := range b.fillers {
		if n.op != Replace || word != b.spelling[n.original] {
			b.add(from, target, word, score, n)
		}
	}
}

func (b *builder) expand(from int32, s state) {
	resumed := state{at: s.at, edits: s.edits}
	switch s.phase {
	case between, inserted:
		b.expandBetween(from, s)
	case holding:
		b.expandHolding(from, s)
	case owing:
		b.add(from, b.number(resumed), s.held, 0, reads(lattice.Empty))
	case stretching:
		b.addAny(from, s, 0, note{op: Fill, original: s.held, read: lattice.Empty})
		b.add(from, b.number(resumed), lattice.Empty, 0, reads(lattice.Empty))
	case completing:
		b.Final[from] = 0
		b.addAny(from, s, 0, changes(Complete, lattice.Empty))
	}
}

// expandHolding reads the second word of a swap.
func (b *builder) expandHolding(from int32, s state) {
	for _, i := range b.from.At(s.at) {
		arc := b.input.Arcs[i]
		next := s
		next.at = arc.To
		switch {
		case arc.Label == lattice.Empty:
			b.add(from, b.number(next), arc.Label, arc.Score, reads(arc.Label))
		case b.spelling[arc.Label] != b.spelling[s.held] && !b.IsMark(b.Words[arc.Label]):
			next.phase = owing
			b.add(from, b.number(next), arc.Label, arc.Score, note{op: Swap, original: s.held, read: arc.Label})
		}
	}
}

func (b *builder) expandBetween(from int32, s state) {
	b.Final[from] = b.input.Final[s.at]
	if b.Prefix && b.input.IsFinal(s.at) {
		b.addAny(from, state{phase: completing}, b.input.Final[s.at], changes(Complete, lattice.Empty))
	}
	arcs := b.from.At(s.at)
	if int(s.edits) < b.Edits {
		next := state{at: s.at, edits: s.edits + 1}
		if slices.ContainsFunc(arcs, func(i int32) bool { return b.input.Arcs[i].Label == lattice.Empty }) {
			next.phase = inserted
		}
		b.addAny(from, next, -b.Cost, changes(Insert, lattice.Empty))
	}
	for _, i := range arcs {
		b.passOver(from, s, b.input.Arcs[i])
	}
}

// passOver adds every way to get past one arc of the input.
func (b *builder) passOver(from int32, s state, arc lattice.Arc) {
	next := state{at: arc.To, edits: s.edits}
	switch {
	case arc.Label == lattice.Empty:
		if s.phase != inserted {
			b.add(from, b.number(next), arc.Label, arc.Score, reads(arc.Label))
		}
	case !b.IsMark(b.Words[arc.Label]):
		b.add(from, b.number(next), arc.Label, arc.Score, reads(arc.Label))
		if int(s.edits) < b.Edits {
			b.addEdits(from, next, arc)
		}
	case b.Words[arc.Label] == AnyWord:
		b.addAny(from, next, arc.Score, changes(Fill, arc.Label))
	default:
		next.held = arc.Label
		next.phase = stretching
		b.add(from, b.number(next), lattice.Empty, arc.Score, reads(arc.Label))
	}
}

// addEdits deletes an arc's word, replaces it, or holds it back for a swap.
func (b *builder) addEdits(from int32, next state, arc lattice.Arc) {
	score := arc.Score - b.Cost
	next.edits++
	b.add(from, b.number(next), lattice.Empty, score, changes(Delete, arc.Label))
	b.addAny(from, next, score, changes(Replace, arc.Label))
	next.held = arc.Label
	next.phase = holding
	b.add(from, b.number(next), lattice.Empty, score, reads(arc.Label))
}
