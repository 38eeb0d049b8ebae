package forest

import (
	"context"
	"math"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Total returns the log of the summed weights of all derivations: minus
// infinity for an empty forest, plus infinity if the sum diverges.
func (f *Forest) Total(ctx context.Context) (float64, error) {
	inside, err := f.Inside(ctx, semiring.Log)
	if err != nil || f.Empty() {
		return semiring.Zero(), err
	}
	return inside[f.Root()], nil
}

// Inside returns, for each node, its derivations' weights merged in ring.
// Cycles are solved exactly. Under [semiring.Log] a sum that diverges is plus
// infinity; under [semiring.Viterbi] that is an [*UnboundedError].
func (f *Forest) Inside(ctx context.Context, ring semiring.Semiring) (inside []float64, err error) {
	defer budget.Recover(&err)
	return f.inside(budget.NewMeter(ctx), ring), nil
}

func (f *Forest) inside(meter *budget.Meter, ring semiring.Semiring) []float64 {
	if ring == semiring.Viterbi {
		return f.viterbi(meter).score
	}
	inside := semiring.Zeros(f.NumNodes())
	var bestEdges []int32
	if f.Cyclic() {
		bestEdges = make([]int32, f.NumNodes())
	}
	f.sweep(
		func(v Symbol) { inside[v] = f.sum(v, inside); meter.Spend(1) },
		func(component span) { f.solve(meter, component, viterbi{score: inside, edge: bestEdges}) })
	return inside
}

func (f *Forest) sum(v Symbol, inside []float64) float64 {
	// The sum is kept relative to its largest term so far, which takes one logarithm in all.
	largest, sum := semiring.Zero(), 1.0
	for e, end := f.Edges(v); e < end; e++ {
		switch score := f.edgeScore(e, inside); {
		case semiring.IsZero(largest) || score > math.MaxFloat64:
			largest = score
		case score > largest:
			largest, sum = score, 1+sum*math.Exp(largest-score)
		default:
			sum += math.Exp(score - largest)
		}
	}
	if sum == 1 {
		return largest
	}
	return largest + math.Log(sum)
}
