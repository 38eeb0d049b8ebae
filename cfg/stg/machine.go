package stg

import (
	"context"
	"fmt"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
)

// Symbol is a child in a tree: a nonterminal, or a word.
type Symbol struct {
	Name   string
	IsWord bool
}

// Transition reads one more child of a constituent.
type Transition[State comparable] struct {
	Child Symbol
	To    State
	Score float64 // the natural logarithm of its weight
}

// Machine is a state transition grammar (Definition 1), for programs to
// implement. States are asked for as the parser reaches them, so there may be
// infinitely many. Each path from a production to a final state is one
// derivation. The methods must answer alike for the same arguments.
type Machine[State comparable] interface {
	// Productions returns the states in which a nonterminal's children begin.
	Productions(nonterminal string) []State
	// Transitions returns the ways to go on from a state, after the given children.
	Transitions(from State, children []Symbol) []Transition[State]
	// Final reports whether a constituent may end in a state, after the given children.
	Final(state State, children []Symbol) bool
	// Remembers reports whether the children matter in a state, or in any state
	// after it. Where they do not, the parser forgets them and merges items that
	// differ only in their children, of which there can be exponentially many.
	Remembers(state State) bool
}

// Parse intersects a lattice with the sentences that m derives from start, by
// the Earley parser of Figure 1. It also returns the number of items made.
func Parse[State comparable](
	ctx context.Context, m Machine[State], start string, l *lattice.Lattice,
) (f *forest.Forest, items int, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	a := newCustom(meter, m, start)
	c := newChart(meter, a, l, nil, a.words.Intern)
	c.earley()
	c.builder.SetTables(l.Words, a.names.Names)
	return c.forest(), len(c.items), nil
}

// maxRemembered bounds the children that one item keeps. Only a loop of the
// lattice or of empty children makes so many, and then there is no end to them.
const maxRemembered = 4096

// custom numbers the states and symbols of a Machine.
type custom[State comparable] struct {
	*onDemand[configuration[State]]
	machine      Machine[State]
	names, words symbol.Table
	histories    []history // the first is the empty sequence
	historyIDs   map[history]int32
}

// configuration is the paper's pair of a state and the children so far.
type configuration[State comparable] struct {
	lhs        forest.Symbol
	production int32 // from 1 in an entry, which keeps it apart from all other states
	children   int32
	state      State
}

// history is a sequence of children: a shorter one, and one more.
type history struct {
	before int32
	last   Symbol
}

func newCustom[State comparable](meter *budget.Meter, m Machine[State], start string) *custom[State] {
	c := &custom[State]{machine: m, histories: make([]history, 1), historyIDs: map[history]int32{}}
	c.onDemand = newOnDemand(meter, 0, c.makeState)
	c.names.Intern(start)
	return c
}

func (c *custom[State]) roots() []forest.Symbol                { return []forest.Symbol{0} }
func (c *custom[State]) appearance(a forest.Symbol) appearance { return appearance{label: int32(a)} }

func (c *custom[State]) entries(a forest.Symbol) (entries []int32) {
	for i, s := range c.machine.Productions(c.names.Names[a]) {
		entries = append(entries, c.id(configuration[State]{lhs: a, production: int32(i + 1), state: s}))
	}
	return entries
}

func (c *custom[State]) makeState(key configuration[State]) *state {
	s, children := &state{lhs: key.lhs}, c.children(key.children)
	if c.machine.Final(key.state, children) {
		s.finals = []float64{0}
	}
	for _, t := range c.machine.Transitions(key.state, children) {
		to := configuration[State]{lhs: key.lhs, state: t.To}
		if c.machine.Remembers(t.To) {
			to.children = c.remember(history{before: key.children, last: t.Child})
		}
		s.arcs = append(s.arcs, arc{child: c.intern(t.Child), to: c.id(to), score: t.Score})
	}
	return s
}

func (c *custom[State]) intern(s Symbol) forest.Symbol {
	if s.IsWord {
		return forest.Word(c.words.Intern(s.Name))
	}
	return forest.Symbol(c.names.Intern(s.Name))
}

func (c *custom[State]) remember(h history) int32 {
	id, ok := c.historyIDs[h]
	if !ok {
		id = int32(len(c.histories))
		c.historyIDs[h] = id
		c.histories = append(c.histories, h)
	}
	return id
}

func (c *custom[State]) children(id int32) (children []Symbol) {
	for ; id != 0; id = c.histories[id].before {
		children = append(children, c.histories[id].last)
	}
	c.meter.Spend(len(children))
	if len(children) > maxRemembered {
		budget.Stop(
			budget.TooLarge(
				fmt.Sprintf("the grammar remembers more than the limit of %d children of one constituent", maxRemembered),
			),
		)
	}
	slices.Reverse(children)
	return children
}
