package solve

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// Posteriors returns a lattice of the input's words whose arcs have their
// posteriors under the models. It has no states if the answer is empty.
func (s *Solver) Posteriors(ctx context.Context, p Problem) (*lattice.Lattice, Answer, error) {
	in, answer, err := s.Rescore(ctx, p)
	if err != nil {
		return nil, Answer{}, err
	}
	l := in.Lattice
	if in.Forest != nil {
		answer.Methods = []plan.Method{plan.Minimize}
		l, err = nonrec.UnfoldMinimal(ctx, in.Forest, semiring.Log)
	}
	if err == nil && s.engine != nil {
		answer.Methods = append(answer.Methods, plan.Chart)
		l, err = s.underGrammar(ctx, l, p.Stats)
	}
	if err != nil {
		return nil, Answer{}, err
	}
	answer.Empty = l.Trim().NumStates() == 0
	return l, answer, nil
}

func (s *Solver) underGrammar(ctx context.Context, l *lattice.Lattice, stats *Stats) (*lattice.Lattice, error) {
	l, err := l.RemoveEmpty(ctx, semiring.Log)
	if err != nil {
		return nil, err
	}
	// Each arc gets a word of its own, so that the forest tells which were read.
	numbered := &lattice.Lattice{Arcs: slices.Clone(l.Arcs), Final: l.Final}
	for i, arc := range l.Arcs {
		word := s.GrammarWords.reading(l.Words[arc.Label], arc.From == l.Start)
		numbered.Words = append(numbered.Words, word)
		numbered.Arcs[i].Label = int32(i)
	}
	f, items, err := s.engine.intersect(ctx, numbered)
	stats.Items += items
	if err != nil || f.Empty() {
		return &lattice.Lattice{Words: l.Words}, err
	}
	marginals, err := f.Marginals(ctx, semiring.Log)
	if err != nil {
		return nil, err
	}
	uses := make([]float64, len(l.Arcs))
	for edge, marginal := range marginals {
		for _, child := range f.Children(int32(edge)) {
			if child.IsWord() {
				uses[child.WordIndex()] += math.Exp(marginal)
			}
		}
	}
	return conditional(l, uses), nil
}

// conditional scores a trimmed lattice so that its arcs have the given expected uses.
func conditional(l *lattice.Lattice, uses []float64) *lattice.Lattice {
	entering := make([]float64, l.NumStates())
	leaving := make([]float64, l.NumStates())
	entering[l.Start] = 1
	for i, arc := range l.Arcs {
		entering[arc.To] += uses[i]
		leaving[arc.From] += uses[i]
	}
	for i, arc := range l.Arcs {
		l.Arcs[i].Score = semiring.Zero()
		if uses[i] > 0 && entering[arc.From] > 0 {
			l.Arcs[i].Score = math.Log(uses[i] / entering[arc.From])
		}
	}
	const rounding = 1e-9
	for state := range l.Final {
		// What enters and does not leave ends here.
		ending := 1 - leaving[state]/entering[state]
		if l.IsFinal(int32(state)) && ending > rounding {
			l.Final[state] = math.Log(ending)
		} else {
			l.Final[state] = semiring.Zero()
		}
	}
	return l.Trim()
}
