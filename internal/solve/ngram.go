package solve

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
)

// NGramScore returns the n-gram model's part of a sentence's score, or 0 without one.
func (s *Solver) NGramScore(words []string) float64 {
	if s.lm == nil {
		return 0
	}
	return s.settings.LMScale * s.lm.Sentence(s.NGramWords.Rename(words))
}

// Rescore returns the input with the n-gram model's scores added to its own.
// The answer says only whether that is exact.
func (s *Solver) Rescore(ctx context.Context, p Problem) (format.Input, Answer, error) {
	if p.Input.Matrix != nil {
		return s.rescoreMatrix(ctx, p)
	}
	if s.lm == nil {
		return p.Input, Answer{}, nil
	}
	if l := p.Input.Lattice; l != nil {
		expanded, err := s.lm.Intersect(ctx, l.WithWords(s.NGramWords.Rename(l.Words)), s.settings.LMScale)
		if err != nil {
			return format.Input{}, Answer{}, err
		}
		return format.Input{Lattice: expanded.WithWords(l.Words)}, Answer{}, nil
	}
	options := nonrec.RescoreOptions{Whole: true, Exact: p.Exact || p.Goal == plan.Whole}
	answer, err := s.rescoreForest(ctx, p.Input.Forest, options, p)
	if err != nil {
		return format.Input{}, Answer{}, err
	}
	f := answer.Forest
	asInput := func(edge int32) forest.Weight { return forest.Weight{Input: f.Weight(edge).Score()} }
	return format.Input{Forest: f.Reweight(asInput)}, Answer{Caveats: answer.Caveats, Pruned: answer.Pruned}, nil
}

func (s *Solver) byExpanding(ctx context.Context, p Problem) (Answer, error) {
	expanded, rescoring, err := s.Rescore(ctx, p)
	if err != nil {
		return Answer{}, err
	}
	p.Input = expanded
	p.rescored = true
	answer, err := s.Solve(ctx, p)
	if !rescoring.Exact() {
		answer.Bound = nil // it holds only of what the rescoring kept
	}
	answer.Caveats = slices.Concat(rescoring.Caveats, answer.Caveats)
	answer.Pruned = answer.Pruned || rescoring.Pruned
	return answer, err
}

func (s *Solver) bySegmentsThenNGram(ctx context.Context, p Problem) (Answer, error) {
	parsing := p
	parsing.Question = plan.Question{Goal: plan.Whole}
	parsing.Input.Forest = s.withoutLackedWords(p.Input.Forest)
	parsed, err := s.run(ctx, plan.SegmentsFirst(p.Question), parsing)
	if err != nil {
		return Answer{}, err
	}
	if parsed.Forest.Cyclic() {
		return Answer{}, budget.TooLarge("infinitely many parses cannot be rescored")
	}
	return s.byNGram(ctx, parsed.Forest, p)
}

// byNGram answers from a forest that lacks only the n-gram scores.
func (s *Solver) byNGram(ctx context.Context, f *forest.Forest, p Problem) (Answer, error) {
	answer, err := s.rescoreForest(ctx, f, nonrec.RescoreOptions{Total: p.Total, Exact: p.Exact}, p)
	if err != nil || !p.Count {
		return answer, err
	}
	count, err := f.Count(ctx) // the model rejects nothing
	answer.Count = &Count{Finite: count}
	return answer, err
}

func (s *Solver) rescoreForest(
	ctx context.Context, f *forest.Forest, o nonrec.RescoreOptions, p Problem,
) (Answer, error) {
	o.Scale = s.settings.LMScale
	o.K = p.K
	o.Unique = p.Unique
	o.Effort = p.Effort
	rescored, err := nonrec.Rescore(ctx, f.WithWords(s.NGramWords.Rename(f.Words())), s.lm, o)
	if err != nil {
		return Answer{}, err
	}
	p.Stats.Items += rescored.Items
	answer := bestIn(rescored.Forest, p)
	answer.NGramInModel = true
	if o.Total {
		answer.Total = &rescored.Total
	}
	if rescored.Exact {
		return answer, nil
	}
	answer.Pruned = true
	answer.Caveats = []string{"the n-gram search was pruned to fit the work budget"}
	if o.Total {
		answer.Caveats = append(answer.Caveats, "the total is only a lower bound")
	}
	return answer, nil
}
