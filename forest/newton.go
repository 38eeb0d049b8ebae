package forest

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/espalier/espalier/internal/engine/budget"
)

const (
	// maxUnknowns bounds the dense linear system of a Newton step.
	maxUnknowns = 1500
	// maxNewtonSteps is ample: even at the edge of divergence a step gains a bit.
	maxNewtonSteps = 200
	// maxRounds bounds plain iteration, which larger systems fall back on.
	maxRounds = 20000
	// maxExpectedVisits is where a cycle's weight is 1 to within rounding.
	maxExpectedVisits = 1e13
)

// system is the equations of a cyclic component. Only the unknowns, the nodes
// that are used before they are computed, need solving; the rest follow in order.
type system struct {
	*Forest
	component span
	inside    []float64
	unknowns  []Symbol
	column    []int32 // by node of the component: its place in unknowns, or -1
}

// solve finds the least solution of a cyclic component by Newton's method
// (Etessami and Yannakakis 2009), starting from the best derivations.
func (f *Forest) solve(meter *budget.Meter, component span, best viterbi) {
	s := system{Forest: f, component: component, inside: best.score}
	if s.findUnknowns() && f.settle(meter, component, best) == nil {
		if len(s.unknowns) <= maxUnknowns && s.newton(meter) || len(s.unknowns) > maxUnknowns && s.iterate(meter) {
			return
		}
	}
	for v := component.from; v < component.to; v++ {
		s.inside[v] = math.Inf(1)
	}
}

// findUnknowns reports false if the component uses a node that has diverged.
func (s *system) findUnknowns() bool {
	s.column = make([]int32, s.component.to-s.component.from)
	for i := range s.column {
		s.column[i] = -1
	}
	for v := s.component.from; v < s.component.to; v++ {
		for _, child := range s.children[s.firstChild[s.firstEdge[v]]:s.firstChild[s.firstEdge[v+1]]] {
			if child.IsNode() && math.IsInf(s.inside[child], 1) {
				return false
			}
			if child >= v && s.column[child-s.component.from] < 0 {
				s.column[child-s.component.from] = int32(len(s.unknowns))
				s.unknowns = append(s.unknowns, child)
			}
		}
	}
	return true
}

func (s *system) size() int { return int(s.firstEdge[s.component.to] - s.firstEdge[s.component.from]) }

// newton reports whether the sum converges. Each unknown is measured relative
// to its current value, so the linear systems stay in range however small the weights.
func (s *system) newton(meter *budget.Meter) bool {
	n := len(s.unknowns)
	meter.Reserve(8 * int64(n) * int64(len(s.column)+2*n))
	gradients := mat.NewDense(len(s.column), n, nil)
	matrix, sides := mat.NewDense(n, n, nil), mat.NewDense(n, 2, nil)
	var steps mat.Dense
	var lu mat.LU
	for range maxNewtonSteps {
		meter.Spend(s.size()*(1+n/16) + n*n*n/64)
		if s.linearize(gradients, matrix, sides) {
			return true
		}
		lu.Factorize(matrix)
		if lu.SolveTo(&steps, false, sides) != nil {
			return false
		}
		for i, v := range s.unknowns {
			// (I-J)^-1 is non-negative exactly when the cycles' weight is below 1.
			if visits := steps.At(i, 1); !(visits > 0.5 && visits < maxExpectedVisits) {
				return false
			}
			s.inside[v] += math.Log1p(max(steps.At(i, 0), 0))
		}
	}
	return false
}

// linearize fills matrix with I-J and sides with the residuals and ones. It
// reports whether the residuals are already down to rounding.
func (s *system) linearize(gradients, matrix, sides *mat.Dense) (solved bool) {
	solved = true
	gradients.Zero()
	for v := s.component.from; v < s.component.to; v++ {
		row, i := gradients.RawRowView(int(v-s.component.from)), int(s.column[v-s.component.from])
		total := s.sum(v, s.inside)
		if i < 0 {
			s.inside[v] = total
		}
		for e, end := s.Edges(v); e < end; e++ {
			share := math.Exp(s.edgeScore(e, s.inside) - s.inside[v])
			for _, child := range s.Children(e) {
				if !s.component.has(child) {
					continue
				}
				if j := s.column[child-s.component.from]; j >= 0 {
					row[j] += share
				} else {
					floats.AddScaled(row, share, gradients.RawRowView(int(child-s.component.from)))
				}
			}
		}
		if i >= 0 {
			floats.ScaleTo(matrix.RawRowView(i), -1, row)
			matrix.Set(i, i, 1-row[i])
			sides.SetRow(i, []float64{math.Expm1(total - s.inside[v]), 1})
			solved = solved && total-s.inside[v] <= 4e-15*(1+math.Abs(total))
		}
	}
	return solved
}

// iterate applies the equations until nothing changes.
func (s *system) iterate(meter *budget.Meter) bool {
	for range maxRounds {
		meter.Spend(s.size())
		changed := false
		for v := s.component.from; v < s.component.to; v++ {
			total := s.sum(v, s.inside)
			if total > math.MaxFloat32 {
				return false
			}
			changed = changed || total-s.inside[v] > 1e-14*(1+math.Abs(total))
			s.inside[v] = total
		}
		if !changed {
			return true
		}
	}
	budget.Stop(budget.TooLarge("the total did not settle: a very large cycle has a weight near or above 1"))
	return false
}
