package solve

import (
	"context"
	"math"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/semiring"
)

// listedDerivations is the length of list from which translation systems commonly take word confidences.
const listedDerivations = 1000

// listedPosterior serves a forest that is too large to unfold. The posterior of a sentence is still a
// ratio of totals, but those of words are taken among the best derivations alone.
func (s *Solver) listedPosterior(ctx context.Context, p Problem) (*Posterior, error) {
	p.Question = plan.Question{Goal: plan.Best, Total: true, Algorithm: p.Algorithm, Effort: p.Effort}
	p.K = listedDerivations
	whole, err := s.withTotal(ctx, p)
	if err != nil {
		return nil, err
	}
	list, err := listOf(ctx, whole)
	if err != nil {
		return nil, err
	}
	listed := p
	listed.Input = format.Input{Lattice: list}
	d, err := New(nil, nil, s.settings).Posterior(ctx, listed)
	if err != nil {
		return nil, err
	}
	d.Caveats = whole.Caveats
	d.Estimated = true
	d.share = func(ctx context.Context, words []string) (_ float64, err error) {
		one := p
		one.K = 1
		one.Input, err = Restrict(ctx, p.Input, words, false)
		if err != nil {
			return 0, err
		}
		own, err := s.withTotal(ctx, one)
		if err != nil {
			return 0, err
		}
		return *own.Total - *whole.Total, nil
	}
	return d, nil
}

// withTotal returns an answer that has a finite total.
func (s *Solver) withTotal(ctx context.Context, p Problem) (Answer, error) {
	answer, err := s.Solve(ctx, p)
	switch {
	case err != nil:
		return Answer{}, err
	case answer.Total == nil || answer.Empty:
		return Answer{}, budget.TooLarge(noSumsCaveat)
	case math.IsInf(*answer.Total, 1):
		return Answer{}, ErrDiverges
	}
	return answer, nil
}

// listOf returns the sentences of an answer's best derivations, with their whole scores.
func listOf(ctx context.Context, answer Answer) (*lattice.Lattice, error) {
	derivations, err := answer.Forest.KBest(ctx, listedDerivations, false)
	if err != nil {
		return nil, err
	}
	var b lattice.Builder
	state := 0
	for _, d := range derivations {
		state++
		b.AddArc(0, state, "", d.Score())
		for _, word := range d.Words() {
			b.AddArc(state, state+1, word, 0)
			state++
		}
		b.SetFinal(state, 0)
	}
	chains, err := b.Finish()
	if err != nil {
		return nil, err
	}
	return chains.Determinize(ctx, semiring.Log)
}
