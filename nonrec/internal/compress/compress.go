// Package compress turns an acyclic lattice into a forest that shares its repeated parts.
package compress

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scorekey"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Lattice returns a forest with one derivation for each path of l.
func Lattice(ctx context.Context, l *lattice.Lattice) (f *forest.Forest, err error) {
	l = l.Trim()
	if !l.Sorted() {
		return nil, errors.New("the lattice has a cycle, and a forest cannot hold its infinitely many paths")
	}
	if l.NumStates() == 0 {
		return l.Forest(), nil
	}
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	g := rulesOfStates(meter, l)
	g.inlineSingleUses()
	g.sharePairs(meter)
	g.inlineSingleUses()
	return g.forest(l.Words), nil
}

// draftGrammar is a forest that can still be changed.
type draftGrammar struct {
	rules [][]draftRule // by node
	root  forest.Symbol
}

type draftRule struct {
	body  []forest.Symbol
	score float64
}

func (g *draftGrammar) add(rules ...draftRule) forest.Symbol {
	g.rules = append(g.rules, rules)
	return forest.Symbol(len(g.rules) - 1)
}

// rulesOfStates makes one node for all states whose futures differ only by a
// constant score. A node's best rule scores 0, so a node with one rule is unweighted.
func rulesOfStates(meter *budget.Meter, l *lattice.Lattice) *draftGrammar {
	g, known := new(draftGrammar), map[string]forest.Symbol{}
	nodes, shift := make([]forest.Symbol, l.NumStates()), make([]float64, l.NumStates())
	arcs := l.Arcs
	for state := int32(l.NumStates()) - 1; state >= 0; state-- {
		var rules []draftRule
		if l.IsFinal(state) {
			rules = append(rules, draftRule{body: nil, score: l.Final[state]})
		}
		for ; len(arcs) > 0 && arcs[len(arcs)-1].From == state; arcs = arcs[:len(arcs)-1] {
			arc := arcs[len(arcs)-1]
			body := []forest.Symbol{forest.Word(arc.Label), nodes[arc.To]}
			if arc.Label == lattice.Empty {
				body = body[1:]
			}
			if next := g.rules[nodes[arc.To]]; len(next) == 1 && len(next[0].body) == 0 {
				body = body[:len(body)-1]
			}
			rules = append(rules, draftRule{body: body, score: arc.Score + shift[arc.To]})
		}
		meter.Spend(len(rules))
		if state == l.Start {
			g.root = g.add(rules...)
			break
		}
		shift[state] = levelRules(rules)
		key := keyOfRules(rules)
		if _, seen := known[key]; !seen {
			known[key] = g.add(rules...)
		}
		nodes[state] = known[key]
	}
	return g
}

// levelRules sorts rules and takes the best score out of them.
func levelRules(rules []draftRule) (best float64) {
	slices.SortFunc(rules, func(a, b draftRule) int {
		return cmp.Or(slices.Compare(a.body, b.body), cmp.Compare(a.score, b.score))
	})
	best = semiring.Zero()
	for _, rule := range rules {
		best = max(best, rule.score)
	}
	for i := range rules {
		rules[i].score -= best
	}
	return best
}

func keyOfRules(rules []draftRule) string {
	var key []byte
	for _, rule := range rules {
		key = binary.LittleEndian.AppendUint64(append(key, byte(len(rule.body))), scorekey.Of(rule.score))
		for _, symbol := range rule.body {
			key = binary.LittleEndian.AppendUint32(key, uint32(symbol))
		}
	}
	return string(key)
}

// inlineSingleUses writes out each node of one rule where that makes the forest
// no larger: if it is used once, or its rule is one word.
func (g *draftGrammar) inlineSingleUses() {
	uses := make([]int32, len(g.rules))
	for _, rules := range g.rules {
		for _, rule := range rules {
			for _, symbol := range rule.body {
				if symbol.IsNode() {
					uses[symbol]++
				}
			}
		}
	}
	inlined := make([]bool, len(g.rules))
	for v, rules := range g.rules {
		inlined[v] = len(rules) == 1 && (uses[v] == 1 || uses[v] > 1 && len(rules[0].body) == 1 && rules[0].body[0].IsWord())
	}
	for v, rules := range g.rules {
		for i := 0; i < len(rules) && !inlined[v]; i++ {
			rules[i].body = g.writeOut(rules[i].body, inlined)
		}
	}
	for v := range g.rules {
		if inlined[v] {
			g.rules[v] = nil
		}
	}
}

func (g *draftGrammar) writeOut(body []forest.Symbol, inlined []bool) (written []forest.Symbol) {
	slices.Reverse(body)
	for stack := body; len(stack) > 0; {
		symbol := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !symbol.IsNode() || !inlined[symbol] {
			written = append(written, symbol)
			continue
		}
		for _, inner := range slices.Backward(g.rules[symbol][0].body) {
			stack = append(stack, inner)
		}
	}
	return written
}

// forest names the root S and the other nodes N1, N2 and so on.
func (g *draftGrammar) forest(words []string) *forest.Forest {
	b, names := forest.NewBuilder(words, nil), []string{"S"}
	for v, rules := range g.rules {
		label := 0
		if forest.Symbol(v) != g.root && len(rules) > 0 {
			label = len(names)
			names = append(names, "N"+strconv.Itoa(len(names)))
		}
		node := b.Node(int32(label))
		for _, rule := range rules {
			b.Edge(node, forest.Weight{Input: rule.score}, rule.body...)
		}
	}
	b.SetTables(words, names)
	return b.Finish(g.root)
}
