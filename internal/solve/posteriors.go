package solve

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Posteriors returns a lattice of the input's words whose arcs have their
// posteriors under the models. It has no states if the answer is empty.
func (s *Solver) Posteriors(ctx context.Context, p Problem) (*lattice.Lattice, Answer, error) {
	l, answer, err := s.summedLattice(ctx, p)
	if err == nil && s.engine != nil {
		answer.Methods = append(answer.Methods, s.methodOfUses())
		l, err = s.underGrammar(ctx, l, p)
	}
	if err != nil {
		return nil, Answer{}, err
	}
	answer.Empty = l.Trim().NumStates() == 0
	return l, answer, nil
}

// summedLattice returns any input as a lattice of words, in which a sentence's paths
// sum to its weight under all but the grammar.
func (s *Solver) summedLattice(ctx context.Context, p Problem) (*lattice.Lattice, Answer, error) {
	p, caveats, err := s.Spelled(ctx, p)
	if err != nil {
		return nil, Answer{}, err
	}
	in, answer, err := s.Rescore(ctx, p)
	answer.addCaveats(caveats)
	if err != nil || in.Forest == nil {
		return in.Lattice, answer, err
	}
	l, err := s.summedForest(ctx, in.Forest, p, &answer)
	return l, answer, err
}

func (s *Solver) underGrammar(ctx context.Context, source *lattice.Lattice, p Problem) (*lattice.Lattice, error) {
	l, err := labelledByArc(source).RemoveEmpty(ctx, semiring.Log)
	if err != nil {
		return nil, err
	}
	uses, total, err := s.arcUses(ctx, l, p)
	if err != nil || semiring.IsZero(total) {
		return &lattice.Lattice{Words: source.Words}, err
	}
	return withPauses(conditional(l, uses), source), nil
}

// arcUses returns how often the grammar's derivations are expected to read each arc of a trimmed
// lattice without empty arcs, and their total. If that is infinite, the error is [ErrDiverges].
func (s *Solver) arcUses(ctx context.Context, l *lattice.Lattice, p Problem) ([]float64, float64, error) {
	// Each arc gets a word of its own, whose uses are then its own.
	numbered := &lattice.Lattice{Arcs: slices.Clone(l.Arcs), Final: l.Final}
	for i, arc := range l.Arcs {
		word := s.GrammarWords.reading(l.Words[arc.Label], arc.From == l.Start)
		numbered.Words = append(numbered.Words, word)
		numbered.Arcs[i].Label = int32(i)
	}
	return s.wordUses(ctx, numbered, p)
}

// ErrDiverges says that the weights have no finite sum.
var ErrDiverges = errors.New("there are no posteriors: the total weight is infinite")

func finiteTotal(ctx context.Context, f *forest.Forest) (float64, error) {
	total, err := f.Total(ctx)
	if err == nil && math.IsInf(total, 1) {
		err = ErrDiverges
	}
	return total, err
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
