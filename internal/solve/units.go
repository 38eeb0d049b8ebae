package solve

import (
	"context"
	"errors"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// BelowWords reports whether a problem's words are the grammar's, found from the units of the input.
// The input of such a problem is a matrix or a lattice, and lacks the word penalty.
func (s *Solver) BelowWords(p Problem) bool {
	return s.engine != nil && (p.Input.Matrix != nil || s.settings.Fuzzy > 0 && !p.spelled)
}

// source prepares a problem's input for its graphs.
func (s *Solver) source(p Problem) units.Source {
	if p.Input.Matrix != nil {
		return units.NewFrames(p.Input.Matrix, s.spelling(p))
	}
	return s.hear(p, p.Input.Lattice)
}

func (s *Solver) hear(p Problem, l *lattice.Lattice) *units.Heard {
	l = l.Trim()
	if !l.Sorted() {
		budget.Stop(errors.New("this lattice has a cycle, which Options.Fuzzy cannot follow; Options.Edits can"))
	}
	if s.BelowWords(p) {
		return units.HearSounds(l, s.script(), s.settings.Fuzzy)
	}
	return units.HearWhole(l, s.spelling(p).Indices(s.GrammarWords.Rename(l.Words)))
}

// unitSearch is the search for the best sentences of one input.
//
// The graph proposes and the grammar's own parser decides. A sentence scores no more under
// the grammar than under the graph, so the search ends when no other in the graph can matter.
type unitSearch struct {
	*Solver
	problem Problem
	meter   *budget.Meter
	input   units.Source
	search  *units.Search
	// bound is a score that no sentence passes.
	bound float64
	// answer is the best so far, and scores has those of its sentences, best first.
	answer Answer
	scores []float64
}

func (s *Solver) byUnits(ctx context.Context, p Problem) (Answer, error) {
	if p.Goal == plan.Verdict {
		unweighted := s.settings
		unweighted.GrammarScale = 0
		s = s.With(unweighted)
		p.WordPenalty = 0
		p.K = 1
	}
	u := &unitSearch{Solver: s, problem: p, meter: budget.NewMeter(ctx), input: s.source(p), bound: math.Inf(1)}
	u.problem.Question = plan.Question{
		Goal: plan.Best, K: max(p.K, 1), Unique: true, Exact: p.Exact, Algorithm: p.Algorithm, Effort: p.Effort,
	}
	if frames, ok := u.input.(*units.Frames); ok {
		defer frames.Release()
	}
	err := budget.Try(func() { u.run(ctx) })
	if err == nil {
		return u.answer, nil
	}
	if p.Exact || !budget.CanFallBack(ctx, err) || u.search == nil {
		return Answer{}, err
	}
	u.bound = min(u.bound, u.search.Ceiling())
	if known := u.search.Known; known != nil && len(u.scores) == 0 {
		u.parse(budget.WithoutWork(ctx), u.listOf(u.problem, []units.Sentence{*known}))
	}
	if len(u.scores) == 0 {
		return Answer{}, err
	}
	if p.Goal != plan.Verdict {
		u.answer.addCaveats([]string{unprovedCaveat})
		u.answer.Bound = &u.bound
	}
	return u.answer, nil
}

func (u *unitSearch) open(g *unitGraph) *units.Search {
	u.search = &units.Search{Graph: g.Graph, Source: u.input, Meter: u.meter, Tokens: &u.problem.Stats.Items}
	return u.search
}

func (u *unitSearch) run(ctx context.Context) {
	for e := (extent{}); ; e.depth++ {
		g := u.graph(u.problem, e)
		outer := u.open(g)
		defer outer.Release()
		sentences := outer.KBest(u.problem.K)
		u.parse(ctx, u.listOf(u.problem, sentences))
		if g.exact || len(sentences) < u.problem.K {
			return
		}
		u.bound = min(u.bound, sentences[0].Score)
		if u.proved(sentences[len(sentences)-1].Score) {
			return
		}
		if u.deepens(e, g) {
			continue
		}
		if len(u.scores) < u.problem.K && !u.rules().Loose() {
			// Every sentence of the inner graph is grammatical, which limits the margin and leaves an answer.
			inner := u.open(u.graph(u.problem, extent{depth: e.depth, inner: true}))
			u.parse(ctx, u.listOf(u.problem, inner.KBest(u.problem.K)))
			u.search = outer
		}
		u.widen(ctx, sentences[0].Score)
		return
	}
}

// widen parses the lattice of all that is within a margin of best, the graph's best score.
func (u *unitSearch) widen(ctx context.Context, best float64) {
	// Lattices grow fast with the margin, and most doubts are about less than one unit.
	const firstStrides = 0.25
	if len(u.scores) > 0 {
		ctx = budget.WithWork(ctx, plan.WideningWork(u.problem.Question))
		u.search.Meter = budget.NewMeter(ctx)
	}
	for margin := firstStrides * u.input.Stride(); ; margin = u.search.Widen(margin) {
		if len(u.scores) == u.problem.K {
			margin = min(margin, best-u.scores[len(u.scores)-1])
		}
		u.parse(ctx, u.wordsIn(ctx, u.problem, u.search.Within(best, margin), semiring.Viterbi))
		if math.IsInf(margin, 1) || u.proved(best-margin) {
			return
		}
		u.bound = min(u.bound, best-margin) // the root raises it to the best score, if that is higher
	}
}

// proved reports whether the answer stands, if no sentence that was not parsed scores above rest.
func (u *unitSearch) proved(rest float64) bool {
	const rounding = 1e-9
	return len(u.scores) == u.problem.K && u.scores[len(u.scores)-1] >= rest-rounding*(1+math.Abs(rest))
}

// parse takes the best sentences of a lattice as the answer, unless the last answer was better.
func (u *unitSearch) parse(ctx context.Context, l *lattice.Lattice) {
	answer := budget.Must(u.solveSpelled(ctx, u.problem, l))
	var scores []float64
	for _, d := range budget.Must(answer.Forest.KBest(ctx, u.problem.K, u.problem.K > 1)) {
		scores = append(scores, d.Score())
	}
	if last := len(scores) - 1; len(scores) > len(u.scores) || len(scores) == len(u.scores) &&
		(last < 0 || scores[last] >= u.scores[last]) {
		u.answer = answer
		u.scores = scores
	}
	if !answer.Exact() {
		budget.Stop(&budget.Error{Kind: budget.Work, Message: unprovedCaveat})
	}
}

// lowestOf returns the score of the last of the k best sentences in a forest that has some.
func lowestOf(ctx context.Context, f *forest.Forest, k int) float64 {
	best := budget.Must(f.KBest(ctx, max(k, 1), true))
	return best[len(best)-1].Score()
}
