package experiments

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
)

// The functions here give a generated forest other nodes, and keep its strings and unfolded states.

// flattenSequences undoes the generator's cutting of long sequences into pairs.
func flattenSequences(f *forest.Forest) *forest.Forest {
	return inline(f, func(use nodeUse) bool { return strings.HasPrefix(f.Name(use.node), "REST_") })
}

// inlineWords removes the node that the generator puts above each word.
func inlineWords(f *forest.Forest) *forest.Forest {
	return inline(f, func(use nodeUse) bool { return use.children[0].IsWord() })
}

// inlineAlternatives makes each sequence in a choice a rule of that choice.
func inlineAlternatives(f *forest.Forest) *forest.Forest {
	return inline(f, func(use nodeUse) bool { return use.alone && len(use.children) > 1 })
}

// nodeUse is a place in a rule where a node stands that has only one rule itself.
type nodeUse struct {
	node     forest.Symbol
	children []forest.Symbol
	alone    bool // it has no siblings there
}

// inline puts the children of a node in its place, at the uses that are chosen.
// Such a node has no weight to keep, since the generator weighs only choices.
func inline(f *forest.Forest, chosen func(nodeUse) bool) *forest.Forest {
	var expand func(children []forest.Symbol) []forest.Symbol
	expand = func(children []forest.Symbol) (expanded []forest.Symbol) {
		for _, child := range children {
			below := onlyRule(f, child)
			if len(below) > 0 && chosen(nodeUse{node: child, children: below, alone: len(children) == 1}) {
				expanded = append(expanded, expand(below)...)
			} else {
				expanded = append(expanded, child)
			}
		}
		return expanded
	}
	b := forest.NewBuilder(f.Words(), f.Names())
	for v := range forest.Symbol(f.NumNodes()) {
		b.Node(f.Label(v))
		for e, end := f.Edges(v); e < end; e++ {
			b.Edge(v, f.Weight(e), expand(f.Children(e))...)
		}
	}
	return b.Finish(f.Root())
}

// onlyRule returns the children of a node that has one rule, and otherwise nil.
func onlyRule(f *forest.Forest, s forest.Symbol) []forest.Symbol {
	if s.IsWord() {
		return nil
	}
	if first, end := f.Edges(s); end-first == 1 {
		return f.Children(first)
	}
	return nil
}

// unshareSequences copies each sequence at every use, so that only choices and words are shared.
func unshareSequences(f *forest.Forest) *forest.Forest {
	b := forest.NewBuilder(f.Words(), f.Names())
	for v := range forest.Symbol(f.NumNodes()) {
		b.Node(f.Label(v))
	}
	var addRules func(head, original forest.Symbol)
	addRules = func(head, original forest.Symbol) {
		for e, end := f.Edges(original); e < end; e++ {
			children := slices.Clone(f.Children(e))
			for i, child := range children {
				if len(onlyRule(f, child)) > 1 {
					children[i] = b.Node(f.Label(child))
					addRules(children[i], child)
				}
			}
			b.Edge(head, f.Weight(e), children...)
		}
	}
	for v := range forest.Symbol(f.NumNodes()) {
		addRules(v, v)
	}
	return b.Finish(f.Root())
}
