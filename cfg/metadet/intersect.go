package metadet

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/lattice"
)

// Intersect returns the forest of all derivations of the lattice's paths: the
// output grammar of section 8. Its trees hold a bracket for each machine that
// was run, and inside that of a grammar, its phrases.
//
// A string can have quadratically many phrases, as in L* where L is a+. If the
// forest would be much larger than the chart for that reason, it is built with
// [forest.Adjoin], which gives the same trees in linear space.
func (a *Automaton) Intersect(ctx context.Context, l *lattice.Lattice) (f *forest.Forest, items int, err error) {
	defer budget.Recover(&err)
	g := a.newOutputGrammar(ctx, l)
	items = len(g.nodes) + len(g.ends)
	g.adjoining = g.tooManyPhrases()
	return g.finish(g.rest(0)), items, nil
}

func (a *Automaton) newOutputGrammar(ctx context.Context, l *lattice.Lattice) *outputGrammar {
	meter, b := budget.NewMeter(ctx), forest.NewBuilder(l.Words, a.names.Names)
	c := newChart(meter, a.plain, scan.New(meter, b, l, a.words.Lookup)).run(a.start)
	const bytesPerNode, bytesPerEnd = 16, 4 // of the slices below
	meter.Reserve(int64(bytesPerNode*len(c.nodes) + bytesPerEnd*len(c.ends)))
	g := &outputGrammar{
		chart: c, builder: b, empty: b.Node(forest.Hidden), outputs: map[int32]forest.Symbol{},
		ofEnd:    slices.Repeat([]forest.Symbol{absent}, len(c.ends)),
		ofNode:   slices.Repeat([]forest.Symbol{absent}, len(c.nodes)),
		visited:  make([]int32, len(c.nodes)),
		prefixes: make([]forest.Symbol, len(c.nodes)),
		walked:   make([]bool, len(c.nodes)),
	}
	b.Edge(g.empty, forest.Weight{})
	g.findLive()
	return g
}

// LongestPrefix returns the words of a longest beginning of a path that can also
// begin a sentence. In a lattice with cycles, which may have no longest, it
// returns a shortest of those that get furthest.
func (a *Automaton) LongestPrefix(ctx context.Context, l *lattice.Lattice) (_ []string, err error) {
	defer budget.Recover(&err)
	if words, ok := l.Sentence(); ok {
		verdict, err := a.Recognize(ctx, words)
		return words[:verdict.Prefix], err
	}
	l = l.Trim()
	clear(l.Final) // any state may end a prefix
	g := a.newOutputGrammar(ctx, l)
	g.adjoining = true
	wordScore := 1.0
	if !g.in.Acyclic {
		wordScore = -1
	}
	f := g.finish(g.beginnings())
	return scan.Longest(ctx, f, l, func(edge int32) (length float64) {
		for _, child := range f.Children(edge) {
			if child.IsWord() {
				length += wordScore
			}
		}
		return length
	})
}

// beginnings returns the node that derives the words of every unfinished run.
// Each is a prefix of a sentence, because the machines are reduced.
func (g *outputGrammar) beginnings() forest.Symbol {
	furthest := int32(0)
	for v, n := range g.nodes {
		g.ofNode[v], furthest = g.builder.Node(forest.Hidden), max(furthest, n.position)
	}
	for v, n := range g.nodes {
		if g.in.Acyclic || n.position == furthest {
			g.edge(g.ofNode[v])
		}
	}
	for _, l := range g.links {
		g.edge(g.ofNode[l.from], g.leaf(l), g.ofNode[l.to])
	}
	for h, hop := range g.hops {
		g.hopEdge(g.ofNode[g.source(int32(h))], absent, int32(h), g.ofNode[hop.to])
	}
	return g.ofNode[0]
}

// Outputs returns the output symbols of a derivation from [Automaton.Intersect],
// in the order of its transitions. A rule gives its own after those of its children.
func (a *Automaton) Outputs(d *forest.Derivation) []string {
	if len(a.outputs) == 1 {
		return nil
	}
	f := d.Forest
	past := make([]int32, len(d.Steps)) // the index just past each step's subtree
	for i := len(past) - 1; i >= 0; i-- {
		past[i] = int32(i + 1)
		for _, child := range f.Children(d.Steps[i].Edge) {
			if child.IsNode() {
				past[i] = past[past[i]]
			}
		}
	}
	var outputs []string
	for stack := []int32{0}; len(stack) > 0; {
		i, base := stack[len(stack)-1], len(stack)-1
		stack = stack[:base]
		outputs = append(outputs, a.outputs[f.Tag(d.Steps[i].Edge)]...)
		for child := i + 1; child < past[i]; child = past[child] {
			stack = append(stack, child)
		}
		// What goes at a foot is the second child, and is read first.
		if children := f.Children(d.Steps[i].Edge); len(children) == 0 || children[0] != forest.Adjoin {
			slices.Reverse(stack[base:])
		}
	}
	return outputs
}
