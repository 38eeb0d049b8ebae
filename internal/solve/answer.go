package solve

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/semiring"
)

// Answer is what a method found.
type Answer struct {
	Empty bool
	// Forest holds at least the derivations asked for, in the input's own spelling. A verdict may have none.
	Forest *forest.Forest
	// Drawn says that it holds only the samples asked for, one under each edge of its root.
	Drawn bool
	// Samples are set by [Solver.Sample] alone.
	Samples []*forest.Derivation
	// Total and Count are nil unless they were asked for and found.
	Total *float64
	Count *Count
	// Divergence, unless empty, says why the total is infinite.
	Divergence string
	// Caveats say why the answer is not exact.
	Caveats []string
	// Bound is a score that no candidate passes, for an answer that is not exact.
	// If a method leaves it nil, the result has the loose one of [Solver.Ceiling].
	Bound *float64
	// Pruned says that candidates were dropped before the grammar saw them, so that Empty proves nothing.
	Pruned bool
	// NGramInModel says that the n-gram scores are in the model's part of a weight, not the input's.
	NGramInModel bool
	// Methods gave the answer, each through the next.
	Methods []plan.Method
}

// Count is a number of derivations. Finite is nil if there are infinitely many.
type Count struct{ Finite *big.Int }

const (
	unprovedCaveat = "these are the best parses found within the work budget; they could not be proved best"
	noSumsCaveat   = "the total and count are left out: they are past the work budget"
)

// Exact reports whether nothing that could change the answer was left out.
func (a Answer) Exact() bool { return len(a.Caveats) == 0 }

// BestScore is minus infinity if there is no best derivation.
func (a Answer) BestScore(ctx context.Context) float64 {
	if a.Forest == nil {
		return semiring.Zero()
	}
	best, err := a.Forest.Best(budget.WithoutWork(ctx))
	if err != nil || best == nil {
		return semiring.Zero()
	}
	return best.Score()
}

// bestIn is the answer of a forest that holds at least the best derivations.
func bestIn(f *forest.Forest, p Problem) Answer {
	return Answer{Forest: respell(f, WordsOf(p.Input)), Empty: f.Empty()}
}

// answerFrom is the answer of a forest that holds every derivation.
func answerFrom(ctx context.Context, whole *forest.Forest, p Problem) (Answer, error) {
	answer := bestIn(whole, p)
	if p.Total {
		total, err := whole.Total(ctx)
		if err != nil {
			return Answer{}, err
		}
		answer.Total = &total
		if math.IsInf(total, 1) {
			answer.Divergence, err = divergence(ctx, whole)
		}
		if err != nil {
			return Answer{}, err
		}
	}
	if p.Count {
		count, err := whole.Count(ctx)
		if err != nil {
			return Answer{}, err
		}
		answer.Count = &Count{Finite: count}
	}
	return answer, nil
}

// addSums finds the total and the count that an answer still lacks.
func (s *Solver) addSums(ctx context.Context, answer Answer, steps []plan.Step, p Problem) (Answer, error) {
	if p.Count && answer.Count == nil && answer.Forest != nil && answer.Forest.Cyclic() {
		answer.Count = &Count{} // the best derivations alone are infinitely many
	}
	p.Goal = plan.Sums
	p.Total = p.Total && answer.Total == nil
	p.Count = p.Count && answer.Count == nil
	var sums Answer
	var err error
	switch {
	case !p.Total && !p.Count:
		return answer, nil
	case answer.Empty:
		sums, err = answerFrom(ctx, answer.Forest, p)
	case len(steps) > 0:
		sums, err = s.firstToFinish(ctx, steps, p)
	default:
		sums.Caveats = []string{noSumsCaveat}
	}
	return answer.withSums(ctx, sums), err
}

func (a Answer) withSums(ctx context.Context, sums Answer) Answer {
	if a.Exact() && !sums.Exact() {
		best := a.BestScore(ctx) // only the sums are in doubt
		a.Bound = &best
	}
	if sums.Total != nil {
		a.Total = sums.Total
		a.Divergence = sums.Divergence
	}
	if sums.Count != nil {
		a.Count = sums.Count
	}
	a.addCaveats(sums.Caveats)
	a.Methods = append(a.Methods, sums.Methods...)
	return a
}

func (a *Answer) addCaveats(caveats []string) {
	for _, caveat := range caveats {
		if !slices.Contains(a.Caveats, caveat) {
			a.Caveats = append(a.Caveats, caveat)
		}
	}
}

// WordsOf returns an input's table of words. A matrix has none.
func WordsOf(in format.Input) []string {
	if in.Matrix != nil {
		return nil
	}
	if in.Forest != nil {
		return in.Forest.Words()
	}
	return in.Lattice.Words
}
