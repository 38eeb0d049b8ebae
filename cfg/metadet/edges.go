package metadet

import "github.com/espalier/espalier/forest"

// maxInlined is how many hops one edge may hold in place of nodes of their own.
// That makes the forest smaller; the bound keeps copies of a shared run from
// making it quadratic.
const maxInlined = 16

// draft is the edge being made.
type draft struct {
	children []forest.Symbol
	score    float64
	hops     int
}

// bracket returns a new node that derives before and then a hop.
func (g *outputGrammar) bracket(label int32, before forest.Symbol, h int32) forest.Symbol {
	node := g.builder.Node(label)
	g.hopEdge(node, before, h, absent)
	return node
}

// hopEdge derives a hop between two other children.
func (g *outputGrammar) hopEdge(head, before forest.Symbol, h int32, after forest.Symbol) {
	g.put(before)
	g.putHop(h)
	g.edge(head, after)
}

// edge ends the draft with children, and gives it to head.
func (g *outputGrammar) edge(head forest.Symbol, children ...forest.Symbol) {
	g.meter.Spend(1 + g.draft.hops)
	for _, child := range children {
		g.put(child)
	}
	g.builder.Edge(head, forest.Weight{Model: g.draft.score}, g.draft.children...)
	g.draft = draft{children: g.draft.children[:0]}
}

func (g *outputGrammar) put(child forest.Symbol) {
	if child != absent {
		g.draft.children = append(g.draft.children, child)
	}
}

func (g *outputGrammar) putHop(h int32) {
	hop := g.hops[h]
	link := g.links[hop.link]
	push, pop := g.pushes[link.push].action, g.pops[hop.pop].action
	g.draft.hops++
	g.draft.score += push.score + pop.score
	g.put(g.leaf(link))
	g.put(g.output(push))
	g.putRun(hop.end)
	g.put(g.output(pop))
}

// putRun puts the hops of an end, for as long as they need no node.
func (g *outputGrammar) putRun(e int32) {
	for last := g.ends[e].last; g.draft.hops < maxInlined && g.isMereStep(g.ends[e].from); {
		h := g.nodes[g.ends[e].from].hopsOut
		g.putHop(h)
		e = g.findEnd(g.hops[h].to, last)
	}
	g.put(g.run(e))
}

// isMereStep reports whether a node has one way in, one hop out, and no phrase.
func (g *outputGrammar) isMereStep(v int32) bool {
	n := g.nodes[v]
	if n.hopsOut == none || g.hops[n.hopsOut].nextOut != none ||
		g.symbolOf(g.hops[n.hopsOut].to).phrase != forest.Hidden ||
		g.symbolOf(v).phrase != forest.Hidden {
		return false
	}
	if n.links == none {
		return g.hops[n.hopsIn].nextIn == none
	}
	return n.hopsIn == none && g.links[n.links].next == none
}

func (g *outputGrammar) leaf(l link) forest.Symbol {
	if l.step == none {
		return absent
	}
	return g.in.Leaf(g.in.Steps[l.step])
}

// output returns a node that derives nothing, by an edge tagged with the action's output.
func (g *outputGrammar) output(act action) forest.Symbol {
	if act.output == 0 {
		return absent
	}
	node, made := g.outputs[act.output]
	if !made {
		node = g.builder.Node(forest.Hidden)
		g.builder.TaggedEdge(node, forest.Weight{}, act.output)
		g.outputs[act.output] = node
	}
	return node
}
