package stg

import (
	"slices"
	"sync"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
)

// network is the immutable part of a grammar: the states made in advance, and
// the ID rules, whose states are too many for that.
type network struct {
	appearances []appearance // by nonterminal
	entries     [][]int32    // by nonterminal
	states      []state
	unordered   []idRule
	idRules     graph.Groups // by nonterminal
	heads       func() *headIndex
}

func (n *network) addState(lhs forest.Symbol) int32 {
	n.states = append(n.states, state{lhs: lhs})
	return int32(len(n.states) - 1)
}

func (n *network) addEntry(lhs forest.Symbol) int32 {
	entry := n.addState(lhs)
	n.entries[lhs] = append(n.entries[lhs], entry)
	return entry
}

// finish drops what can never be completed, so that every item of the Earley
// parser begins a sentence. It returns which nonterminals derive something.
func (n *network) finish() (productive []bool) {
	productive, live := n.derive(true)
	unproductive := func(child forest.Symbol) bool { return child.IsNode() && !productive[child] }
	for i := range n.states {
		s := &n.states[i]
		s.arcs = slices.DeleteFunc(s.arcs, func(a arc) bool { return unproductive(a.child) || !live[a.to] })
		s.sortArcs()
	}
	n.unordered = slices.DeleteFunc(n.unordered, func(rule idRule) bool {
		return slices.ContainsFunc(rule.children, unproductive)
	})
	n.idRules = graph.Collect(len(n.appearances), func(add func(list, item int32)) {
		for i, rule := range n.unordered {
			add(int32(rule.lhs), int32(i))
		}
	})
	n.heads = sync.OnceValue(n.indexHeads)
	return productive
}

// derive finds the nonterminals that derive a string, and the states from which
// a rule can be completed, with words or without. It takes linear time.
func (n *network) derive(withWords bool) (nonterminals, states []bool) {
	first := int32(len(n.appearances)) // the facts are the nonterminals, then the states
	holds := graph.Horn(len(n.appearances)+len(n.states), func(conclude, need func(fact int32)) {
		add := func(conclusion int32, premises ...forest.Symbol) {
			if !withWords && slices.ContainsFunc(premises, forest.Symbol.IsWord) {
				return
			}
			conclude(conclusion)
			for _, premise := range premises {
				if premise.IsNode() {
					need(int32(premise))
				}
			}
		}
		for i, s := range n.states {
			if len(s.finals) > 0 {
				add(first + int32(i))
				continue
			}
			for _, a := range s.arcs {
				add(first+int32(i), a.child, forest.Symbol(first+a.to))
			}
		}
		for lhs, entries := range n.entries {
			for _, entry := range entries {
				add(int32(lhs), forest.Symbol(first+entry))
			}
		}
		for _, rule := range n.unordered {
			add(int32(rule.lhs), rule.children...)
		}
	})
	return holds[:first], holds[first:]
}

// ruleAutomaton is a network in use: it adds the states of ID rules on demand.
type ruleAutomaton struct {
	network  *network
	starts   []forest.Symbol
	idStates *onDemand[idState]
}

func (n *network) automaton(meter *budget.Meter, starts []forest.Symbol) *ruleAutomaton {
	r := &ruleAutomaton{network: n, starts: starts}
	r.idStates = newOnDemand(meter, len(n.states), r.makeIDState)
	return r
}

func (r *ruleAutomaton) roots() []forest.Symbol                { return r.starts }
func (r *ruleAutomaton) appearance(a forest.Symbol) appearance { return r.network.appearances[a] }

func (r *ruleAutomaton) entries(a forest.Symbol) []int32 {
	entries := slices.Clip(r.network.entries[a])
	for _, rule := range r.network.idRules.At(int32(a)) {
		entries = append(entries, r.idStates.id(idState{rule: rule, missing: r.network.unordered[rule].all()}))
	}
	return entries
}

func (r *ruleAutomaton) state(id int32) *state {
	if int(id) < len(r.network.states) {
		return &r.network.states[id]
	}
	return r.idStates.state(id)
}

// freeze makes every state of a that its roots or its first nonterminals can
// reach. Nonterminals keep their numbers.
func freeze(meter *budget.Meter, a automaton, nonterminals int) *network {
	for _, root := range a.roots() {
		nonterminals = max(nonterminals, int(root)+1)
	}
	n := new(network)
	var originals []int32
	copies := map[int32]int32{}
	copyOf := func(id int32) int32 {
		if _, ok := copies[id]; !ok {
			copies[id] = int32(len(originals))
			originals = append(originals, id)
		}
		return copies[id]
	}
	for lhs := forest.Symbol(0); int(lhs) < nonterminals; lhs++ {
		n.appearances = append(n.appearances, a.appearance(lhs))
		n.entries = append(n.entries, nil)
		for _, entry := range a.entries(lhs) {
			n.entries[lhs] = append(n.entries[lhs], copyOf(entry))
		}
		for len(n.states) < len(originals) {
			s := *a.state(originals[len(n.states)])
			meter.Spend(1 + len(s.arcs))
			s.arcs = slices.Clone(s.arcs)
			for i, out := range s.arcs {
				s.arcs[i].to, nonterminals = copyOf(out.to), max(nonterminals, int(out.child)+1)
			}
			n.states = append(n.states, s)
		}
	}
	n.finish()
	return n
}
