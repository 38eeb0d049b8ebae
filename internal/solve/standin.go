package solve

import (
	"context"
	"fmt"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice/format"
)

// listedForAll is how many of a matrix's sentences stand for all of them, if its vocabulary is large or open.
const listedForAll = 100

// standIn returns a solver with a grammar for a matrix that has none, since sums and lattices are
// made under a grammar. That allows every sentence of a small vocabulary, and else the best sentences.
func (s *Solver) standIn(ctx context.Context, p Problem) (_ *Solver, caveats []string, err error) {
	defer budget.Recover(&err)
	var b cfg.Builder
	if s.hasVocabulary(p) && len(s.speltVocabulary(p).words) <= plan.MostLooped {
		b.Add("S", 0)
		for _, word := range s.speltVocabulary(p).words {
			b.Add("S", 0, b.Name("S"), b.Word(word))
		}
	} else {
		caveats = s.addBestSentences(ctx, p, &b)
	}
	if p.Exact && caveats != nil {
		return nil, nil, budget.TooLarge(caveats[0] + "; drop Options.Exact to have it so")
	}
	settings := s.settings
	settings.GrammarScale = 1
	settings.Algorithm = ""
	settings.Spaced = s.spacedAlone(p.Input.Matrix.Alphabet())
	settings.FoldCase = settings.FoldCase && s.hasVocabulary(p)
	return New(&Grammar{CFG: budget.Must(b.Grammar())}, s.lm, settings), caveats, nil
}

func (s *Solver) addBestSentences(ctx context.Context, p Problem, b *cfg.Builder) (caveats []string) {
	p.Question = plan.Question{Goal: plan.Best, K: max(p.K, listedForAll), Effort: p.Effort}
	answer := budget.Must(s.Solve(ctx, p))
	best := budget.Must(answer.Forest.KBest(ctx, p.K, false))
	for _, d := range best {
		var words []forest.Symbol
		for _, word := range d.Words() {
			words = append(words, b.Word(word))
		}
		b.Add("S", 0, words...)
	}
	if len(best) == 0 {
		b.Add("S", 0, b.Name("S"))
	}
	if len(best) < p.K && answer.Exact() {
		return nil
	}
	return []string{fmt.Sprintf("sums and lattices are over the %d best sentences alone", len(best))}
}

// byStandIn gives the sums or the forest of a matrix without a grammar.
func (s *Solver) byStandIn(ctx context.Context, p Problem) (Answer, error) {
	if p.Goal == plan.Whole {
		spelled, caveats, err := s.Spelled(ctx, p)
		if err != nil {
			return Answer{}, err
		}
		answer, err := s.Solve(ctx, spelled)
		answer.addCaveats(caveats)
		return answer, err
	}
	other, caveats, err := s.standIn(ctx, p)
	if err != nil {
		return Answer{}, err
	}
	answer, err := other.Solve(ctx, p)
	answer.addCaveats(caveats)
	return answer, err
}

// spelledAlone is [Solver.Spelled] for a matrix without a grammar.
func (s *Solver) spelledAlone(ctx context.Context, p Problem) (Problem, []string, error) {
	other, caveats, err := s.standIn(ctx, p)
	if err != nil {
		return Problem{}, nil, err
	}
	spelled, more, err := other.Spelled(ctx, p)
	return spelled, append(caveats, more...), err
}

// rescoreMatrix is [Solver.Rescore] for a matrix. It gives a word lattice, in which the grammar has no part.
func (s *Solver) rescoreMatrix(ctx context.Context, p Problem) (format.Input, Answer, error) {
	alone := *s
	alone.engine = nil
	spelled, caveats, err := alone.spelledAlone(ctx, p)
	if err != nil {
		return format.Input{}, Answer{}, err
	}
	in, answer, err := s.Rescore(ctx, spelled)
	answer.addCaveats(caveats)
	return in, answer, err
}
