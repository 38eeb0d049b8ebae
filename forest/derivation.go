package forest

import (
	"fmt"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
)

// maxDerivation bounds the steps of one derivation: forty rules can describe a
// sentence of 2^40 words, which could never be printed.
const maxDerivation = 1 << 26

func errDerivationSize() error {
	const message = "the derivation has more than the limit of %d steps, too many to write down"
	return budget.TooLarge(fmt.Sprintf(message, maxDerivation))
}

// Step is the choice of one edge at one node.
type Step struct {
	Node Symbol
	Edge int32
}

// Derivation is one tree of a forest.
type Derivation struct {
	Weight
	Forest *Forest
	// Steps are in preorder: each is followed by those of its child nodes, left to right.
	Steps []Step
}

// shortDerivation is room for the steps or words of a short sentence, which spares slices their first doublings.
const shortDerivation = 24

// unpack writes down a derivation that is held as linked handles. expand returns
// a handle's node and edge, and pushes the handles of its child nodes in order.
func unpack[Handle ~int32](
	f *Forest, meter *budget.Meter, root Handle, expand func(Handle, func(Handle)) (Symbol, int32),
) *Derivation {
	d := &Derivation{Forest: f, Steps: make([]Step, 0, shortDerivation)}
	stack := append(make([]Handle, 0, shortDerivation), root)
	push := func(h Handle) { stack = append(stack, h) }
	for len(stack) > 0 {
		base := len(stack) - 1
		handle := stack[base]
		stack = stack[:base]
		node, edge := expand(handle, push)
		slices.Reverse(stack[base:])
		d.Steps = append(d.Steps, Step{Node: node, Edge: edge})
		d.Weight = d.Times(f.weights[edge])
		meter.Spend(1)
		if len(d.Steps) > maxDerivation {
			budget.Stop(errDerivationSize())
		}
	}
	return d
}

// Words returns the derivation's sentence.
func (d *Derivation) Words() []string {
	indices := d.WordIndices()
	words := make([]string, len(indices))
	for i, index := range indices {
		words[i] = d.Forest.words[index]
	}
	return words
}

// WordIndices returns the derivation's sentence as indices into the forest's words.
func (d *Derivation) WordIndices() []int32 {
	var indices []int32
	word := func(index int32) {
		if indices == nil {
			indices = make([]int32, 0, shortDerivation)
		}
		indices = append(indices, index)
	}
	d.walk(func(string) {}, word, func() {})
	return indices
}

// Tree returns the derived tree without its hidden nodes. If that leaves other
// than one tree, they are the children of a root with an empty label.
func (d *Derivation) Tree() *Tree {
	b := treeBuilder{
		block:    min(len(d.Steps), maxTreeBlock),
		finished: make([]*Tree, 0, shortDerivation),
		open:     make([]openPhrase, 0, shortDerivation),
	}
	d.walk(b.enter, func(index int32) { b.add(Tree{Label: d.Forest.words[index], IsWord: true}) }, b.leave)
	if top := b.finished; len(top) == 1 && !top[0].IsWord {
		return top[0]
	}
	return &Tree{Children: b.takeFrom(0)}
}

// subtreeEnds returns, for each step, the index just past its subtree.
func (d *Derivation) subtreeEnds() []int32 {
	ends := make([]int32, len(d.Steps))
	for i := len(ends) - 1; i >= 0; i-- {
		ends[i] = int32(i + 1)
		for _, child := range d.Forest.Children(d.Steps[i].Edge) {
			if child.IsNode() {
				ends[i] = ends[ends[i]]
			}
		}
	}
	return ends
}

// walk goes through the derived tree from left to right, without recursion
// because a derivation may be millions of steps deep.
func (d *Derivation) walk(enter func(name string), word func(index int32), leave func()) {
	// A task is a symbol to visit; step is its step if it is a node, and foot
	// is the index in fillers of what goes at its foot.
	type task struct {
		symbol     Symbol
		step, foot int32
	}
	const closing = Adjoin // Adjoin itself never becomes a task
	f, ends := d.Forest, d.subtreeEnds()
	stack := append(make([]task, 0, shortDerivation), task{symbol: d.Steps[0].Node, step: 0, foot: -1})
	var fillers []task
	for len(stack) > 0 {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case t.symbol == closing:
			leave()
		case t.symbol == Foot:
			if t.foot >= 0 {
				stack = append(stack, fillers[t.foot])
			}
		case t.symbol.IsWord():
			word(t.symbol.WordIndex())
		default:
			if f.labels[t.symbol] != Hidden {
				enter(f.Name(t.symbol))
				stack = append(stack, task{symbol: closing})
			}
			base, next := len(stack), t.step+1
			take := func(child Symbol) task {
				taken := task{symbol: child, step: next, foot: t.foot}
				if child.IsNode() {
					next = ends[next]
				}
				return taken
			}
			for children := f.Children(d.Steps[t.step].Edge); len(children) > 0; children = children[1:] {
				if children[0] != Adjoin {
					stack = append(stack, take(children[0]))
					continue
				}
				outer := take(children[1])
				outer.foot = int32(len(fillers))
				fillers = append(fillers, take(children[2]))
				stack = append(stack, outer)
				children = children[2:]
			}
			slices.Reverse(stack[base:])
		}
	}
}
