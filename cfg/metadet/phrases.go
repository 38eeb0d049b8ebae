package metadet

import "github.com/espalier/espalier/forest"

// A forest without adjunction is what other tools can read, so it is preferred
// until it takes this many edges, plus so many for each step of the chart.
const (
	freeEdges    = 1 << 21
	edgesPerStep = 4
)

// walk visits every hop that origin leads to within its place on the stack, or
// at the upper level within its machine. A hop comes after one that leads to its
// source, which is none for those that leave the origin at first.
func (g *outputGrammar) walk(origin int32, visit func(source, h int32, isNew bool)) {
	g.walks++
	g.queue = append(g.queue[:0], origin)
	for i := 0; i < len(g.queue); i++ {
		source := g.queue[i]
		if i == 0 {
			source = none
		}
		for h := g.nodes[g.queue[i]].hopsOut; h != none; h = g.hops[h].nextOut {
			g.meter.Spend(1)
			to := g.hops[h].to
			target := g.symbolOf(to)
			if target.upper && !g.live[to] || !target.upper && g.nodes[to].ends == none {
				continue
			}
			isNew := g.visited[to] != g.walks
			g.visited[to] = g.walks
			if isNew && (target.inside || !target.upper) {
				g.queue = append(g.queue, to)
			}
			visit(source, h, isNew)
		}
	}
}

// tooManyPhrases tries the walks that a forest without adjunction may need.
func (g *outputGrammar) tooManyPhrases() bool {
	left := freeEdges + edgesPerStep*(g.joins+len(g.hops))
	count := func(int32, int32, bool) { left-- }
	for v := int32(0); int(v) < len(g.nodes) && left >= 0; v++ {
		s := g.symbolOf(v)
		if s.phrasal {
			g.walk(v, count)
		}
		for h := g.nodes[v].hopsOut; h != none && s.upper && !s.inside; h = g.hops[h].nextOut {
			if to := g.hops[h].to; g.live[to] && g.symbolOf(to).inside {
				g.walk(to, count)
			}
		}
	}
	return left < 0
}

// prefix returns the forest node for the hops of the current walk up to a node.
func (g *outputGrammar) prefix(v int32) forest.Symbol {
	if v == none {
		return absent
	}
	return g.prefixes[v]
}

// addPhrasesOfRun makes the rules of all the ends of origin, branching to the left.
func (g *outputGrammar) addPhrasesOfRun(origin int32) {
	if g.walked[origin] {
		return
	}
	g.walked[origin] = true
	g.walk(origin, func(source, h int32, isNew bool) {
		to := g.hops[h].to
		if isNew {
			label, e := g.symbolOf(to).phrase, g.findEnd(origin, to)
			if label == forest.Hidden {
				g.prefixes[to] = g.run(e)
			} else {
				g.prefixes[to] = g.builder.Node(label)
				if e != none {
					g.edge(g.run(e), g.prefixes[to])
				}
			}
		}
		g.hopEdge(g.prefixes[to], g.prefix(source), h, absent)
	})
}

// addPhrasesOfMachine gives head a rule for each place where the machine that
// Construction 1 spread out from origin can stop.
func (g *outputGrammar) addPhrasesOfMachine(head forest.Symbol, origin int32) {
	g.walk(origin, func(source, h int32, isNew bool) {
		to := g.hops[h].to
		if !g.symbolOf(to).inside {
			g.edge(head, g.bracket(g.pops[g.hops[h].pop].ends, g.prefix(source), h), g.rest(to))
			return
		}
		if isNew {
			g.prefixes[to] = g.builder.Node(g.symbolOf(to).phrase)
		}
		g.hopEdge(g.prefixes[to], g.prefix(source), h, absent)
	})
}
