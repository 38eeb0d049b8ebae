package solve

import (
	"context"
	"fmt"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

const (
	// negligibleShare of a total changes none of the ten decimals that results show.
	negligibleShare = 1e-11
	// Past mostShare, a lower bound on a total would mislead more than it helps.
	mostShare = 0.1
)

// heavyPart is the sentences of a forest that hold most of its weight under the grammar.
type heavyPart struct {
	lattice *lattice.Lattice
	total   float64
	// lost bounds the weight of the other sentences, as a share of the total.
	lost float64
}

// heaviest unfolds ever more of a forest, until what is left out is negligible or the budget of ctx ends.
func (s *Solver) heaviest(ctx context.Context, f *forest.Forest, p Problem) (part heavyPart, err error) {
	defer budget.Recover(&err)
	shares, constant := make([]float64, len(f.Words())), 0.0
	if s.engine != nil {
		f = s.withoutLackedWords(f)
		shares, constant = s.totalBound(ctx, f)
	}
	hoped := withWordScores(f, shares)
	const (
		firstWidth = 8   // in nats; a narrower beam proves nothing
		widening   = 1.3 // which about triples the work
		growth     = 2   // a try with less than this many times the work of the last would fail
	)
	for width := float64(firstWidth); ; width *= widening {
		before := budget.Left(ctx)
		wider, err := s.heavierThan(ctx, hoped, shares, width, p)
		if part.lattice != nil && budget.CanFallBack(ctx, err) {
			return part, nil
		}
		budget.Check(err)
		part = wider
		if semiring.IsZero(part.lost) {
			part.lost = 0
		} else {
			part.lost = math.Exp(constant + part.lost - part.total)
		}
		if left := budget.Left(ctx); part.lost <= negligibleShare || left < growth*(before-left) {
			return part, nil
		}
	}
}

// totalBound bounds the grammar's total of a sentence by a constant, which may be infinite, and a score for each word.
func (s *Solver) totalBound(ctx context.Context, f *forest.Forest) (shares []float64, constant float64) {
	if s.engine.general == nil {
		total := func(shares []float64) float64 { return budget.Must(withWordScores(f, shares).Total(ctx)) }
		shares, constant = s.engine.plain().parser.TotalBound(s.forestAsRead(f).Words(), total)
	}
	if shares == nil {
		return make([]float64, len(f.Words())), math.Inf(1)
	}
	return shares, constant
}

// heavierThan tries one width. What it says is lost is the logarithm of a weight under the shares.
func (s *Solver) heavierThan(
	ctx context.Context, hoped *forest.Forest, shares []float64, width float64, p Problem,
) (part heavyPart, err error) {
	part.lattice, part.lost, err = nonrec.UnfoldHeaviest(ctx, hoped, width)
	if err != nil {
		return part, err
	}
	for i, arc := range part.lattice.Arcs {
		part.lattice.Arcs[i].Score -= shares[arc.Label]
	}
	p.Input = format.Input{Lattice: part.lattice}
	p.Question = plan.Question{Goal: plan.Sums, Total: true, Effort: p.Effort}
	p.rescored = true
	sums, err := s.Solve(ctx, p)
	if err != nil {
		return part, err
	}
	if sums.Total == nil || !sums.Exact() {
		return part, &budget.Error{Kind: budget.Work, Message: noSumsCaveat}
	}
	part.total = *sums.Total
	return part, nil
}

// byHeaviest finds the total of a forest that is too large to unfold, or says why not.
func (s *Solver) byHeaviest(ctx context.Context, p Problem) (Answer, error) {
	part, err := s.heaviest(ctx, p.Input.Forest, p)
	switch {
	case budget.CanFallBack(ctx, err), err == nil && part.lost > mostShare:
		return Answer{Caveats: []string{noSumsCaveat}}, nil
	case err != nil:
		return Answer{}, err
	case part.lost <= negligibleShare:
		return Answer{Total: &part.total}, nil
	}
	caveat := fmt.Sprintf("the total is a lower bound, too low by at most %.2g", part.lost)
	return Answer{Total: &part.total, Caveats: []string{caveat}}, nil
}

// summedForest returns a lattice in which each sentence of f has its summed
// weight, or else those sentences that can matter to posteriors.
func (s *Solver) summedForest(ctx context.Context, f *forest.Forest, p Problem, a *Answer) (*lattice.Lattice, error) {
	var limit error
	for _, step := range plan.ForSummedLattice(s.describeModel(p), p.Question) {
		a.Methods = []plan.Method{step.Method}
		within := budget.WithWork(ctx, step.Work)
		var part heavyPart
		if step.Method == plan.Minimize {
			part.lattice, limit = nonrec.UnfoldMinimal(within, f, semiring.Log)
		} else {
			part, limit = s.heaviest(within, f, p)
		}
		switch {
		case limit != nil && !budget.CanFallBack(ctx, limit):
			return nil, limit
		case limit != nil:
		case part.lost > mostShare:
			limit = &budget.Error{Kind: budget.Work, Message: "the weight of this forest is spread over too many " +
				"sentences for the work budget; prune it with Options.Beam, or raise Options.Effort"}
		case part.lost > negligibleShare:
			a.addCaveats([]string{fmt.Sprintf("sentences with at most %.2g of the probability are left out", part.lost)})
			return part.lattice, nil
		default:
			return part.lattice, nil
		}
	}
	return nil, limit
}
