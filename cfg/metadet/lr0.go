package metadet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
)

// maxLRStates bounds an LR(0) automaton, which can be exponential in its
// grammar. Grammars of programming languages need a few thousand states.
const maxLRStates = 50_000

// item is a rule with a dot in it.
type item struct{ rule, dot int32 }

type lrState struct {
	kernel []item
	symbol int32 // on the stack
	// One way to get here, to explain a conflict.
	parent int32
	via    forest.Symbol
}

// conflict is a state with a complete item and another that could act.
type conflict struct {
	complete, other item
	after           []forest.Symbol
}

// lrBuilder compiles a reduced grammar to a PDA. Each LR state has one place on
// the stack, which holds the state itself; then the state with the phrase that
// has just ended in it, and so on; and at last a reduction under way.
type lrBuilder struct {
	*grammar
	pda
	meter      *budget.Meter
	rulesOf    graph.Groups
	predicted  []int32 // by nonterminal: the last state that did, plus one
	states     []lrState
	numbers    map[string]int32
	reductions map[reduction]int32
}

// reduction is a phrase of lhs with depth places of the stack still to pop.
type reduction struct {
	lhs   forest.Symbol
	depth int32
}

// lr0 returns the PDA of g, with initial symbol 0, or its first conflict. The
// language need not be prefix-free: a whole sentence may be followed by a shift.
func (g *grammar) lr0(meter *budget.Meter) (*pda, *conflict) {
	b := &lrBuilder{
		grammar:    g,
		meter:      meter,
		predicted:  make([]int32, len(g.labels)),
		numbers:    map[string]int32{},
		reductions: map[reduction]int32{},
	}
	b.rulesOf = graph.Collect(len(g.labels), func(add func(list, item int32)) {
		for i := acceptRule + 1; i < len(g.rules); i++ {
			add(int32(g.rules[i].lhs), int32(i))
		}
	})
	b.state([]item{{rule: acceptRule, dot: 0}}, none, 0)
	for p := int32(0); int(p) < len(b.states); p++ {
		items := b.closure(p)
		if c := b.conflictIn(p, items); c != nil {
			return nil, c
		}
		b.addState(p, items)
	}
	return b.index(), nil
}

func (g *grammar) isComplete(it item) bool { return int(it.dot) == len(g.rules[it.rule].rhs) }

func (g *grammar) next(it item) forest.Symbol { return g.rules[it.rule].rhs[it.dot] }

func (b *lrBuilder) state(kernel []item, parent int32, via forest.Symbol) int32 {
	slices.SortFunc(kernel, func(x, y item) int { return cmp.Or(cmp.Compare(x.rule, y.rule), cmp.Compare(x.dot, y.dot)) })
	numbers := make([]int32, 0, 2*len(kernel))
	for _, it := range kernel {
		numbers = append(numbers, it.rule, it.dot)
	}
	key := keyOf(numbers)
	if _, seen := b.numbers[key]; !seen {
		if len(b.states) == maxLRStates {
			budget.Stop(budget.TooLarge(fmt.Sprintf("its LR(0) automaton has more than the limit of %d states", maxLRStates)))
		}
		b.numbers[key] = int32(len(b.states))
		b.states = append(b.states, lrState{kernel: kernel, symbol: b.addSymbol(plainSymbol()), parent: parent, via: via})
	}
	return b.numbers[key]
}

func (b *lrBuilder) closure(p int32) []item {
	items := slices.Clone(b.states[p].kernel)
	for i := 0; i < len(items); i++ {
		b.meter.Spend(1)
		if b.isComplete(items[i]) {
			continue
		}
		if x := b.next(items[i]); x.IsNode() && b.predicted[x] != p+1 {
			b.predicted[x] = p + 1
			for _, rule := range b.rulesOf.At(int32(x)) {
				items = append(items, item{rule: rule, dot: 0})
			}
		}
	}
	return items
}

func (b *lrBuilder) conflictIn(p int32, items []item) *conflict {
	i := slices.IndexFunc(items, func(it item) bool { return it.rule != acceptRule && b.isComplete(it) })
	if i < 0 {
		return nil
	}
	j := slices.IndexFunc(items, func(it item) bool { return it != items[i] && (b.isComplete(it) || b.next(it).IsWord()) })
	if j < 0 {
		return nil
	}
	c := &conflict{complete: items[i], other: items[j]}
	for ; p != 0; p = b.states[p].parent {
		c.after = append(c.after, b.states[p].via)
	}
	slices.Reverse(c.after)
	return c
}

// addState adds the transitions of the symbols that stand in the place of state p.
func (b *lrBuilder) addState(p int32, items []item) {
	self := b.states[p].symbol
	kernels := map[forest.Symbol][]item{}
	phrases := map[forest.Symbol]int32{}
	for _, it := range items {
		if !b.isComplete(it) {
			kernels[b.next(it)] = append(kernels[b.next(it)], item{rule: it.rule, dot: it.dot + 1})
		}
	}
	moves := slices.Sorted(maps.Keys(kernels))
	for _, x := range moves {
		if x.IsNode() {
			phrases[x] = b.addSymbol(stackSymbol{phrase: b.labels[x], final: p == 0 && x == b.rules[acceptRule].rhs[0]})
			b.symbols[self].phrasal = true
		}
	}
	popped := map[[2]int32]bool{}
	addPop := func(under int32, it item) {
		lhs := b.rules[it.rule].lhs
		top, result := b.reduction(lhs, it.dot), phrases[lhs]
		if it.dot > 1 {
			result = b.reduction(lhs, it.dot-1)
		}
		if !popped[[2]int32{under, top}] {
			popped[[2]int32{under, top}] = true
			b.addPop(under, top, result, action{})
		}
	}
	for _, it := range items {
		if rule := b.rules[it.rule]; len(rule.rhs) == 0 { // as if it had one child, which is not read
			b.addPush(self, noWord, b.reduction(rule.lhs, 1), rule.action)
			addPop(self, item{rule: it.rule, dot: 1})
		}
	}
	for _, x := range moves {
		b.meter.Spend(len(kernels[x]))
		top, word := self, x.WordIndex()
		if x.IsNode() {
			top, word = phrases[x], noWord
		}
		b.addGoto(p, x, kernels[x], top, word)
		for _, it := range kernels[x] {
			if it.rule != acceptRule {
				addPop(top, it)
			}
		}
	}
}

// addGoto pushes the state after x, or its reduction if it has nothing else to do.
func (b *lrBuilder) addGoto(p int32, x forest.Symbol, kernel []item, top, word int32) {
	switch it := kernel[0]; {
	case len(kernel) > 1 || !b.isComplete(it):
		b.addPush(top, word, b.states[b.state(kernel, p, x)].symbol, action{})
	case it.rule != acceptRule:
		b.addPush(top, word, b.reduction(b.rules[it.rule].lhs, it.dot), b.rules[it.rule].action)
	}
}

func (b *lrBuilder) reduction(lhs forest.Symbol, depth int32) int32 {
	key := reduction{lhs: lhs, depth: depth}
	if _, seen := b.reductions[key]; !seen {
		b.reductions[key] = b.addSymbol(plainSymbol())
	}
	return b.reductions[key]
}
