// Package stackTrie stores the stacks of a pushdown automaton in a doubly
// linked trie, after Nederhof and Satta (2002), "Parsing non-recursive
// context-free grammars", section 5.
//
// The arcs nearest the root hold the symbols nearest the top. Stacks are
// written bottom first, so the ancestors of a stack are its suffixes and its
// descendants are the stacks that extend it downward. Two computations can be
// joined when one of their stacks is a suffix of the other; an [Index] finds
// all such pairs with one walk up and one walk down.
//
// A stack is an integer handle, equal stacks have equal handles, and each takes
// constant space however deep it is.
package stackTrie

import "github.com/espalier/espalier/internal/flat/table"

// Stack is a handle to a stack in a [Trie].
type Stack int32

// Empty is the stack of no symbols, the root of every trie.
const Empty Stack = 0

type node struct {
	parent, firstChild, nextSibling Stack // Empty where there is none
	top                             Stack
	bottom, depth                   int32
}

// Trie is a growing set of stacks. It is not safe for concurrent use.
type Trie struct {
	nodes    []node
	children table.Table // all but the first of each stack
	scratch  []int32
}

// New returns a trie that holds only [Empty].
func New() *Trie { return &Trie{nodes: make([]node, 1)} }

// Len returns the number of stacks. Their handles are 0, 1, ..., Len()-1.
func (t *Trie) Len() int { return len(t.nodes) }

// Under returns s with one more symbol under its bottom.
func (t *Trie) Under(s Stack, symbol int32) Stack {
	parent, id := &t.nodes[s], Stack(len(t.nodes))
	child := node{parent: s, top: parent.top, bottom: symbol, depth: parent.depth + 1}
	// Most stacks have one child, so the first is found without the table.
	switch first := &t.nodes[parent.firstChild]; {
	case parent.firstChild == Empty:
		parent.firstChild = id
	case first.bottom == symbol:
		return parent.firstChild
	default:
		if known, added := t.children.Insert(table.Key(int32(s), symbol), int32(id)); !added {
			return Stack(known)
		}
		child.nextSibling, first.nextSibling = first.nextSibling, id
	}
	if s == Empty {
		child.top = id
	}
	t.nodes = append(t.nodes, child)
	return id
}

// Depth returns the number of symbols in s.
func (t *Trie) Depth(s Stack) int { return int(t.nodes[s].depth) }

// Bottom returns the lowest symbol of a stack that is not empty.
func (t *Trie) Bottom(s Stack) int32 { return t.nodes[s].bottom }

// Top returns the stack that holds only the highest symbol of s.
func (t *Trie) Top(s Stack) Stack { return t.nodes[s].top }

// Suffix returns the highest depth symbols of s, or s if it has no more.
func (t *Trie) Suffix(s Stack, depth int) Stack {
	for s != Empty && t.Depth(s) > depth {
		s = t.nodes[s].parent
	}
	return s
}

// Replace returns γδ, given γβ, the depth of β, and δ. It takes time linear in γ.
func (t *Trie) Replace(s Stack, depth int, with Stack) Stack {
	kept := t.scratch[:0]
	for ; s != Empty && t.Depth(s) > depth; s = t.nodes[s].parent {
		kept = append(kept, t.nodes[s].bottom)
	}
	for i := len(kept) - 1; i >= 0; i-- {
		with = t.Under(with, kept[i])
	}
	t.scratch = kept
	return with
}

// Symbols returns the symbols of s, bottom first.
func (t *Trie) Symbols(s Stack) []int32 {
	symbols := make([]int32, 0, t.Depth(s))
	for ; s != Empty; s = t.nodes[s].parent {
		symbols = append(symbols, t.nodes[s].bottom)
	}
	return symbols
}
