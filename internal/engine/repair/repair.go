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

// Automaton has one path for each path of an input with each way to repair it.
type Automaton struct {
	*lattice.Lattice
	notes   []note // by arc
	leaving graph.Groups
}

type note struct {
	op       Op
	original int32 // the input's word, or lattice.Empty
}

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
	b.Lattice, b.from = &lattice.Lattice{Words: words.Names}, scan.ArcsFrom(b.input)
	if b.input.NumStates() > 0 {
		b.number(state{})
	}
	for i := 0; i < len(b.states); i++ {
		b.expand(int32(i), b.states[i])
	}
	b.leaving = scan.ArcsFrom(b.Lattice)
	return &b.Automaton
}

func (b *builder) number(s state) int32 {
	number, ok := b.numbers[s]
	if !ok {
		number = b.AddState()
		b.numbers[s], b.states = number, append(b.states, s)
	}
	return number
}

func (b *builder) add(from, to, label int32, score float64, n note) {
	if b.meter.Spend(1); len(b.Arcs) == maxArcs {
		budget.Stop(budget.TooLarge(fmt.Sprintf("the repairs of this input need more than the limit of %d arcs; allow fewer Options.Edits or prune with Options.Beam", maxArcs)))
	}
	b.Arcs, b.notes = append(b.Arcs, lattice.Arc{From: from, To: to, Label: label, Score: score}), append(b.notes, n)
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
	switch s.phase {
	case between, inserted:
		b.expandBetween(from, s)
	case holding:
		for _, i := range b.from.At(s.at) {
			if arc := b.input.Arcs[i]; arc.Label == lattice.Empty {
				b.add(from, b.number(state{at: arc.To, edits: s.edits, held: s.held, phase: holding}), arc.Label, arc.Score, note{})
			} else if b.spelling[arc.Label] != b.spelling[s.held] && !b.IsMark(b.Words[arc.Label]) {
				b.add(from, b.number(state{at: arc.To, edits: s.edits, held: s.held, phase: owing}), arc.Label, arc.Score, note{op: Swap, original: s.held})
			}
		}
	case owing:
		b.add(from, b.number(state{at: s.at, edits: s.edits}), s.held, 0, note{})
	case stretching:
		b.addAny(from, s, 0, note{op: Fill, original: s.held})
		b.add(from, b.number(state{at: s.at, edits: s.edits}), lattice.Empty, 0, note{})
	case completing:
		b.Final[from] = 0
		b.addAny(from, s, 0, note{op: Complete, original: lattice.Empty})
	}
}

func (b *builder) expandBetween(from int32, s state) {
	if b.Final[from] = b.input.Final[s.at]; b.Prefix && b.input.IsFinal(s.at) {
		b.addAny(from, state{phase: completing}, b.input.Final[s.at], note{op: Complete, original: lattice.Empty})
	}
	canEdit, arcs := int(s.edits) < b.Edits, b.from.At(s.at)
	if canEdit {
		next := state{at: s.at, edits: s.edits + 1}
		if slices.ContainsFunc(arcs, func(i int32) bool { return b.input.Arcs[i].Label == lattice.Empty }) {
			next.phase = inserted
		}
		b.addAny(from, next, -b.Cost, note{op: Insert, original: lattice.Empty})
	}
	for _, i := range arcs {
		arc := b.input.Arcs[i]
		same, edited := state{at: arc.To, edits: s.edits}, state{at: arc.To, edits: s.edits + 1}
		switch {
		case arc.Label == lattice.Empty:
			if s.phase != inserted {
				b.add(from, b.number(same), arc.Label, arc.Score, note{})
			}
		case !b.IsMark(b.Words[arc.Label]):
			b.add(from, b.number(same), arc.Label, arc.Score, note{})
			if score := arc.Score - b.Cost; canEdit {
				b.add(from, b.number(edited), lattice.Empty, score, note{op: Delete, original: arc.Label})
				b.addAny(from, edited, score, note{op: Replace, original: arc.Label})
				b.add(from, b.number(state{at: arc.To, edits: edited.edits, held: arc.Label, phase: holding}), lattice.Empty, score, note{})
			}
		case b.Words[arc.Label] == AnyWord:
			b.addAny(from, same, arc.Score, note{op: Fill, original: arc.Label})
		default:
			b.add(from, b.number(state{at: arc.To, edits: s.edits, held: arc.Label, phase: stretching}), lattice.Empty, arc.Score, note{})
		}
	}
}
