package forest

import (
	"context"
	"math"
	"strings"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// UnboundedError reports a cycle of weight above 1: going round it once more
// always gives a better derivation, so none is best.
type UnboundedError struct {
	Cycle []string // names, the first repeated last
}

func (e *UnboundedError) Error() string {
	return "there is no best derivation: the cycle " + strings.Join(e.Cycle, " -> ") +
		" has a weight above 1; lower the weights on it"
}

// viterbi holds each node's best score and the edge that gives it.
type viterbi struct {
	score []float64
	edge  []int32
}

// relax tries every edge of v and reports whether one beat its score by more than margin.
func (f *Forest) relax(v Symbol, best viterbi, margin float64) bool {
	improved := false
	for e, end := f.Edges(v); e < end; e++ {
		if score := f.edgeScore(e, best.score); score-margin*(1+math.Abs(score)) > best.score[v] {
			best.score[v] = score
			best.edge[v] = e
			improved = true
		}
	}
	return improved
}

func (f *Forest) viterbi(meter *budget.Meter) viterbi {
	best := viterbi{score: semiring.Zeros(f.NumNodes()), edge: make([]int32, f.NumNodes())}
	f.sweep(func(v Symbol) { f.relax(v, best, 0) }, func(component span) {
		if cycle := f.settle(meter, component, best); cycle != nil {
			budget.Stop(&UnboundedError{Cycle: f.namesAlong(cycle)})
		}
	})
	meter.Spend(f.NumEdges() / 4)
	return best
}

// settle finds the best scores in a cyclic component as Bellman and Ford do,
// since weights may be above 1. It returns a cycle that gains weight, if any.
func (f *Forest) settle(meter *budget.Meter, component span, best viterbi) []int32 {
	// Rounding must not make a cycle of weight exactly 1 look like a gain.
	const margin = 1e-13
	for round, changed := 1, true; changed; round++ {
		changed = false
		for i := range component.to - component.from {
			// Rounds alternate in direction, so a long chain settles at once whichever way it runs.
			v := component.from + i
			if round%2 == 0 {
				v = component.to - 1 - i
			}
			changed = f.relax(v, best, margin) || changed
		}
		meter.Spend(int(f.firstEdge[component.to] - f.firstEdge[component.from]))
		if changed && round%4 == 0 {
			if cycle := f.bestEdgeCycle(component, best); cycle != nil {
				return cycle
			}
		}
	}
	return nil
}

// bestEdgeCycle looks for a cycle among the best edges, which only a gain can close.
func (f *Forest) bestEdgeCycle(component span, best viterbi) []int32 {
	g := graph.Collect(int(component.to-component.from), func(add func(list, item int32)) {
		for v := component.from; v < component.to; v++ {
			if semiring.IsZero(best.score[v]) {
				continue
			}
			for _, child := range f.Children(best.edge[v]) {
				if component.has(child) {
					add(int32(v-component.from), int32(child-component.from))
				}
			}
		}
	})
	parts := g.AllComponents()
	for c := range int32(parts.Len()) {
		if g.Cyclic(parts.At(c)) {
			cycle := g.CycleThrough(parts.At(c)[0])
			for i := range cycle {
				cycle[i] += int32(component.from)
			}
			return cycle
		}
	}
	return nil
}

// Best returns the best derivation, or nil if the forest is empty.
// The error is an [*UnboundedError] if none is best.
func (f *Forest) Best(ctx context.Context) (d *Derivation, err error) {
	if f.Empty() {
		return nil, nil
	}
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	best := f.viterbi(meter)
	f.checkSize(best)
	return unpack(f, meter, f.Root(), func(v Symbol, push func(Symbol)) (Symbol, int32) {
		for _, child := range f.Children(best.edge[v]) {
			if child.IsNode() {
				push(child)
			}
		}
		return v, best.edge[v]
	}), nil
}

// checkSize refuses a best derivation too large to write down, before it is begun.
func (f *Forest) checkSize(best viterbi) {
	size := make([]float64, f.NumNodes())
	for v := range size {
		size[v] = 1
		for _, child := range f.Children(best.edge[v]) {
			if child.IsNode() {
				size[v] += size[child]
			}
		}
	}
	if size[f.Root()] > maxDerivation {
		budget.Stop(errDerivationSize())
	}
}
