package tag

import (
	"context"
	"slices"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/grow"
)

// FromForest returns a grammar with one derivation for each of the forest's,
// of the same words and score, in linear time. Each node with a choice of edges
// gets a numbered label of its own, and each of its edges a tree. Given the
// forest of [Grammar.Intersect], it is the intersection as a reduced grammar.
func FromForest(ctx context.Context, f *forest.Forest) (g *Grammar, err error) {
	defer budget.Recover(&err)
	c := &converter{
		f:      f,
		g:      newGrammar(),
		meter:  budget.NewMeter(ctx),
		labels: slices.Repeat([]int32{none}, f.NumNodes()),
		uses:   make([]int32, f.NumNodes()),
	}
	c.g.start = c.g.labels.Intern(defaultStart)
	if f.Empty() {
		return c.g, nil
	}
	for edge := range int32(f.NumEdges()) {
		for _, child := range f.Children(edge) {
			if child.IsNode() {
				c.uses[child]++
			}
		}
	}
	c.hasFoot = nodesWithFoot(f)
	c.labels[f.Root()], c.open = c.g.start, []need{{node: f.Root(), auxiliary: false}}
	for i := 0; i < len(c.open); i++ {
		c.addTrees(c.open[i])
	}
	return c.g, nil
}

// maxInlined keeps trees shallow enough to read.
const maxInlined = 12

type converter struct {
	f       *forest.Forest
	g       *Grammar
	meter   *budget.Meter
	labels  []int32 // by node, or none
	uses    []int32
	open    []need
	hasFoot []bool
	tree    elementary
}

// need is a node whose edges must become trees.
type need struct {
	node      forest.Symbol
	auxiliary bool
}

func (c *converter) addTrees(n need) {
	for edge, end := c.f.Edges(n.node); edge < end; edge++ {
		c.tree = elementary{root: node{label: c.labels[n.node]}, auxiliary: n.auxiliary}
		c.tree.root = fixed(c.labels[n.node], c.ofEdge(edge, 0))
		c.g.trees = grow.Append(c.g.trees, c.tree)
	}
}

// fixed returns an inner node at which nothing adjoins.
func fixed(label int32, children []node) node {
	return above(node{label: label, constraint: constraint{selection: noTree}}, children)
}

func above(n node, children []node) node {
	n.children = children
	if len(children) == 0 {
		n.children = []node{{kind: emptyNode}}
	}
	return n
}

// ofEdge returns the children of an edge as nodes of the current tree, and adds its score.
func (c *converter) ofEdge(edge int32, depth int) (nodes []node) {
	c.meter.Spend(4)
	c.tree.score += c.f.Weight(edge).Score()
	for children := c.f.Children(edge); len(children) > 0; children = children[1:] {
		if children[0] == forest.Adjoin {
			nodes = append(nodes, c.adjoining(children[1], c.ofSymbol(children[2], depth)))
			children = children[2:]
		} else {
			nodes = append(nodes, c.ofSymbol(children[0], depth)...)
		}
	}
	return nodes
}

func (c *converter) ofSymbol(s forest.Symbol, depth int) []node {
	foot := node{kind: footNode, label: c.tree.root.label}
	switch {
	case s == forest.Foot:
		return []node{foot}
	case s.IsWord():
		return []node{{kind: wordNode, label: c.g.words.Intern(c.f.Words()[s.WordIndex()])}}
	}
	// A node without a choice is written in place, unless that would copy a subtree.
	if edge, end := c.f.Edges(s); end == edge+1 && depth < maxInlined && (c.uses[s] == 1 || isLeaf(c.f.Children(edge))) {
		children := c.ofEdge(edge, depth+1)
		if c.f.Label(s) == forest.Hidden {
			return children
		}
		return []node{fixed(c.g.labels.Intern(c.f.Name(s)), children)}
	}
	if c.hasFoot[s] {
		return []node{c.adjoining(s, []node{foot})}
	}
	return []node{{kind: substitutionNode, label: c.label(need{node: s, auxiliary: false})}}
}

func isLeaf(children []forest.Symbol) bool {
	return len(children) == 0 || len(children) == 1 && !children[0].IsNode()
}

// adjoining returns a node at which one of the trees of s must adjoin.
func (c *converter) adjoining(s forest.Symbol, children []node) node {
	return above(node{label: c.label(need{node: s, auxiliary: true}), constraint: constraint{obligatory: true}}, children)
}

func (c *converter) label(n need) int32 {
	if c.labels[n.node] == none {
		c.labels[n.node] = c.g.labels.Intern(c.f.Name(n.node) + "_" + strconv.Itoa(int(n.node)))
		c.open = append(c.open, n)
	}
	return c.labels[n.node]
}

// nodesWithFoot marks the nodes whose trees have a foot that no adjunction of their own fills.
func nodesWithFoot(f *forest.Forest) []bool {
	foot := int32(f.NumNodes())
	return graph.Collect(f.NumNodes()+1, func(add func(list, item int32)) {
		for v := range foot {
			for edge, end := f.Edges(forest.Symbol(v)); edge < end; edge++ {
				for children := f.Children(edge); len(children) > 0; children = children[1:] {
					switch child := children[0]; {
					case child == forest.Adjoin:
						children = children[1:]
					case child == forest.Foot:
						add(foot, v)
					case child.IsNode():
						add(int32(child), v)
					}
				}
			}
		}
	}).Reach(foot)
}
