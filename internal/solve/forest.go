package solve

import (
	"context"
	"errors"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

func describeForest(f *forest.Forest) plan.Input {
	states, _ := nonrec.UnfoldedSize(f)
	count, _ := states.Float64()
	return plan.Input{Kind: plan.Forest, States: count}
}

// withoutLackedWords drops the derivations that need a word that the grammar lacks.
func (s *Solver) withoutLackedWords(f *forest.Forest) *forest.Forest {
	lacked := make([]bool, len(f.Words()))
	for i, word := range f.Words() {
		lacked[i] = s.GrammarWords.Lacks(word)
	}
	if !slices.Contains(lacked, true) {
		return f
	}
	isLacked := func(child forest.Symbol) bool { return child.IsWord() && lacked[child.WordIndex()] }
	return f.Filter(func(edge int32) bool { return !slices.ContainsFunc(f.Children(edge), isLacked) })
}

// forestAsRead returns a forest in the grammar's spelling.
func (s *Solver) forestAsRead(f *forest.Forest) *forest.Forest {
	renamed := s.GrammarWords.Rename(f.Words())
	if both := s.GrammarWords.renameFirst(f.Words(), renamed); both != nil {
		return forestWithFirstWords(f, both)
	}
	return f.WithWords(renamed)
}

func (s *Solver) bySegments(ctx context.Context, step plan.Step, p Problem) (Answer, error) {
	plain := s.engine.plain()
	if plain == nil {
		return Answer{}, budget.TooLarge("the segment algorithms need this grammar as plain rules, " +
			"which would be too many; use Options.Algorithm=auto")
	}
	f := s.forestAsRead(p.Input.Forest)
	if step.Work != budget.Unlimited && !segmentsFit(f, step.Work) {
		return Answer{}, budget.TooLarge("the forest has too many segments for the work budget")
	}
	earley := p.Algorithm == plan.ByEarley
	if p.Goal == plan.Verdict {
		found, stats, err := nonrec.Recognize(ctx, f, plain.segments(), earley)
		p.Stats.addSegments(stats)
		return Answer{Empty: !found}, err
	}
	parse := nonrec.CKY
	if earley {
		parse = nonrec.Earley
	}
	whole, stats, err := parse(ctx, f, plain.segments())
	p.Stats.addSegments(stats)
	if err != nil {
		return Answer{}, err
	}
	return answerFrom(ctx, plain.restore(whole), p)
}

// segmentsFit saves an attempt that is sure to fail: segments can be counted without being made.
func segmentsFit(f *forest.Forest, work int64) bool {
	const (
		workPerSegment = 30        // the least that one costs, with its items
		mostSegments   = 4_000_000 // more take over half a gigabyte before any is parsed
	)
	return nonrec.CountSegments(f) <= float64(min(work/workPerSegment, mostSegments))
}

func (s *Stats) addSegments(stats nonrec.Stats) {
	s.Segments = stats.Segments
	s.Items += stats.Items
}

func (s *Solver) byUnfolding(ctx context.Context, p Problem) (Answer, error) {
	l, err := nonrec.Unfold(ctx, p.Input.Forest)
	if err != nil {
		return Answer{}, err
	}
	p.Input = format.Input{Lattice: l}
	return s.Solve(ctx, p)
}

// byMinimizing needs two lattices for a total: one path cannot keep both the
// best and the sum of a sentence's derivations.
func (s *Solver) byMinimizing(ctx context.Context, p Problem) (Answer, error) {
	var sums Answer
	if p.Total {
		summing := p
		summing.Goal = plan.Sums
		var err error
		sums, err = s.solveSmallest(ctx, semiring.Log, summing)
		if err != nil {
			return Answer{}, err
		}
	}
	p.Total = false
	answer, err := s.solveSmallest(ctx, semiring.Viterbi, p)
	return answer.withSums(ctx, sums), err
}

func (s *Solver) solveSmallest(ctx context.Context, ring semiring.Semiring, p Problem) (Answer, error) {
	l, err := smallestLattice(ctx, ring, p)
	if err != nil {
		return Answer{}, err
	}
	p.Input = format.Input{Lattice: l}
	return s.Solve(ctx, p)
}

// smallestLattice returns the minimal deterministic lattice, or the plain unfolding if that is smaller.
func smallestLattice(ctx context.Context, ring semiring.Semiring, p Problem) (*lattice.Lattice, error) {
	f := p.Input.Forest
	sizes := describeForest(f)
	work := plan.MinimizingWork(sizes, p.Question)
	minimal, err := nonrec.UnfoldMinimal(budget.WithWork(ctx, work), f, ring)
	switch {
	case err == nil && float64(minimal.NumStates()) <= sizes.States:
		return minimal, nil
	case err == nil || errors.Is(err, budget.ErrLimit) && work != budget.Unlimited:
		return nonrec.Unfold(ctx, f)
	}
	return nil, err
}

func (s *Solver) bySearch(ctx context.Context, p Problem) (Answer, error) {
	e := s.engine
	options := nonrec.SearchOptions{K: p.K, Unique: p.Unique, Exact: p.Exact, Effort: p.Effort}
	if p.Goal == plan.Verdict {
		options = nonrec.SearchOptions{Effort: p.Effort}
	}
	model := s.searchModel(e, options)
	if p.Goal == plan.Verdict && model.Bound == nil {
		// Weights only guide a verdict, and those of a cycle that gains have no best parse to guide it to.
		model = s.searchModel(s.engines.get(s.grammar, 0, p.Algorithm), options)
	}
	result, err := nonrec.Search(ctx, s.forestAsRead(p.Input.Forest), model, options)
	p.Stats.Items += result.Items
	if err != nil {
		return Answer{}, err
	}
	answer := bestIn(result.Forest, p)
	if !result.Exact && p.Goal != plan.Verdict {
		answer.Caveats = []string{unprovedCaveat}
		answer.Bound = &result.Bound
	}
	return answer, nil
}

func (s *Solver) searchModel(e *engine, o nonrec.SearchOptions) nonrec.Model {
	var model nonrec.Model
	model.Parse = func(ctx context.Context, l *lattice.Lattice, floor float64) (*forest.Forest, int, error) {
		return e.near(ctx, l, cfg.Search{K: o.K, Unique: o.Unique, Floor: &floor})
	}
	model.Bound, model.Constant = s.grammarBound(e)
	if plain := e.plain(); plain != nil {
		model.Grammar = plain.Grammar
	}
	return model
}
