package stg

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
)

// maxOnDemand bounds the states and transitions made during one call to some
// hundred megabytes. An ID rule of 17 distinct children fits whole.
const maxOnDemand = 1 << 21

// automaton is a state transition grammar in numbers, as the parsers see it.
// One that makes states on demand serves a single call.
type automaton interface {
	// roots are the nonterminals that a sentence may be.
	roots() []forest.Symbol
	// entries are the states Γ of the productions A -> Γ. No arc leads to one.
	entries(a forest.Symbol) []int32
	state(id int32) *state
	// appearance says how a nonterminal appears in a forest.
	appearance(a forest.Symbol) appearance
}

type appearance struct{ label, tag int32 }

// state belongs to the rules of one nonterminal.
type state struct {
	lhs    forest.Symbol
	arcs   []arc     // ordered by child, which puts the words first
	words  int       // how many arcs read a word
	finals []float64 // the score of each rule that ends here
}

// arc reads one child. Every path from an entry has exactly one head before it ends, unless it is empty.
type arc struct {
	child forest.Symbol
	to    int32
	score float64
	head  bool
}

func (s *state) sortArcs() {
	slices.SortStableFunc(s.arcs, func(a, b arc) int { return cmp.Compare(a.child, b.child) })
	s.words = firstArc(s.arcs, 0)
}

// firstArc returns the index of the first arc whose child is not below the given one.
func firstArc(arcs []arc, child forest.Symbol) int {
	i, _ := slices.BinarySearchFunc(arcs, child, func(a arc, child forest.Symbol) int {
		return cmp.Compare(a.child, child)
	})
	return i
}

// onDemand numbers states by a key, and makes each when it is first asked for.
type onDemand[Key comparable] struct {
	meter  *budget.Meter
	first  int32 // the number of the first state
	make   func(Key) *state
	ids    map[Key]int32
	keys   []Key
	states []*state
	size   int
}

func newOnDemand[Key comparable](meter *budget.Meter, first int, makeState func(Key) *state) *onDemand[Key] {
	return &onDemand[Key]{meter: meter, first: int32(first), make: makeState, ids: map[Key]int32{}}
}

func (d *onDemand[Key]) id(key Key) int32 {
	d.meter.Spend(2)
	id, ok := d.ids[key]
	if !ok {
		id = d.first + int32(len(d.keys))
		d.ids[key] = id
		d.keys = append(d.keys, key)
		d.states = append(d.states, nil)
	}
	return id
}

func (d *onDemand[Key]) state(id int32) *state {
	i := id - d.first
	if d.states[i] == nil {
		s := d.make(d.keys[i])
		d.size += 1 + len(s.arcs)
		if d.size > maxOnDemand {
			budget.Stop(
				budget.TooLarge(fmt.Sprintf("the grammar needs more than the limit of %d states and transitions", maxOnDemand)),
			)
		}
		s.sortArcs()
		d.states[i] = s
	}
	return d.states[i]
}
