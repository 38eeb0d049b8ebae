package forest

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Marginals returns, for each edge, the weights of the derivations through it,
// merged in ring and relative to the whole forest. Under [semiring.Log] that is
// the log of the edge's posterior (its expected number of uses); under
// [semiring.Viterbi], how far its best derivation is below the best of all.
func (f *Forest) Marginals(ctx context.Context, ring semiring.Semiring) (marginals []float64, err error) {
	if f.Empty() {
		return nil, nil
	}
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	inside := f.inside(meter, ring)
	total := inside[f.Root()]
	if math.IsInf(total, 1) {
		return nil, errors.New("there are no posteriors: the total weight is infinite")
	}
	outside := f.outside(meter, ring, inside)
	marginals = make([]float64, f.NumEdges())
	for v := range Symbol(f.NumNodes()) {
		for e, end := f.Edges(v); e < end; e++ {
			marginals[e] = outside[v] + f.edgeScore(e, inside) - total
		}
	}
	return marginals, nil
}

// Prune keeps the edges on derivations that score within beam of the best.
func (f *Forest) Prune(ctx context.Context, beam float64) (*Forest, error) {
	marginals, err := f.Marginals(ctx, semiring.Viterbi)
	if err != nil {
		return nil, err
	}
	const rounding = 1e-8
	return f.Filter(func(edge int32) bool { return marginals[edge] >= -beam-rounding }), nil
}

// eachUse gives visit every use of a child by one of the parents, last parent
// first, with the weight of the edge and the child's siblings.
func (f *Forest) eachUse(parents span, inside []float64, visit func(parent, child Symbol, context float64)) {
	for v := parents.to - 1; v >= parents.from; v-- {
		for e, end := f.Edges(v); e < end; e++ {
			score := f.edgeScore(e, inside)
			for _, child := range f.Children(e) {
				if child.IsNode() {
					visit(v, child, score-inside[child])
				}
			}
		}
	}
}

func (f *Forest) outside(meter *budget.Meter, ring semiring.Semiring, inside []float64) []float64 {
	outside := semiring.Zeros(f.NumNodes())
	outside[f.Root()] = 0
	passDown := func(parents, solved span) {
		meter.Spend(int(f.firstEdge[parents.to]-f.firstEdge[parents.from]) / 4)
		f.eachUse(parents, inside, func(parent, child Symbol, context float64) {
			if !solved.has(child) {
				outside[child] = ring.Plus(outside[child], outside[parent]+context)
			}
		})
	}
	above := Symbol(f.NumNodes())
	for _, component := range slices.Backward(f.cycles) {
		passDown(span{from: component.to, to: above}, span{})
		f.solveOutside(meter, ring, component, inside, outside)
		passDown(component, component)
		above = component.from
	}
	passDown(span{from: 0, to: above}, span{})
	return outside
}

// solveOutside adds the cycles of a component to the outside weights that reach
// it from above. They are the inside weights of the component reversed, whose
// nodes carry their places in it as labels. Each is measured times its node's
// inside weight, so that under Viterbi no cycle can gain by rounding.
func (f *Forest) solveOutside(meter *budget.Meter, ring semiring.Semiring, component span, inside, outside []float64) {
	b := NewBuilder(nil, make([]string, component.to-component.from))
	for v := component.from; v < component.to; v++ {
		b.Edge(b.Node(int32(v-component.from)), Weight{Model: outside[v] + inside[v]})
	}
	f.eachUse(component, inside, func(parent, child Symbol, context float64) {
		if component.has(child) {
			b.Edge(child-component.from, Weight{Model: min(0, context+inside[child]-inside[parent])}, parent-component.from)
		}
	})
	reversed := b.Finish(0)
	for node, weight := range reversed.inside(meter, ring) {
		v := component.from + Symbol(reversed.labels[node])
		outside[v] = weight - inside[v]
	}
}
