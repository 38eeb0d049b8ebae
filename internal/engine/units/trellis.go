package units

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Trellis is the tokens of a pass, and the moves between them. The first token is the start.
// Each has its best score from there, which is a perfect estimate for searching backwards.
type Trellis struct {
	graph *Graph
	meter *budget.Meter
	// margin is how far below a token's score a move into it is still kept.
	margin   float64
	vertices []vertex
	edges    []edge
	ends     []int32
	charged  int
}

type vertex struct {
	score                float64
	position, node, last int32
	newestEdge           int32
}

type edge struct {
	input, model float64
	from, to     int32
	word         int32
	older        int32 // the next edge into the same vertex
}

func newTrellis(g *Graph, meter *budget.Meter, margin float64) *Trellis {
	t := &Trellis{graph: g, meter: meter, margin: margin}
	if old, _ := g.trellises.Get().(*Trellis); old != nil {
		t.vertices = old.vertices[:0]
		t.edges = old.edges[:0]
	}
	return t
}

// release lets the next trellis reuse the storage.
func (t *Trellis) release() { t.graph.trellises.Put(t) }

func (t *Trellis) addVertex(position int32, at token) {
	t.vertices = append(t.vertices, vertex{position: position, node: at.node, last: at.last, newestEdge: none})
}

func (t *Trellis) addEdge(from, to int32, input float64) {
	t.edges = append(t.edges, edge{input: input, from: from, to: to, word: none, older: t.vertices[to].newestEdge})
	t.vertices[to].newestEdge = int32(len(t.edges) - 1)
}

// numEdges is 0 for a nil trellis.
func (t *Trellis) numEdges() int {
	if t == nil {
		return 0
	}
	return len(t.edges)
}

// label gives the newest edge the word and score of the link that made it.
func (t *Trellis) label(l link) {
	e := &t.edges[len(t.edges)-1]
	e.word = l.word
	e.model = l.score
}

// settle takes the final scores of a column.
func (t *Trellis) settle(meter *budget.Meter, c column) {
	// An edge is kept, where a token is not, so it is charged enough to keep a trellis under a gigabyte.
	const workPerEdge = 32
	for i, at := range c.tokens {
		t.vertices[int(c.first)+i].score = at.score
	}
	meter.Spend(workPerEdge * (len(t.edges) - t.charged))
	t.charged = len(t.edges)
}

// suffix is a path from a vertex to the end.
type suffix struct {
	score  float64
	vertex int32
	// marks numbers the sequence of its marks.
	marks int32
	// edge is its first, and rest the suffix after that.
	edge, rest int32
}

// paths returns the best path for each of the k best sequences of marks, best first, down to
// floor. An edge may have no mark. It is an A* search from the end.
func (t *Trellis) paths(k int, floor float64, mark func(edge) int32) [][]edge {
	var (
		queue     heap.Max[suffix]
		taken     []suffix
		sequences table.Table // (sequence, mark) to sequence
		seen      table.Table // (vertex, sequence)
		visits    = make([]int32, len(t.vertices))
		found     [][]edge
	)
	for _, end := range t.ends {
		queue.Push(t.vertices[end].score, suffix{vertex: end, edge: none})
	}
	for queue.Len() > 0 && len(found) < k && queue.Priority() >= floor {
		s := queue.Pop()
		// If k better sequences end a path from here, each makes a better whole than this one can.
		if int(visits[s.vertex]) == k {
			continue
		}
		if _, added := seen.Insert(table.Key(s.vertex, s.marks), 0); !added {
			continue
		}
		visits[s.vertex]++
		taken = append(taken, s)
		if s.vertex == 0 {
			var path []edge
			for ; s.edge != none; s = taken[s.rest] {
				path = append(path, t.edges[s.edge])
			}
			t.meter.Spend(len(path))
			found = append(found, path)
			continue
		}
		for i := t.vertices[s.vertex].newestEdge; i != none; i = t.edges[i].older {
			e := t.edges[i]
			longer := suffix{score: s.score + e.input + e.model, vertex: e.from, marks: s.marks, edge: i}
			whole := t.vertices[e.from].score + longer.score
			if whole < floor || int(visits[e.from]) == k {
				t.meter.Spend(1)
				continue
			}
			const workPerSuffix = 32
			t.meter.Spend(workPerSuffix)
			longer.rest = int32(len(taken) - 1)
			if m := mark(e); m != none {
				longer.marks, _ = sequences.Insert(table.Key(s.marks, m), int32(sequences.Len()+1))
			}
			queue.Push(whole, longer)
		}
	}
	return found
}

// Sentences returns the k best distinct sentences, best first, down to floor.
// Those beyond the margin may not be the best.
func (t *Trellis) Sentences(k int, floor float64) []Sentence {
	var sentences []Sentence
	for _, path := range t.paths(k, floor, func(e edge) int32 { return e.word }) {
		var s Sentence
		for _, e := range path {
			s.Input += e.input
			s.Score += e.input + e.model
			if e.word != none {
				s.Words = append(s.Words, e.word)
			}
		}
		sentences = append(sentences, s)
	}
	return sentences
}

// Moves returns the trellis itself as a lattice without words or scores, whose paths can be counted.
func (t *Trellis) Moves() *lattice.Lattice {
	l := &lattice.Lattice{Final: semiring.Zeros(len(t.vertices)), Arcs: make([]lattice.Arc, len(t.edges))}
	for i, e := range t.edges {
		l.Arcs[i] = lattice.Arc{From: e.from, To: e.to, Label: lattice.Empty}
	}
	for _, end := range t.ends {
		l.Final[end] = 0
	}
	return l
}

// bestPath returns false if there is none. The graph must have no cycle.
func (t *Trellis) bestPath() ([]edge, bool) {
	if len(t.ends) == 0 {
		return nil, false
	}
	at := slices.MaxFunc(t.ends, func(a, b int32) int { return cmp.Compare(t.vertices[a].score, t.vertices[b].score) })
	path := make([]edge, 0, 2*t.vertices[at].position)
	for at != 0 {
		var best edge
		bestScore := semiring.Zero()
		for i := t.vertices[at].newestEdge; i != none; i = t.edges[i].older {
			e := t.edges[i]
			if score := t.vertices[e.from].score + e.input + e.model; score >= bestScore {
				best = e
				bestScore = score
			}
		}
		path = append(path, best)
		at = best.from
	}
	slices.Reverse(path)
	return path, true
}
