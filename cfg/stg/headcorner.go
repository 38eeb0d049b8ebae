package stg

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
)

// leftState is the pair (Γ, Λ) of an item [A -> Γ.β.Λ, i, j] that still grows to
// the left. Γ runs the rule's automaton backwards, or is an ID rule's missing children.
type leftState struct {
	left, right int32
	unordered   idState // used if left is negative
}

// production is A -> (Γ, X, Λ) of Definition 3, filed under its head X.
type production struct {
	leftState
	score float64
}

// headIndex shows a network as a headed, bidirectional grammar.
type headIndex struct {
	productions map[forest.Symbol][]production
	backward    [][]arc // the arcs into each state, turned round
	isEntry     []bool
	empty       []int32 // the entries of rules that may have no children, and so no head
}

func (n *network) indexHeads() *headIndex {
	h := &headIndex{
		productions: map[forest.Symbol][]production{},
		backward:    make([][]arc, len(n.states)),
		isEntry:     make([]bool, len(n.states)),
	}
	for _, entries := range n.entries {
		for _, entry := range entries {
			h.isEntry[entry] = true
			if len(n.states[entry].finals) > 0 {
				h.empty = append(h.empty, entry)
			}
		}
	}
	for from, s := range n.states {
		for _, a := range s.arcs {
			if a.head {
				h.productions[a.child] = append(h.productions[a.child], production{
					leftState: leftState{left: int32(from), right: a.to}, score: a.score,
				})
			} else {
				h.backward[a.to] = append(h.backward[a.to], arc{child: a.child, to: int32(from), score: a.score})
			}
		}
	}
	for i, rule := range n.unordered {
		head, others := rule.children[rule.head], idState{rule: int32(i), missing: rule.all() &^ (1 << rule.head)}
		h.productions[head] = append(h.productions[head], production{leftState: leftState{left: -1, unordered: others}})
	}
	return h
}

// headCorner is the bottom-up head-corner parser of section 4. An item takes
// all its children to the left of the head before any to the right, so that a
// tree is built in one way only.
type headCorner struct {
	*chart
	*headIndex
	rules *ruleAutomaton

	leftStates *onDemand[leftState]
	leftItems  []item      // also their agenda
	leftIDs    table.Table // (span, left state) to an index in leftItems
	left       meetings
}

// headCorner fills the chart, and returns the number of items made on the way to its own.
func (c *chart) headCorner(rules *ruleAutomaton) (leftItems int) {
	h := &headCorner{chart: c, headIndex: rules.network.heads(), rules: rules}
	h.leftStates = newOnDemand(c.meter, 0, h.makeLeftState)
	h.left.meet = func(w waiter, p phrase) { h.addLeft(w.target, p.from, w.end, w.score, p.node, w.node) }
	for _, step := range c.input.Steps {
		h.found(forest.Word(step.Terminal), phrase{from: step.From, to: step.To, node: c.input.Leaf(step)})
	}
	for at := range int32(c.input.NumPositions()) {
		for _, entry := range h.empty {
			h.begin(entry, at)
		}
	}
	for left, right := 0, 0; left < len(h.leftItems) || right < len(h.items); {
		if left < len(h.leftItems) {
			h.growLeft(h.leftItems[left])
			left++
		} else {
			h.growRight(h.items[right])
			right++
		}
	}
	return len(h.leftItems)
}

// found starts the rules whose head is a new phrase, and offers it to the items on its right.
func (h *headCorner) found(symbol forest.Symbol, p phrase) {
	for _, rule := range h.productions[symbol] {
		if rule.left >= 0 && h.isEntry[rule.left] {
			h.advance(waiter{end: p.from, target: rule.right, node: noChildren, score: rule.score}, p)
		} else {
			h.addLeft(h.leftStates.id(rule.leftState), p.from, p.to, rule.score, p.node)
		}
	}
	h.left.offer(symbol, p.to, p)
}

func (h *headCorner) addLeft(state, from, to int32, score float64, children ...forest.Symbol) {
	h.meter.Spend(3)
	id, added := h.leftIDs.Insert(h.key(from, to, state), int32(len(h.leftItems)))
	if added {
		h.leftItems = append(h.leftItems, item{state: state, from: from, to: to, node: h.builder.Node(forest.Hidden)})
	}
	h.builder.Edge(h.leftItems[id].node, forest.Weight{Model: score}, children...)
}

func (h *headCorner) growLeft(it item) {
	arcs := h.leftStates.state(it.state).arcs
	h.meter.Spend(len(arcs))
	for _, a := range arcs {
		h.left.wait(a.child, it.from, waiter{end: it.to, target: a.to, node: it.node, score: a.score})
	}
	if right, ok := h.turn(h.leftStates.keys[it.state]); ok {
		h.advance(waiter{end: it.from, target: right, node: noChildren}, phrase{from: it.from, to: it.to, node: it.node})
	}
}

func (h *headCorner) growRight(it item) {
	s := h.grammar.state(it.state)
	if it.node != noChildren { // a rule with children is only ever entered at its head
		h.scan(it, s)
		h.meter.Spend(len(s.arcs) - s.words)
		for _, a := range s.arcs[s.words:] {
			h.right.wait(a.child, it.to, waiter{end: it.from, target: a.to, node: it.node, score: a.score})
		}
	}
	if len(s.finals) > 0 {
		if p, added := h.complete(it, s); added {
			h.found(s.lhs, p)
		}
	}
}

// turn returns the state in which an item goes on to the right, if its left part is complete.
func (h *headCorner) turn(key leftState) (right int32, ok bool) {
	if key.left >= 0 {
		return key.right, h.isEntry[key.left]
	}
	if _, ok := h.rules.network.unordered[key.unordered.rule].leftward(key.unordered.missing); !ok {
		return 0, false
	}
	return h.rules.idStates.id(key.unordered), true
}

func (h *headCorner) makeLeftState(key leftState) *state {
	s := new(state)
	if key.left >= 0 {
		for _, a := range h.backward[key.left] {
			a.to = h.leftStates.id(leftState{left: a.to, right: key.right})
			s.arcs = append(s.arcs, a)
		}
		return s
	}
	rule := &h.rules.network.unordered[key.unordered.rule]
	next, _ := rule.leftward(key.unordered.missing)
	for i, child := range rule.children {
		after := key
		if next&(1<<i) != 0 {
			after.unordered.missing &^= 1 << i
			s.arcs = append(s.arcs, arc{child: child, to: h.leftStates.id(after)})
		}
	}
	return s
}
