package forest

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Sample draws n derivations independently, each in proportion to its weight, by
// choosing edges from the root down. An empty forest has none. It fails if the total diverges.
func (f *Forest) Sample(ctx context.Context, n int, rng *rand.Rand) (samples []*Derivation, err error) {
	if f.Empty() {
		return nil, nil
	}
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	s := sampler{Forest: f, inside: f.inside(meter, semiring.Log), rng: rng, sums: make([][]float64, f.NumNodes())}
	if math.IsInf(s.inside[f.Root()], 1) {
		return nil, errors.New("there are no samples: the total weight is infinite")
	}
	for range n {
		samples = append(samples, unpack(f, meter, f.Root(), s.expand))
	}
	return samples, nil
}

type sampler struct {
	*Forest
	inside []float64
	rng    *rand.Rand
	sums   [][]float64 // by node, once it is visited: the running sum of its edges' probabilities
}

func (s *sampler) expand(node Symbol, push func(Symbol)) (Symbol, int32) {
	first, end := s.Edges(node)
	if s.sums[node] == nil {
		sum := 0.0
		for e := first; e < end; e++ {
			sum += math.Exp(s.edgeScore(e, s.inside) - s.inside[node])
			s.sums[node] = append(s.sums[node], sum)
		}
	}
	sums := s.sums[node]
	last := len(sums) - 1
	point := s.rng.Float64() * sums[last]
	edge := first + int32(sort.Search(last, func(i int) bool { return sums[i] > point }))
	for _, child := range s.Children(edge) {
		if child.IsNode() {
			push(child)
		}
	}
	return node, edge
}
