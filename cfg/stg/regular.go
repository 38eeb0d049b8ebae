package stg

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// The subset construction may visit baseWork nodes, and workPerNode more for
// each node written. Only expressions like (A | B)* A (A | B) (A | B) ..., whose
// automata double with every factor, come near it.
const (
	baseWork    = 1 << 21
	workPerNode = 64
)

// nfaNode reads a child and goes to next, or if it has none may go to any of its forks.
type nfaNode struct {
	reads, head bool
	child       forest.Symbol
	next        int32
	forks       []int32
	// If the child is the second of a pair, as a tag is, the nodes after this one and before scopeEnd read the first.
	scopeEnd int32
}

// nfa is Thompson's automaton of an expression. Node 0 accepts.
type nfa struct {
	nodes []nfaNode
	seen  []int32 // the last closure that met each node
	round int32
}

func (m *nfa) add(node nfaNode) int32 {
	m.nodes = append(m.nodes, node)
	return int32(len(m.nodes) - 1)
}

// build returns a node from which e leads to next. head says that e's children are heads.
func (m *nfa) build(e *regular.Expr, next int32, head bool) int32 {
	head = head || e.Head
	switch e.Op {
	case regular.Child:
		return m.add(nfaNode{reads: true, head: head, child: e.Symbol, next: next})
	case regular.Sequence:
		last := len(m.nodes)
		for _, arg := range slices.Backward(e.Args) {
			next = m.build(arg, next, head)
		}
		if len(e.Args) == 2 && e.Args[1].Op == regular.Child {
			m.nodes[last].scopeEnd = int32(len(m.nodes))
		}
		return next
	case regular.Optional:
		return m.add(nfaNode{forks: []int32{m.build(e.Args[0], next, head), next}})
	case regular.Repeat:
		again := m.add(nfaNode{})
		body := m.build(e.Args[0], again, head)
		m.nodes[again].forks = []int32{body, next}
		return body
	}
	forks := make([]int32, len(e.Args))
	for i, arg := range e.Args {
		forks[i] = m.build(arg, next, head)
	}
	return m.add(nfaNode{forks: forks})
}

// closure returns the reading nodes that forks lead to from kernel, ordered by
// child and target, whether they lead to acceptance, and the work done.
func (m *nfa) closure(kernel []int32) (readers []nfaNode, accepts bool, work int) {
	m.round++
	for stack := slices.Clone(kernel); len(stack) > 0; work++ {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if m.seen[v] == m.round {
			continue
		}
		m.seen[v] = m.round
		stack = append(stack, m.nodes[v].forks...)
		if m.nodes[v].reads {
			readers = append(readers, m.nodes[v])
		}
	}
	slices.SortFunc(readers, func(a, b nfaNode) int {
		return cmp.Or(cmp.Compare(a.child, b.child), cmp.Compare(a.next, b.next))
	})
	return readers, m.seen[0] == m.round, work
}

// subset is a state of the deterministic automaton.
type subset struct {
	kernel   []int32
	pastHead bool
}

func (s subset) key() string {
	key := make([]byte, 1, 1+3*len(s.kernel))
	if s.pastHead {
		key[0] = 1
	}
	for _, v := range s.kernel {
		key = binary.AppendUvarint(key, uint64(v))
	}
	return string(key)
}

// addRegular adds the deterministic automaton of a rule, which has one path for
// each sequence of children however ambiguous the expression is. The head of a
// path is the first child that can match a marked symbol.
func (c *compiler) addRegular(rule *syntax.Rule) error {
	m := &nfa{nodes: make([]nfaNode, 1)}
	subsets := []subset{{kernel: []int32{m.build(rule.Regular, 0, !rule.Regular.HasHead())}}}
	m.seen = make([]int32, len(m.nodes))
	c.work += workPerNode * len(m.nodes)
	entry, ids := c.addEntry(rule.LHS), map[string]int32{}
	for i := 0; i < len(subsets); i++ {
		from := subsets[i]
		readers, accepts, work := m.closure(from.kernel)
		c.work -= work
		if c.work < 0 {
			return rule.Fault("the automaton of this right side passes the size limit",
				"give parts of it nonterminals of their own")
		}
		s := state{lhs: rule.LHS}
		if accepts {
			s.finals = []float64{rule.Score}
		}
		for len(readers) > 0 {
			child, to := readers[0].child, subset{pastHead: from.pastHead}
			for ; len(readers) > 0 && readers[0].child == child; readers = readers[1:] {
				to.kernel = append(to.kernel, readers[0].next)
				to.pastHead = to.pastHead || readers[0].head
			}
			to.kernel = slices.Compact(to.kernel)
			key := to.key()
			if _, ok := ids[key]; !ok {
				ids[key] = c.addState(rule.LHS)
				subsets = append(subsets, to)
			}
			s.arcs = append(s.arcs, arc{child: child, to: ids[key], head: to.pastHead != from.pastHead})
		}
		c.states[int(entry)+i] = s
	}
	return nil
}
