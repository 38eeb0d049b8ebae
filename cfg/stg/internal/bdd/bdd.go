// Package bdd holds Boolean functions as reduced ordered decision diagrams
// (Bryant 1986), so that equal functions are equal numbers. An operation takes
// time at most the product of its operands' sizes.
package bdd

import (
	"fmt"
	"math"

	"github.com/espalier/espalier/internal/engine/budget"
)

// maxSteps bounds the remembered operations, and so the nodes, to some hundred megabytes.
const maxSteps = 1 << 22

// Func is a function of one [Store].
type Func int32

// The constant functions.
const (
	False Func = iota
	True
)

type node struct {
	variable  int32
	low, high Func
}

// Store holds functions of variables numbered from 0; lower numbers are tested first.
type Store struct {
	meter *budget.Meter
	nodes []node
	ids   map[node]Func
	known map[[3]Func]Func
}

// New returns a store that holds the constants.
func New(meter *budget.Meter) *Store {
	constants := []node{
		{variable: math.MaxInt32, low: False, high: False}, {variable: math.MaxInt32, low: True, high: True},
	}
	return &Store{meter: meter, nodes: constants, ids: map[node]Func{}, known: map[[3]Func]Func{}}
}

// Top returns the first variable that f tests, and what f is when that is false
// and true. The variable of a constant is above all others.
func (s *Store) Top(f Func) (variable int32, low, high Func) {
	n := s.nodes[f]
	return n.variable, n.low, n.high
}

// Var returns the function that is the value of one variable.
func (s *Store) Var(variable int32) Func {
	return s.intern(node{variable: variable, low: False, high: True})
}

// If returns the function that is yes where test holds, and no elsewhere.
func (s *Store) If(test, yes, no Func) Func {
	switch {
	case test == True || yes == no:
		return yes
	case test == False:
		return no
	case yes == True && no == False:
		return test
	}
	key := [3]Func{test, yes, no}
	if f, ok := s.known[key]; ok {
		return f
	}
	s.meter.Spend(4)
	if len(s.known) >= maxSteps {
		budget.Stop(
			budget.TooLarge(
				fmt.Sprintf("the constraints need more than the limit of %d logical steps; write some of them as rules", maxSteps),
			),
		)
	}
	first := min(s.nodes[test].variable, s.nodes[yes].variable, s.nodes[no].variable)
	low, high := key, key
	for i, f := range key {
		if n := s.nodes[f]; n.variable == first {
			low[i], high[i] = n.low, n.high
		}
	}
	f := s.intern(node{variable: first, low: s.If(low[0], low[1], low[2]), high: s.If(high[0], high[1], high[2])})
	s.known[key] = f
	return f
}

// AtZero returns the value of f when every variable is false.
func (s *Store) AtZero(f Func) bool {
	for f > True {
		f = s.nodes[f].low
	}
	return f == True
}

func (s *Store) intern(n node) Func {
	if n.low == n.high {
		return n.low
	}
	f, ok := s.ids[n]
	if !ok {
		f = Func(len(s.nodes))
		s.ids[n] = f
		s.nodes = append(s.nodes, n)
	}
	return f
}
