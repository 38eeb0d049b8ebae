package tag

import (
	"encoding/binary"
	"slices"

	"github.com/espalier/espalier/internal/flat/graph"
)

// operation is a way to make a piece of an elementary tree.
type operation uint8

const (
	opWord       operation = iota // a word
	opEmpty                       // the empty string
	opFoot                        // the foot
	opSubstitute                  // an initial tree at a substitution node
	opAppend                      // the head, then its right sibling
	opPrepend                     // the head, after its left sibling
	opPhrase                      // an inner node above the head
	opRoot                        // a tree's root above the head
	opAdjoin                      // an auxiliary tree around the head
	opPass                        // the head itself
)

// part is a subtree, or a run of siblings. It grows outwards from a head that
// holds a word if any of it does, so the parser meets only the trees that the
// input's words select.
type part struct {
	op operation
	constraint
	label         int32
	head, sibling int32 // parts, or none
}

const none int32 = -1

// parts stores each distinct part of a grammar once, after its own parts.
type parts struct {
	all     []part
	lexical []bool
	ids     map[part]int32
}

func (p *parts) intern(x part) int32 {
	id, ok := p.ids[x]
	if !ok {
		id = int32(len(p.all))
		p.ids[x] = id
		p.all = append(p.all, x)
		p.lexical = append(p.lexical, x.op == opWord || x.head != none && p.lexical[x.head])
	}
	return id
}

func (p *parts) ofNode(n *node) int32 {
	x := part{label: n.label, head: none, sibling: none}
	switch n.kind {
	case wordNode:
		x.op = opWord
	case emptyNode:
		x.op = opEmpty
	case footNode:
		x.op = opFoot
	case substitutionNode:
		x.op = opSubstitute
	case innerNode:
		x.op = opPhrase
		x.constraint = n.constraint
		x.head = p.ofChildren(n)
	}
	return p.intern(x)
}

func (p *parts) ofChildren(n *node) int32 {
	children := make([]int32, 0, 8)
	for i := range n.children {
		children = append(children, p.ofNode(&n.children[i]))
	}
	anchor := max(0, slices.IndexFunc(children, func(child int32) bool { return p.lexical[child] }))
	run := children[anchor]
	for _, right := range children[anchor+1:] {
		run = p.intern(part{op: opAppend, head: run, sibling: right})
	}
	for _, left := range slices.Backward(children[:anchor]) {
		run = p.intern(part{op: opPrepend, head: run, sibling: left})
	}
	return run
}

// classes maps each part to a representative of those with the same future:
// heads that grow in the same ways into parts with the same future, and have
// the same roots. (V loved) and (V liked) fall together, and so does all that
// is built on them. It is the minimisation of an acyclic tree automaton.
func (p *parts) classes(roots graph.Groups) []int32 {
	isSibling := make([]bool, len(p.all))
	parents := graph.Collect(len(p.all), func(add func(list, item int32)) {
		for id, x := range p.all {
			if x.head != none {
				add(x.head, int32(id))
			}
			if x.sibling != none {
				isSibling[x.sibling] = true
			}
		}
	})
	class := make([]int32, len(p.all))
	growths, futures := map[part]int32{}, map[string]int32{}
	var future []int32
	var key []byte
	for id := int32(len(p.all)) - 1; id >= 0; id-- {
		class[id] = id
		if isSibling[id] {
			continue
		}
		future = append(future[:0], roots.At(id)...)
		for _, parent := range parents.At(id) {
			growth := p.all[parent]
			growth.head = class[parent] // what the head becomes, not what it was
			future = append(future, ^number(growths, growth))
		}
		slices.Sort(future)
		key = key[:0]
		for _, step := range future {
			key = binary.LittleEndian.AppendUint32(key, uint32(step))
		}
		if same, ok := futures[string(key)]; ok {
			class[id] = same
		} else {
			futures[string(key)] = id
		}
	}
	return class
}

// number numbers keys from 0 in the order they are first seen.
func number[Key comparable](ids map[Key]int32, key Key) int32 {
	id, ok := ids[key]
	if !ok {
		id = int32(len(ids))
		ids[key] = id
	}
	return id
}
