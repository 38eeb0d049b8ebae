// Package network expands a grammar into a finite automaton over its words.
//
// A state is a place in the rules and the state to go on from afterwards, and so
// stands for a stack. Recursion at the right comes back to a state that exists,
// and recursion at the left is climbed from the bottom, so a grammar without
// self-embedding has one path for each derivation.
//
// Shallow stacks are expanded first. Past a given size, further calls go to one
// shared copy of the rules, which may return to any caller. The automaton then
// has each derivation with its score, and more, and so bounds the grammar.
package network

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// Limits say how far to expand, in arcs beyond a few for each symbol of the rules.
type Limits struct {
	// Embedded stops calls that need a stack, and All any call.
	Embedded, All int
	// Drop leaves out the calls past the limits, so that only derivations remain.
	Drop bool
}

// copiesAllowed lets a large grammar be called from a few places, whatever the limits.
const copiesAllowed = 4

// Expand returns the automaton, and whether its paths are exactly the derivations.
func (r *Rules) Expand(meter *budget.Meter, limits Limits) (l *lattice.Lattice, exact bool) {
	e := &expansion{Rules: r, limits: limits, result: &lattice.Lattice{Words: r.words}}
	start := e.addState(0)
	end := e.addState(0)
	e.result.Final[end] = 0
	e.follow(start, move{symbol: r.start, to: finished}, end)
	for e.pending.Len() > 0 {
		t := e.pending.Pop()
		meter.Spend(len(r.moves[t.place]))
		for _, m := range r.moves[t.place] {
			if !t.climbs || !e.staysInCorner(m, t.corner) {
				e.follow(t.state, m, t.then)
			}
		}
	}
	return e.result.Trim(), !e.limited && !r.loose
}

type expansion struct {
	*Rules
	limits  Limits
	limited bool
	result  *lattice.Lattice
	depths  []int32 // by state: the size of its stack
	pending heap.Max[task]

	states     table.Table // (place, then) to state
	climbs     table.Table // (nonterminal, then) to the state that begins it, if it is left-recursive
	sharedIn   table.Table // corner to the state that begins its shared copy
	sharedOut  table.Table // tail to the state that ends its shared copy
	hasReturns table.Table // (end of a shared copy, then)
}

// task is a state whose arcs are yet to be made.
type task struct {
	state, place, then int32
	// climbs says that the moves that stay in the corner are made elsewhere.
	climbs bool
	corner int32
}

func (e *expansion) addState(depth int32) int32 {
	e.depths = append(e.depths, depth)
	return e.result.AddState()
}

func (e *expansion) addArc(from, to, label int32, score float64) {
	e.result.Arcs = append(e.result.Arcs, lattice.Arc{From: from, To: to, Label: label, Score: score})
}

// intern returns the state of a key, and whether it is new.
func (e *expansion) intern(states *table.Table, key uint64, depth int32) (state int32, added bool) {
	state, added = states.Insert(key, int32(len(e.depths)))
	if added {
		e.addState(depth)
	}
	return state, added
}

func (e *expansion) schedule(t task) { e.pending.Push(-float64(e.depths[t.state]), t) }

// state returns the state that finishes a rule from place, and goes on from then.
func (e *expansion) state(place, then int32) int32 {
	if place == finished {
		return then
	}
	state, added := e.intern(&e.states, table.Key(place, then), e.depths[then]+1)
	if added {
		e.schedule(task{state: state, place: place, then: then})
	}
	return state
}

// follow makes the arc for a move.
func (e *expansion) follow(from int32, m move, then int32) {
	next := e.state(m.to, then)
	switch {
	case m.symbol == nothing:
		e.addArc(from, next, lattice.Empty, m.score)
	case m.symbol.IsWord():
		e.addArc(from, next, m.symbol.WordIndex(), m.score)
	case e.mayCall(m.symbol, next):
		e.addArc(from, e.call(m.symbol, next), lattice.Empty, m.score)
	default:
		e.limited = true
		if !e.limits.Drop {
			e.addArc(from, e.callShared(m.symbol, next), lattice.Empty, m.score)
		}
	}
}

func (e *expansion) mayCall(symbol forest.Symbol, then int32) bool {
	limit := e.limits.All
	if e.embeds[symbol] {
		limit = min(limit, e.limits.Embedded)
	}
	if len(e.result.Arcs)-copiesAllowed*e.size < limit {
		return true
	}
	// A call that was made before costs nothing.
	if e.leftRecursive[symbol] {
		return e.climbs.Get(table.Key(int32(symbol), then)) >= 0
	}
	return e.states.Get(table.Key(e.entries[symbol], then)) >= 0
}

// call returns the state that reads a nonterminal, and goes on from then.
func (e *expansion) call(symbol forest.Symbol, then int32) int32 {
	if !e.leftRecursive[symbol] {
		return e.state(e.entries[symbol], then)
	}
	depth := e.depths[then] + 1
	begin, added := e.intern(&e.climbs, table.Key(int32(symbol), then), depth)
	if added {
		var ends table.Table
		end := func(member int32) int32 {
			state, _ := e.intern(&ends, uint64(member), depth)
			return state
		}
		e.climb(begin, e.cornerOf[symbol], end)
		e.addArc(end(int32(symbol)), then, lattice.Empty, 0)
	}
	return begin
}

// climb reads the members of a corner from the bottom up: a rule that begins
// with a member starts where that member ends, and any other at begin.
func (e *expansion) climb(begin, corner int32, end func(member int32) int32) {
	for _, member := range e.corners.At(corner) {
		place := e.entries[member]
		e.schedule(task{state: begin, place: place, then: end(member), climbs: true, corner: corner})
		for _, m := range e.moves[place] {
			if e.staysInCorner(m, corner) {
				e.addArc(end(int32(m.symbol)), e.state(m.to, end(member)), lattice.Empty, m.score)
			}
		}
	}
}

func (e *expansion) staysInCorner(m move, corner int32) bool {
	return m.symbol.IsNode() && e.cornerOf[m.symbol] == corner
}

// callShared is call by the shared copy of the rules. The members of a tail end in
// one state, as their ends would otherwise form an empty cycle that no sum survives.
func (e *expansion) callShared(symbol forest.Symbol, then int32) int32 {
	end := func(member int32) int32 {
		state, _ := e.intern(&e.sharedOut, uint64(e.tailOf[member]), 0)
		return state
	}
	corner := e.cornerOf[symbol]
	begin, added := e.intern(&e.sharedIn, uint64(corner), 0)
	if added {
		e.climb(begin, corner, end)
	}
	from := end(int32(symbol))
	if _, added := e.hasReturns.Insert(table.Key(from, then), 0); added && from != then {
		e.addArc(from, then, lattice.Empty, 0)
	}
	return begin
}

// Loop returns the automaton of all strings of words.
func Loop(words []string) *lattice.Lattice {
	l := &lattice.Lattice{Words: words, Final: []float64{0}}
	for label := range words {
		l.Arcs = append(l.Arcs, lattice.Arc{Label: int32(label)})
	}
	return l
}
