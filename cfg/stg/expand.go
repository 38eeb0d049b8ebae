package stg

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
)

const (
	// fewSequences is how many a rule may have for Expand to list them: the orders of five children.
	fewSequences = 120
	// maxExpansion bounds the rules plus the symbols of their right sides. The orders of nine children fit.
	maxExpansion = 1 << 24
)

// Expand returns a plain grammar with the same sentences, scores and counts,
// without the rules that derive nothing. Its first nonterminals are
// [Grammar.Names]; the others are helpers, which [Grammar.Restore] takes out of
// a forest again. A rule with few sequences of children becomes one rule for
// each, and any other a chain of helpers, one for each state where paths join.
func (g *Grammar) Expand(ctx context.Context) (*cfg.Grammar, error) {
	return g.expand(ctx, fewSequences)
}

// Flatten is [Grammar.Expand] with helpers only where a rule has infinitely
// many sequences. It lists every order of an ID rule, as indirect parsing does.
func (g *Grammar) Flatten(ctx context.Context) (*cfg.Grammar, error) {
	return g.expand(ctx, math.MaxFloat64)
}

func (g *Grammar) expand(ctx context.Context, listUpTo float64) (plain *cfg.Grammar, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	a, known := g.automaton(meter), len(g.network.appearances)
	if g.constraints != nil {
		known = 0
	}
	e := &expander{
		network: freeze(meter, a, known), meter: meter, separator: g.separator(),
		plain: &cfg.Grammar{Names: slices.Clone(g.names), Words: g.words.Names},
	}
	e.nameNonterminals()
	e.countPaths()
	e.setStart(a.roots())
	for lhs, entries := range e.entries {
		for _, entry := range entries {
			e.write(e.symbols[lhs], entry, 0, e.paths[entry] <= listUpTo)
		}
	}
	for i := 0; i < len(e.pending); i++ {
		e.write(e.helpers[e.pending[i]], e.pending[i], 0, false)
	}
	return e.plain, nil
}

type expander struct {
	*network
	meter     *budget.Meter
	separator string
	plain     *cfg.Grammar
	size      int

	symbols  []forest.Symbol // the plain nonterminal for each of the network's
	paths    []float64       // by state: the ways to complete a rule
	incoming []int32         // by state
	helpers  []forest.Symbol // by state, or 0
	pending  []int32         // the states that have a helper
	rhs      []forest.Symbol
}

// addName adds a helper, whose name tells Restore what it stands for.
func (e *expander) addName(base, kind string, number int) forest.Symbol {
	e.plain.Names = append(e.plain.Names, base+e.separator+kind+strconv.Itoa(number))
	return forest.Symbol(len(e.plain.Names) - 1)
}

func (e *expander) nameNonterminals() {
	copies := make([]int, len(e.plain.Names))
	for a, appearance := range e.appearances {
		symbol := forest.Symbol(appearance.label)
		switch {
		case appearance.tag > 0:
			symbol = e.addName("", tagHelper, int(appearance.tag))
		case appearance.label == forest.Hidden:
			symbol = e.addName("", "weight", a)
		default:
			copies[appearance.label]++
			if copies[appearance.label] > 1 {
				symbol = e.addName(e.plain.Names[appearance.label], caseHelper, copies[appearance.label])
			}
		}
		e.symbols = append(e.symbols, symbol)
	}
}

func (e *expander) setStart(roots []forest.Symbol) {
	if len(roots) == 1 {
		e.plain.Start = e.symbols[roots[0]]
		return
	}
	e.plain.Start = e.addName("", "start", 0)
	for _, root := range roots {
		e.addRule(e.plain.Start, 0, []forest.Symbol{e.symbols[root]})
	}
}

func (e *expander) countPaths() {
	e.paths = make([]float64, len(e.states))
	e.incoming = make([]int32, len(e.states))
	e.helpers = make([]forest.Symbol, len(e.states))
	successors := graph.Collect(len(e.states), func(add func(list, item int32)) {
		for from, s := range e.states {
			for _, a := range s.arcs {
				add(int32(from), a.to)
			}
		}
	})
	components := successors.AllComponents()
	for c := range int32(components.Len()) {
		for _, from := range components.At(c) {
			e.paths[from] = float64(len(e.states[from].finals))
			if successors.Cyclic(components.At(c)) {
				e.paths[from] = math.Inf(1)
			}
			for _, to := range successors.At(from) {
				e.paths[from] += e.paths[to]
				e.incoming[to]++
			}
		}
	}
}

// write adds a rule for each way to go on from a state, after the children in e.rhs.
func (e *expander) write(lhs forest.Symbol, from int32, score float64, listAll bool) {
	s := &e.states[from]
	for _, final := range s.finals {
		e.addRule(lhs, score+final, e.rhs)
	}
	for _, a := range s.arcs {
		before, child := len(e.rhs), a.child
		if child.IsNode() {
			child = e.symbols[child]
		}
		e.rhs = append(e.rhs, child)
		if listAll || e.incoming[a.to] == 1 || len(e.states[a.to].arcs) == 0 {
			e.write(lhs, a.to, score+a.score, listAll)
		} else {
			e.addRule(lhs, score+a.score, append(e.rhs, e.helper(a.to)))
		}
		e.rhs = e.rhs[:before]
	}
}

// helper returns the nonterminal for the children that can follow a state.
func (e *expander) helper(id int32) forest.Symbol {
	if e.helpers[id] == 0 {
		e.pending = append(e.pending, id)
		e.helpers[id] = e.addName(e.plain.Names[e.appearances[e.states[id].lhs].label], "", len(e.pending))
	}
	return e.helpers[id]
}

func (e *expander) addRule(lhs forest.Symbol, score float64, rhs []forest.Symbol) {
	e.meter.Spend(1 + len(rhs))
	e.size += 1 + len(rhs)
	if e.size > maxExpansion {
		budget.Stop(
			budget.TooLarge(fmt.Sprintf("as plain rules the grammar has more than the limit of %d symbols", maxExpansion)),
		)
	}
	e.plain.Rules = append(e.plain.Rules, cfg.Rule{LHS: lhs, RHS: slices.Clone(rhs), Score: score})
}
