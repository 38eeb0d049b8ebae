package forest

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/semiring"
)

// agenda finds distinct sentences on a cyclic forest, where the lazy algorithm
// could wait for itself. It is an A* search with exact outside scores (Pauls
// and Klein 2009), which takes candidates of all nodes from one queue.
type agenda struct {
	pool
	outside []float64
	queue   heap.Max[int32]
	heads   []Symbol
	users   graph.Groups        // by node: the edges that have it as a child
	missing []int32             // by edge: its children that have no derivation yet
	waiting map[Symbol][]choice // candidates that need the node's next derivation
}

// choice is a candidate whose score is not known yet.
type choice struct {
	edge  int32
	ranks []int32
}

func (f *Forest) distinctOnCycles(ctx context.Context, k int) (found []*Derivation, err error) {
	defer budget.Recover(&err)
	a := newAgenda(f, budget.NewMeter(ctx))
	for a.queue.Len() > 0 && len(found) < k {
		id := a.queue.Pop()
		node := a.candidates[id].node
		// k sentences of a node give k sentences of the root, but k pairs around a foot may not.
		if list := a.accepted[node]; len(list) >= k && !a.candidates[list[0]].yield.hasFoot {
			continue
		}
		if a.accept(id) {
			a.wake(node)
			if node == f.Root() {
				found = append(found, a.derivation(id))
			}
		}
		a.offerSuccessors(id)
	}
	return found, nil
}

func newAgenda(f *Forest, meter *budget.Meter) *agenda {
	a := &agenda{
		pool:    pool{Forest: f, meter: meter, accepted: make([][]int32, f.NumNodes())},
		outside: f.outside(meter, semiring.Viterbi, f.viterbi(meter).score),
		heads:   make([]Symbol, f.NumEdges()), missing: make([]int32, f.NumEdges()),
		waiting: map[Symbol][]choice{},
	}
	a.distinguish()
	a.users = graph.Collect(f.NumNodes(), func(add func(list, item int32)) {
		for e := range int32(f.NumEdges()) {
			for _, child := range f.Children(e) {
				if child.IsNode() {
					add(int32(child), e)
				}
			}
		}
	})
	for _, e := range a.users.Items {
		a.missing[e]++
	}
	for v := range Symbol(f.NumNodes()) {
		for e, end := f.Edges(v); e < end; e++ {
			a.heads[e] = v
			if a.missing[e] == 0 {
				a.offer(choice{edge: e, ranks: make([]int32, len(f.Children(e)))})
			}
		}
	}
	return a
}

// offer queues a choice whose children all have their ranks.
func (a *agenda) offer(c choice) {
	score := a.weights[c.edge].Score()
	for i, child := range a.Children(c.edge) {
		if child.IsNode() {
			score += a.candidates[a.accepted[child][c.ranks[i]]].score
		}
	}
	head := a.heads[c.edge]
	// Rounded, ties are true ties and leave in the order they came, so no cycle starves the root.
	const grain = 1 << 32
	a.queue.Push(math.Round((score+a.outside[head])*grain), a.add(head, c.edge, c.ranks, score))
}

// wake offers what was waiting for the derivation that node has just gained.
func (a *agenda) wake(node Symbol) {
	if len(a.accepted[node]) == 1 {
		for _, e := range a.users.At(int32(node)) {
			a.missing[e]--
			if a.missing[e] == 0 {
				a.offer(choice{edge: e, ranks: make([]int32, len(a.Children(e)))})
			}
		}
	}
	for _, c := range a.waiting[node] {
		a.offer(c)
	}
	delete(a.waiting, node)
}

func (a *agenda) offerSuccessors(id int32) {
	edge, ranks := a.candidates[id].edge, a.ranksOf(id)
	for i, child := range a.Children(edge) {
		if child.IsNode() {
			next := choice{edge: edge, ranks: slices.Clone(ranks)}
			next.ranks[i]++
			if int(next.ranks[i]) < len(a.accepted[child]) {
				a.offer(next)
			} else {
				a.waiting[child] = append(a.waiting[child], next)
			}
		}
		if ranks[i] > 0 {
			return
		}
	}
}
