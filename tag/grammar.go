// Package tag holds weighted tree-adjoining grammars and their intersection
// with lattices, after Lang (1994), "Recognition can be harder than parsing",
// section 3.
//
// A [Grammar] is written as linguists write it: initial and auxiliary trees,
// with substitution and with null, obligatory and selective adjunction. A node
// takes at most one adjunction, and a foot or substitution node takes none.
//
// [Grammar.Intersect] is the practical parser. For a lattice of n states it
// takes O(|G| n^6) time, and O(|G| n^3) if every auxiliary tree, with what is
// adjoined below its root, has words on one side of its foot only. The paper's
// own construction, which always takes n^6, is in the subpackage lang.
package tag

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
)

type nodeKind uint8

const (
	innerNode nodeKind = iota
	substitutionNode
	footNode
	wordNode
	emptyNode
)

// node is a node of an elementary tree.
type node struct {
	kind nodeKind
	constraint
	label    int32 // an index into the words for a wordNode, and otherwise into the labels
	children []node
}

// constraint says what may adjoin at an inner node. The zero value allows
// every auxiliary tree of the node's label, or none.
type constraint struct {
	obligatory bool
	selection  int32 // anyTree, noTree, or an index into the grammar's selections
}

const (
	anyTree int32 = iota
	noTree
)

// each visits the nodes of a tree, children first.
func (n *node) each(visit func(*node)) {
	for i := range n.children {
		n.children[i].each(visit)
	}
	visit(n)
}

// elementary is an initial or auxiliary tree.
type elementary struct {
	name      string // may be empty, or shared with other trees
	line      int    // in its file, or 0
	root      node
	auxiliary bool
	score     float64
}

// Grammar is a weighted tree-adjoining grammar. It is immutable and safe to share.
type Grammar struct {
	*treeSet
	start int32
}

// treeSet is what grammars that differ only in start symbol have in common.
type treeSet struct {
	labels, words symbol.Table
	trees         []elementary
	selections    [][]int32 // the trees that each constraint lists
	program       func() *program
}

func newGrammar() *Grammar {
	set := &treeSet{selections: [][]int32{anyTree: nil, noTree: nil}}
	set.program = sync.OnceValue(func() *program { return compile(set) })
	return &Grammar{treeSet: set}
}

// name returns what messages and derivation trees call a tree.
func (s *treeSet) name(tree int32) string {
	switch t := &s.trees[tree]; {
	case t.name != "":
		return t.name
	case t.line > 0:
		return "line" + strconv.Itoa(t.line)
	}
	return "tree" + strconv.Itoa(int(tree)+1)
}

// Vocabulary returns the words of the grammar.
func (g *Grammar) Vocabulary() []string { return slices.Clone(g.words.Names) }

// WithStart returns the grammar with another start symbol.
func (g *Grammar) WithStart(name string) (*Grammar, error) {
	start := g.labels.Lookup(name)
	if start < 0 {
		return nil, fmt.Errorf("the start symbol %s is not in the grammar; its own is %s",
			text.Quote(name), g.labels.Names[g.start])
	}
	return &Grammar{treeSet: g.treeSet, start: start}, nil
}

// Sizes returns the numbers of trees, nodes, nonterminals and words.
func (g *Grammar) Sizes() map[string]int {
	auxiliary, nodes := 0, 0
	for i := range g.trees {
		if g.trees[i].auxiliary {
			auxiliary++
		}
		g.trees[i].root.each(func(*node) { nodes++ })
	}
	return map[string]int{
		"trees": len(g.trees), "initial_trees": len(g.trees) - auxiliary, "auxiliary_trees": auxiliary,
		"nodes": nodes, "nonterminals": len(g.labels.Names), "words": len(g.words.Names),
	}
}
