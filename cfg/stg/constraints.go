package stg

import (
	"github.com/espalier/espalier/cfg/stg/internal/bdd"
	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
)

// constrained is section 5's grammar of local tree constraints: the trees of
// some rules that also satisfy formulas. Its states and its nonterminals are
// made on demand.
//
// A state holds a duty: what the children still to come must satisfy. That is a
// Boolean function of variables "there is a first one, and formula i holds at
// it". Reading a child divides the duty into one for the child's own children,
// which becomes part of its nonterminal, and one for its later siblings. Unlike
// the branches of a tableau, these cases exclude one another, so each tree is
// derived once.
type constrained struct {
	*onDemand[dutyState]
	*syntax.Constraints
	rules automaton
	logic *bdd.Store

	starts     []forest.Symbol
	variants   []obliged // by nonterminal
	variantIDs map[obliged]forest.Symbol
	unfolded   map[formulaAt]bdd.Func
	stepped    map[obliged]bdd.Func
	divided    map[bdd.Func][]division
}

// obliged is a symbol of the rules with a duty.
type obliged struct {
	symbol forest.Symbol
	duty   bdd.Func
}

type dutyState struct {
	lhs   forest.Symbol
	state int32
	duty  bdd.Func
}

type formulaAt struct {
	formula int32
	symbol  forest.Symbol
}

// division is one way to meet a duty at a node: by these duties of its children and its later siblings.
type division struct{ children, siblings bdd.Func }

func newConstrained(meter *budget.Meter, rules automaton, constraints *syntax.Constraints) *constrained {
	c := &constrained{
		Constraints: constraints, rules: rules, logic: bdd.New(meter),
		variantIDs: map[obliged]forest.Symbol{}, unfolded: map[formulaAt]bdd.Func{},
		stepped: map[obliged]bdd.Func{}, divided: map[bdd.Func][]division{},
	}
	c.onDemand = newOnDemand(meter, 0, c.makeState)
	for _, start := range rules.roots() {
		for _, d := range c.divide(c.read(c.sibling(c.Root), start)) {
			if c.logic.AtZero(d.siblings) {
				c.starts = append(c.starts, c.variant(obliged{symbol: start, duty: d.children}))
			}
		}
	}
	return c
}

func (c *constrained) roots() []forest.Symbol { return c.starts }
func (c *constrained) appearance(a forest.Symbol) appearance {
	return c.rules.appearance(c.variants[a].symbol)
}

func (c *constrained) entries(a forest.Symbol) (entries []int32) {
	for _, entry := range c.rules.entries(c.variants[a].symbol) {
		entries = append(entries, c.id(dutyState{lhs: a, state: entry, duty: c.variants[a].duty}))
	}
	return entries
}

func (c *constrained) variant(key obliged) forest.Symbol {
	id, ok := c.variantIDs[key]
	if !ok {
		id = forest.Symbol(len(c.variants))
		c.variantIDs[key] = id
		c.variants = append(c.variants, key)
	}
	return id
}

func (c *constrained) makeState(key dutyState) *state {
	inner, s := c.rules.state(key.state), &state{lhs: key.lhs}
	if c.logic.AtZero(key.duty) {
		s.finals = inner.finals
	}
	for _, a := range inner.arcs {
		for _, d := range c.divide(c.read(key.duty, a.child)) {
			out := a
			if a.child.IsNode() {
				out.child = c.variant(obliged{symbol: a.child, duty: d.children})
			} else if !c.logic.AtZero(d.children) {
				continue
			}
			out.to = c.id(dutyState{lhs: key.lhs, state: a.to, duty: d.siblings})
			s.arcs = append(s.arcs, out)
		}
	}
	return s
}

// Variable i says that formula i holds at a node's first child. The variables
// after those say the same of its next sibling, and duties are written in them.
func (c *constrained) numFormulas() int32 { return int32(len(c.Formulas)) }

func (c *constrained) sibling(formula int32) bdd.Func { return c.logic.Var(c.numFormulas() + formula) }

// read returns what a duty and the formula for all nodes ask of the children
// and later siblings of a node with the given symbol.
func (c *constrained) read(duty bdd.Func, symbol forest.Symbol) bdd.Func {
	switch duty {
	case bdd.False:
		return bdd.False
	case bdd.True:
		return c.unfold(c.All, symbol)
	}
	f, ok := c.stepped[obliged{symbol: symbol, duty: duty}]
	if !ok {
		c.meter.Spend(2)
		variable, low, high := c.logic.Top(duty)
		f = c.logic.If(c.unfold(variable-c.numFormulas(), symbol), c.read(high, symbol), c.read(low, symbol))
		c.stepped[obliged{symbol: symbol, duty: duty}] = f
	}
	return f
}

// unfold returns the meaning of a formula at a node with the given symbol.
func (c *constrained) unfold(formula int32, symbol forest.Symbol) bdd.Func {
	f, ok := c.unfolded[formulaAt{formula: formula, symbol: symbol}]
	if ok {
		return f
	}
	c.meter.Spend(2)
	switch parts := c.Formulas[formula]; parts.Op {
	case syntax.True:
		return bdd.True
	case syntax.Label:
		if forest.Symbol(parts.A) == symbol {
			return bdd.True
		}
		return bdd.False
	case syntax.FirstChild:
		return c.logic.Var(parts.A)
	case syntax.Next:
		return c.sibling(parts.A)
	case syntax.Not:
		return c.logic.If(c.unfold(parts.A, symbol), bdd.False, bdd.True)
	case syntax.And:
		f = c.unfold(parts.A, symbol)
		if f != bdd.False {
			f = c.logic.If(f, c.unfold(parts.B, symbol), bdd.False)
		}
	case syntax.Onward:
		f = c.logic.If(c.unfold(parts.A, symbol), bdd.True, c.sibling(formula))
	}
	if f > bdd.True || formula == c.All { // most formulas are about other symbols, and not worth the memory
		c.unfolded[formulaAt{formula: formula, symbol: symbol}] = f
	}
	return f
}

// divide lists the cases of f, one for each duty that it can leave to the siblings.
func (c *constrained) divide(f bdd.Func) []division {
	cases, ok := c.divided[f]
	if ok || f == bdd.False {
		return cases
	}
	variable, low, high := c.logic.Top(f)
	if variable >= c.numFormulas() {
		cases = []division{{children: bdd.True, siblings: f}}
	} else {
		place, test := map[bdd.Func]int{}, c.sibling(variable)
		for _, d := range c.divide(low) {
			place[d.siblings] = len(cases)
			cases = append(cases, division{children: c.logic.If(test, bdd.False, d.children), siblings: d.siblings})
		}
		for _, d := range c.divide(high) {
			if i, shared := place[d.siblings]; shared {
				cases[i].children = c.logic.If(test, d.children, cases[i].children)
			} else {
				cases = append(cases, division{children: c.logic.If(test, d.children, bdd.False), siblings: d.siblings})
			}
		}
	}
	c.meter.Spend(len(cases))
	c.divided[f] = cases
	return cases
}
