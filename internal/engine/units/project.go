package units

import (
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Lattice returns a word lattice with the input's scores, which has every path within
// the trellis's margin of the best. It also returns the position of each state.
//
// Tokens that differ only in the automaton's state are merged. So the lattice has at most
// one path for each alignment of each sentence, however ambiguous or loose the automaton is.
func (t *Trellis) Lattice() (l *lattice.Lattice, positions []int32) {
	p := &projection{Trellis: t, result: &lattice.Lattice{Words: t.graph.words}, arcs: map[lattice.Arc]int{}}
	best := semiring.Zero()
	for _, end := range t.ends {
		best = max(best, t.vertices[end].score)
	}
	// Dijkstra's algorithm from the end. A priority is the score of the best path through a vertex, less best.
	var queue heap.Max[int32]
	for _, end := range t.ends {
		if loss := best - t.vertices[end].score; loss <= t.margin {
			queue.Push(-loss, end)
		}
	}
	p.state(0)
	done := make([]bool, len(t.vertices))
	for queue.Len() > 0 {
		through := queue.Priority()
		v := queue.Pop()
		if done[v] {
			continue
		}
		done[v] = true
		to := p.state(v)
		if t.vertices[v].node == t.graph.end {
			p.result.Final[to] = 0
		}
		for i := t.vertices[v].newestEdge; i != none; i = t.edges[i].older {
			e := t.edges[i]
			loss := t.vertices[v].score - (t.vertices[e.from].score + e.input + e.model)
			if loss-through <= t.margin {
				queue.Push(through-loss, e.from)
				p.addArc(lattice.Arc{From: p.state(e.from), To: to, Label: e.word}, e.input)
			}
		}
	}
	return p.result, p.positions
}

type projection struct {
	*Trellis
	result    *lattice.Lattice
	positions []int32
	kinds     table.Table // (shape, last label) to kind
	states    table.Table // (position, kind) to state
	arcs      map[lattice.Arc]int
}

func (p *projection) state(v int32) int32 {
	at := p.vertices[v]
	kind, _ := p.kinds.Insert(table.Key(p.graph.shapes[at.node], at.last), int32(p.kinds.Len()))
	state, added := p.states.Insert(table.Key(at.position, kind), int32(p.states.Len()))
	if added {
		p.result.AddState()
		p.positions = append(p.positions, at.position)
	}
	return state
}

// addArc keeps the best of parallel arcs, and drops the links between hubs.
func (p *projection) addArc(arc lattice.Arc, score float64) {
	const workPerArc = 32
	p.meter.Spend(workPerArc)
	if arc.From == arc.To {
		return
	}
	if i, ok := p.arcs[arc]; ok {
		p.result.Arcs[i].Score = max(p.result.Arcs[i].Score, score)
		return
	}
	p.arcs[arc] = len(p.result.Arcs)
	arc.Score = score
	p.result.Arcs = append(p.result.Arcs, arc)
}
