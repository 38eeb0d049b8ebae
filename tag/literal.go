package tag

import (
	"context"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/tag/lang"
)

// Lang returns the grammar in Lang's form, with one derivation for each of
// g's, of the same score and derived tree. Labels become constants, and each
// kind of place where a tree can be attached becomes a variable.
func (g *Grammar) Lang() *lang.Grammar {
	c := &langConverter{
		g: g, out: &lang.Grammar{Constants: g.labels.Names, Words: g.words.Names}, variables: map[place]int32{},
	}
	c.out.Start = c.variable(place{label: g.start, substitution: true})
	c.own = make([]int32, len(g.trees))
	for i := range g.trees {
		t := &g.trees[i]
		all := c.variable(place{
			label: t.root.label, substitution: !t.auxiliary, constraint: constraint{obligatory: t.auxiliary},
		})
		c.own[i] = all
		if t.auxiliary && len(g.selections) > int(noTree)+1 { // constraints may list it
			c.own[i] = c.newVariable(g.name(int32(i)))
			c.rename(all, lang.Variable, c.own[i])
		}
	}
	for i := range g.trees {
		tree := c.tree(&g.trees[i].root)
		c.out.Rules = append(c.out.Rules, lang.Rule{Variable: c.own[i], Tree: tree, Score: g.trees[i].score})
	}
	return c.out
}

// IntersectLiterally is [Grammar.Intersect] by the paper's construction, which
// is practical for about ten states. It also returns the number of rules made,
// before reduction. Its forest has no derivation trees.
func (g *Grammar) IntersectLiterally(ctx context.Context, l *lattice.Lattice) (f *forest.Forest, rules int, err error) {
	binary, err := g.Lang().Binary()
	if err != nil {
		return nil, 0, err
	}
	binary, err = binary.Intersect(ctx, l)
	if err != nil {
		return nil, 0, err
	}
	f, err = binary.Forest(ctx)
	return f, binary.NumRules(), err
}

// place is a substitution node, or an inner node with a constraint.
type place struct {
	label        int32
	substitution bool
	constraint
}

type langConverter struct {
	g         *Grammar
	out       *lang.Grammar
	variables map[place]int32
	own       []int32 // by tree, the variable that rewrites to it
}

func (c *langConverter) tree(n *node) lang.Tree {
	t := lang.Tree{Kind: lang.Constant, Symbol: n.label, IsFoot: n.kind == footNode}
	switch {
	case n.kind == wordNode:
		t.Kind = lang.Terminal
	case n.kind == emptyNode:
		t.Kind = lang.Empty
	case n.kind != footNode && n.constraint != constraint{selection: noTree}:
		t.Kind = lang.Variable
		t.Symbol = c.variable(place{label: n.label, substitution: n.kind == substitutionNode, constraint: n.constraint})
	}
	for i := range n.children {
		t.Children = append(t.Children, c.tree(&n.children[i]))
	}
	return t
}

// variable returns the variable of a place. The first call adds its rules,
// except those whose right sides are elementary trees.
func (c *langConverter) variable(p place) int32 {
	if v, ok := c.variables[p]; ok {
		return v
	}
	v := c.newVariable(c.g.labels.Names[p.label] + p.suffix())
	c.variables[p] = v
	switch {
	case p.substitution:
	case !p.obligatory:
		c.rename(v, lang.Constant, p.label)
		p.obligatory = true
		c.rename(v, lang.Variable, c.variable(p))
	default:
		for _, tree := range c.g.selections[p.selection] {
			c.rename(v, lang.Variable, c.own[tree])
		}
	}
	return v
}

func (p place) suffix() (s string) {
	if p.substitution {
		return "!"
	}
	if p.obligatory {
		s = "@OA"
	}
	if p.selection != anyTree {
		s += "{" + strconv.Itoa(int(p.selection)) + "}"
	}
	return s
}

func (c *langConverter) newVariable(name string) int32 {
	c.out.Variables = append(c.out.Variables, name)
	return int32(len(c.out.Variables) - 1)
}

// rename adds the rule X -> Y*, which changes only a node's label.
func (c *langConverter) rename(x int32, kind lang.Kind, y int32) {
	c.out.Rules = append(c.out.Rules, lang.Rule{Variable: x, Tree: lang.Tree{Kind: kind, Symbol: y, IsFoot: true}})
}
