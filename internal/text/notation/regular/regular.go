// Package regular holds the regular expressions of all our notations: right
// sides of rules, JSGF expansions and the languages of automata.
package regular

import (
	"slices"

	"github.com/espalier/espalier/forest"
)

// Op is an operator of regular expressions.
type Op uint8

// The operators.
const (
	Child    Op = iota
	Sequence    // without arguments, the empty string
	Choice      // without arguments, nothing at all
	Optional
	Repeat // once or more
)

// Expr is a regular expression over children.
type Expr struct {
	Op     Op
	Head   bool // it is marked as the head
	Symbol forest.Symbol
	Args   []*Expr
}

// Apply returns op over args, or the only argument of a sequence or choice.
func Apply(op Op, args ...*Expr) *Expr {
	if len(args) == 1 && (op == Sequence || op == Choice) {
		return args[0]
	}
	return &Expr{Op: op, Args: args}
}

// Star returns e any number of times.
func Star(e *Expr) *Expr { return Apply(Optional, Apply(Repeat, e)) }

// HasHead reports whether every sequence that e matches has a child marked as its head.
func (e *Expr) HasHead() bool { return e.always(false) }

func (e *Expr) always(marked bool) bool {
	marked = marked || e.Head
	switch e.Op {
	case Child:
		return marked
	case Optional:
		return false
	case Choice:
		return !slices.ContainsFunc(e.Args, func(arg *Expr) bool { return !arg.always(marked) })
	}
	return slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.always(marked) })
}

// Quantified returns e under the run of ?, + and * that comes next, which amounts
// to one of the three or to none. accept consumes an operator if it is next.
func Quantified(e *Expr, accept func(operator string) bool) *Expr {
	optional, repeated := false, false
	for {
		if accept("?") {
			optional = true
		} else if accept("+") {
			repeated = true
		} else if accept("*") {
			optional, repeated = true, true
		} else {
			break
		}
	}
	if repeated {
		e = Apply(Repeat, e)
	}
	if optional {
		e = Apply(Optional, e)
	}
	return e
}
