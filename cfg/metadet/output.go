package metadet

import (
	"math"

	"github.com/espalier/espalier/forest"
)

// absent is a child that is left out, or a forest node not made yet.
const absent forest.Symbol = math.MaxInt32

// outputGrammar turns the useful part of a chart into a forest, from the root
// down. Its rules branch to the right, as Construction 2 makes them, so runs
// share their ends. Phrases that grow to the right share their beginnings
// instead; phrases.go makes those, unless they are adjoined here.
type outputGrammar struct {
	*chart
	builder   *forest.Builder
	adjoining bool
	live      []bool // by node: whether it is an upper state that leads to acceptance

	empty               forest.Symbol
	ofEnd, ofNode       []forest.Symbol
	outputs             map[int32]forest.Symbol
	openEnds, openNodes []int32 // those whose rules are still to be made
	draft               draft

	// For walks along hops, by node.
	visited  []int32
	prefixes []forest.Symbol
	walked   []bool
	walks    int32
	queue    []int32
}

func (g *outputGrammar) accepts(v int32) bool {
	return g.symbolOf(v).final && g.in.IsFinal(g.nodes[v].position)
}

func (g *outputGrammar) findLive() {
	g.live = make([]bool, len(g.nodes))
	var stack []int32
	for v := range int32(len(g.nodes)) {
		if g.accepts(v) {
			g.live[v] = true
			stack = append(stack, v)
		}
	}
	for len(stack) > 0 {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for h := g.nodes[v].hopsIn; h != none; h = g.hops[h].nextIn {
			if from := g.source(h); !g.live[from] {
				g.live[from] = true
				stack = append(stack, from)
			}
		}
	}
}

// finish makes the rules of all nodes asked for so far, and of all that those ask for.
func (g *outputGrammar) finish(root forest.Symbol) *forest.Forest {
	for len(g.openEnds)+len(g.openNodes) > 0 {
		if n := len(g.openEnds) - 1; n >= 0 {
			e := g.openEnds[n]
			g.openEnds = g.openEnds[:n]
			g.addRun(e)
		} else {
			v := g.openNodes[len(g.openNodes)-1]
			g.openNodes = g.openNodes[:len(g.openNodes)-1]
			g.addRest(v)
		}
	}
	b := g.builder
	*g = outputGrammar{} // the chart can be collected while the forest is copied
	return b.Finish(root)
}

// run returns the forest node for the hops of an end, or absent if there are none.
func (g *outputGrammar) run(e int32) forest.Symbol {
	if g.ofEnd[e] == absent && g.ends[e].from != g.ends[e].last {
		g.ofEnd[e] = g.builder.Node(forest.Hidden)
		g.openEnds = append(g.openEnds, e)
	}
	return g.ofEnd[e]
}

// rest returns the forest node for the input from a node of the upper level on.
func (g *outputGrammar) rest(v int32) forest.Symbol {
	if g.ofNode[v] == absent {
		g.ofNode[v] = g.builder.Node(forest.Hidden)
		g.openNodes = append(g.openNodes, v)
	}
	return g.ofNode[v]
}

// addRun makes the rules of an end. A run that begins just after a phrase has that phrase as its foot.
func (g *outputGrammar) addRun(e int32) {
	from := g.ends[e].from
	last := g.ends[e].last
	head := g.ofEnd[e]
	if g.symbolOf(from).phrasal && !g.adjoining {
		g.addPhrasesOfRun(from)
		return
	}
	foot := absent
	if g.symbolOf(from).phrase != forest.Hidden {
		foot = forest.Foot
	}
	for h := g.nodes[from].hopsOut; h != none; h = g.hops[h].nextOut {
		g.meter.Spend(1)
		to := g.hops[h].to
		rest := g.findEnd(to, last)
		switch label := g.symbolOf(to).phrase; {
		case rest == none:
		case label == forest.Hidden:
			g.put(foot)
			g.putHop(h)
			g.putRun(rest)
			g.edge(head)
		case to == last:
			g.edge(head, g.bracket(label, foot, h))
		default:
			g.edge(head, forest.Adjoin, g.run(rest), g.bracket(label, foot, h))
		}
	}
}

// addRest makes the rules of an upper node. One inside a machine has what that has read as its foot.
func (g *outputGrammar) addRest(v int32) {
	head, inside := g.ofNode[v], g.symbolOf(v).inside
	if g.accepts(v) {
		g.in.Accept(head, 0, g.empty, g.nodes[v].position)
	}
	for h := g.nodes[v].hopsOut; h != none; h = g.hops[h].nextOut {
		to, machine := g.hops[h].to, g.pops[g.hops[h].pop].ends
		switch target := g.symbolOf(to); {
		case !g.live[to]:
		case inside && target.inside:
			g.edge(head, forest.Adjoin, g.rest(to), g.bracket(target.phrase, forest.Foot, h))
		case inside:
			g.edge(head, g.bracket(machine, forest.Foot, h), g.rest(to))
		case target.inside && g.adjoining:
			g.edge(head, forest.Adjoin, g.rest(to), g.empty)
		case target.inside:
			g.addPhrasesOfMachine(head, to)
		case machine == forest.Hidden:
			g.hopEdge(head, absent, h, g.rest(to))
		default:
			g.edge(head, g.bracket(machine, absent, h), g.rest(to))
		}
	}
}
