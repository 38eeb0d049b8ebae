package cfg

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
)

// BarHillel intersects by the plain construction of Bar-Hillel, Perles and
// Shamir (1961): one rule for each rule of g and each way to put states around
// its symbols, useful or not. It returns the reduced forest and the number of
// rules before reduction. It is the reference; [Parser] is far faster.
func BarHillel(ctx context.Context, g *Grammar, l *lattice.Lattice) (f *forest.Forest, rules int, err error) {
	defer budget.Recover(&err)
	meter, b := budget.NewMeter(ctx), forest.NewBuilder(l.Words, g.Names)
	in := scan.New(meter, b, l, symbol.Index(g.Words).Lookup)
	n := int32(in.NumPositions())
	for nonterminal := range int32(len(g.Names)) {
		for range int(n) * int(n) {
			meter.Spend(1)
			b.Node(nonterminal)
		}
	}
	triple := func(p int32, a forest.Symbol, q int32) forest.Symbol { return forest.Symbol((int32(a)*n+p)*n + q) }

	var extend func(rule Rule, from, at int32, children []forest.Symbol)
	extend = func(rule Rule, from, at int32, children []forest.Symbol) {
		meter.Spend(1)
		if len(children) == len(rule.RHS) {
			rules++
			b.Edge(triple(from, rule.LHS, at), forest.Weight{Model: rule.Score}, children...)
		} else if next := rule.RHS[len(children)]; next.IsWord() {
			for _, step := range in.Reading(at, next.WordIndex()) {
				extend(rule, from, step.To, append(children, in.Leaf(step)))
			}
		} else {
			for to := range n {
				extend(rule, from, to, append(children, triple(at, next, to)))
			}
		}
	}
	for _, rule := range g.Rules {
		for from := range n {
			extend(rule, from, from, make([]forest.Symbol, 0, len(rule.RHS)))
		}
	}
	root := b.Node(forest.Hidden)
	for end := range n {
		if in.IsFinal(end) {
			in.Accept(root, 0, triple(0, g.Start, end), end)
		}
	}
	return b.Finish(root), rules, nil
}
