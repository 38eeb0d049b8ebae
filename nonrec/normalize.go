package nonrec

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/nonrec/internal/rewrite"
)

// noNode stands for a node that does not exist. It is neither node nor word.
const noNode = forest.Foot

// normalForest has the derivations, weights and tags of another forest, but
// each node is either empty (it derives only the empty string) or non-empty (it
// never does). The algorithms step over empty children as if they were not
// there, and results get them back, so empty rules cost no derivation.
type normalForest struct {
	*forest.Forest
	nonEmpty                []bool
	nonEmptyRoot, emptyRoot forest.Symbol // the children of the root, or noNode
}

func (n *normalForest) isEmpty(s forest.Symbol) bool { return s.IsNode() && !n.nonEmpty[s] }

// normalizeInput normalises the part of f whose words are all known. Its nodes
// are hidden, and an edge's tag is one more than its number in f.
func normalizeInput(f *forest.Forest, known func(word int32) bool) *normalForest {
	if f.Empty() {
		return separateEmpty(f)
	}
	unknown := func(s forest.Symbol) bool { return s.IsWord() && !known(s.WordIndex()) }
	return separateEmpty(rewrite.Edges(f, func(children []forest.Symbol) bool {
		return !slices.ContainsFunc(children, unknown)
	}))
}

// separateEmpty normalises a forest, cyclic or not, in linear time.
func separateEmpty(f *forest.Forest) *normalForest {
	n := &normalForest{Forest: f, nonEmptyRoot: noNode, emptyRoot: noNode}
	if f.Empty() {
		return n
	}
	s := emptySeparator{Builder: forest.NewBuilder(f.Words(), f.Names()), optional: mayBeEmpty(f), variant: nil}
	for v := range forest.Symbol(f.NumNodes()) {
		s.pair(f.Label(v))
	}
	for v := range forest.Symbol(f.NumNodes()) {
		for e, end := f.Edges(v); e < end; e++ {
			s.rule(v, f.Weight(e), f.Tag(e), f.Children(e))
		}
	}
	root := s.Node(forest.Hidden)
	s.Edge(root, forest.Weight{}, nonEmptyHalf(f.Root()))
	s.Edge(root, forest.Weight{}, emptyHalf(f.Root()))
	n.Forest = s.Finish(root)
	n.nonEmpty = reachesWord(n.Forest)
	for e, end := n.Edges(n.Root()); e < end; e++ {
		if child := n.Children(e)[0]; n.nonEmpty[child] {
			n.nonEmptyRoot = child
		} else {
			n.emptyRoot = child
		}
	}
	return n
}

// mayBeEmpty marks the nodes that derive the empty string, and perhaps more on a cycle.
func mayBeEmpty(f *forest.Forest) []bool {
	empty := make([]bool, f.NumNodes())
	for v := range forest.Symbol(f.NumNodes()) {
		needsWord := func(child forest.Symbol) bool { return child.IsWord() || child < v && !empty[child] }
		for e, end := f.Edges(v); e < end && !empty[v]; e++ {
			empty[v] = !slices.ContainsFunc(f.Children(e), needsWord)
		}
	}
	return empty
}

func reachesWord(f *forest.Forest) []bool {
	anyWord := int32(f.NumNodes())
	parents := graph.Collect(f.NumNodes()+1, func(add func(list, item int32)) {
		for v := range forest.Symbol(f.NumNodes()) {
			for e, end := f.Edges(v); e < end; e++ {
				for _, child := range f.Children(e) {
					if child.IsWord() {
						add(anyWord, int32(v))
					} else {
						add(int32(child), int32(v))
					}
				}
			}
		}
	})
	return parents.Reach(anyWord)[:anyWord]
}

// emptySeparator builds a forest with two halves for each node of another.
type emptySeparator struct {
	*forest.Builder
	optional []bool // by node of the other forest, helpers included
	variant  []forest.Symbol
}

func nonEmptyHalf(v forest.Symbol) forest.Symbol { return 2 * v }
func emptyHalf(v forest.Symbol) forest.Symbol    { return 2*v + 1 }

func (s *emptySeparator) pair(label int32) {
	s.Node(label)
	s.Node(label)
}

func (s *emptySeparator) countOptional(children []forest.Symbol) (count int) {
	for _, child := range children {
		if child.IsNode() && s.optional[child] {
			count++
		}
	}
	return count
}

// rule adds one edge for each choice of the children that stay empty. A rule
// with more than four such choices is halved first.
func (s *emptySeparator) rule(head forest.Symbol, weight forest.Weight, tag int32, children []forest.Symbol) {
	optional := s.countOptional(children)
	if optional > 2 {
		middle := len(children) / 2
		s.rule(head, weight, tag, []forest.Symbol{s.helper(children[:middle]), s.helper(children[middle:])})
		return
	}
	for choice := range 1 << optional {
		half := emptyHalf(head)
		s.variant = s.variant[:0]
		for _, child := range children {
			empty := false
			if child.IsNode() && s.optional[child] {
				empty, choice = choice&1 == 1, choice>>1
			}
			switch {
			case empty:
				child = emptyHalf(child)
			case child.IsNode():
				child, half = nonEmptyHalf(child), nonEmptyHalf(head)
			default:
				half = nonEmptyHalf(head)
			}
			s.variant = append(s.variant, child)
		}
		s.TaggedEdge(half, weight, tag, s.variant...)
	}
}

// helper returns a symbol that derives just the given children.
func (s *emptySeparator) helper(children []forest.Symbol) forest.Symbol {
	if len(children) == 1 {
		return children[0]
	}
	v := forest.Symbol(len(s.optional))
	s.optional = append(s.optional, s.countOptional(children) == len(children))
	s.pair(forest.Hidden)
	s.rule(v, forest.Weight{}, 0, children)
	return v
}
