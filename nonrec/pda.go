package nonrec

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
)

// pda is the pushdown automaton of a forest (section 3). Its stack symbols are
// the dotted rules, numbered so that x+1 is x with the dot moved on. For x
// before a node B, and a rule of B that runs from y to z, the transitions are
//
//	push  x ↦ x y
//	pop   x z ↦ x+1
//
// and for x before a word, the scan x ↦ x+1.
type pda struct {
	input          *normalForest
	symbols        []stackSymbol // rules of children come before those of their parents
	initial, final int32
	uses           graph.Groups // by node: the symbols with the dot before it
	bound          int          // no stack is deeper
}

// stackSymbol is a dotted rule [A → μ • ν], without its empty children.
type stackSymbol struct {
	head    forest.Symbol
	edge    int32
	next    forest.Symbol   // the first of ν, or noNode
	skipped []forest.Symbol // the empty children at the dot
	offset  int64           // the most words that μ derives, up to maxSentence
}

// begins reports whether a segment can begin with x on top: x ∈ Begin.
func (p *pda) begins(x int32) bool { return p.symbols[x].offset > 0 || x == p.initial }

// ends reports whether a segment can end with x on top: x ∈ End.
func (p *pda) ends(x int32) bool { return p.symbols[x].next != noNode || x == p.final }

// longest returns the most words in a sentence, up to maxSentence.
func (p *pda) longest() int64 {
	if len(p.symbols) == 0 {
		return 0
	}
	return p.symbols[p.final].offset
}

// newPDA returns the automaton for the sentences of input other than the empty
// one. If there are none it has no symbols.
func newPDA(input *normalForest) *pda {
	p := &pda{input: input}
	if input.nonEmptyRoot == noNode {
		return p
	}
	longest, depth := make([]int64, input.NumNodes()), make([]int, input.NumNodes())
	// The one start rule is the root's own, or else the rule above the root.
	start := input.nonEmptyRoot
	if from, to := input.Edges(start); to-from > 1 {
		start = input.Root()
	}
	for v := range start + 1 {
		for e, end := input.Edges(v); e < end && input.nonEmpty[v]; e++ {
			if v != input.Root() || input.Children(e)[0] == input.nonEmptyRoot {
				p.addRule(v, e, longest, depth)
			}
		}
	}
	p.bound = depth[start]
	p.uses = graph.Collect(input.NumNodes(), func(add func(list, item int32)) {
		for x, symbol := range p.symbols {
			if symbol.next.IsNode() {
				add(int32(symbol.next), int32(x))
			}
		}
	})
	return p
}

// addRule adds the symbols of one edge, and takes it for the start rule, which comes last.
func (p *pda) addRule(head forest.Symbol, edge int32, longest []int64, depth []int) {
	p.initial = int32(len(p.symbols))
	children := p.input.Children(edge)
	dot := 0
	offset := int64(0)
	below := 0
	for i, child := range children {
		if p.input.isEmpty(child) {
			continue
		}
		p.symbols = append(p.symbols, stackSymbol{
			head: head, edge: edge, next: child, skipped: children[dot:i], offset: offset,
		})
		dot = i + 1
		length := int64(1)
		if child.IsNode() {
			length, below = longest[child], max(below, depth[child])
		}
		offset = min(offset+length, maxSentence)
	}
	p.final = int32(len(p.symbols))
	p.symbols = append(p.symbols, stackSymbol{
		head: head, edge: edge, next: noNode, skipped: children[dot:], offset: offset,
	})
	longest[head], depth[head] = max(longest[head], offset), max(depth[head], below+1)
}

// StackBound returns the depth of the deepest stack of the pushdown automaton
// that [CKY] and [Earley] make of f. It is 0 for a forest that they refuse.
func StackBound(f *forest.Forest) int {
	if validateCandidates(f) != nil {
		return 0
	}
	return newPDA(normalizeInput(f, func(int32) bool { return true })).bound
}
