package solve

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/engine/units/network"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// negligibleNats is a share of 1e-10: it changes no printed digit of a sum.
const negligibleNats = 23

const (
	partialSumCaveat = "sums are over the likeliest candidates, and the others could not be shown to be negligible"
	noCountCaveat    = "the count is left out: it is past the work budget"
)

func (s *Solver) searchIn(ctx context.Context, p Problem, g *unitGraph, source units.Source) *units.Search {
	return &units.Search{Graph: g.Graph, Source: source, Meter: budget.NewMeter(ctx), Tokens: &p.Stats.Items}
}

// byForward sums in one pass. Where the grammar is deeper than its graph, the sum
// lies between those of the inner and the outer graph, which have to agree.
func (s *Solver) byForward(ctx context.Context, p Problem) (Answer, error) {
	source := s.source(p)
	for e := (extent{}); !s.rules().Loose(); e.depth++ {
		g := s.graph(p, e)
		search := s.searchIn(ctx, p, g, source)
		var answer Answer
		if p.Total && !g.lacksNGram {
			answer.Total = new(search.Total())
		}
		switch {
		case g.exact && p.Count:
			answer.Count = s.countAlignments(ctx, p, e, source)
			return answer, nil
		case g.exact:
			return answer, nil
		case answer.Total != nil && !p.Count:
			inner := s.searchIn(ctx, p, s.graph(p, extent{depth: e.depth, inner: true}), source).Total()
			if agree(inner, *answer.Total) {
				return Answer{Total: &inner}, nil
			}
		}
		if !s.deepens(e, g) {
			break
		}
	}
	return Answer{}, budget.TooLarge("the grammar is too deep to be summed as a finite automaton")
}

// countAlignments counts the ways through a graph that is exact at the given extent.
func (s *Solver) countAlignments(ctx context.Context, p Problem, e extent, source units.Source) *Count {
	p.rescored = true // an n-gram model rejects nothing, and would only multiply the states
	all := s.searchIn(ctx, p, s.graph(p, e), source).All()
	return &Count{Finite: budget.Must(all.Moves().Forest().Count(ctx))}
}

// agree reports whether a part of a sum leaves out only what is negligible.
func agree(part, whole float64) bool {
	return part >= whole-math.Exp(-negligibleNats)*(1+math.Abs(whole))
}

// byLikely sums a lattice of the likely candidates. It always has an answer, if not a proved one.
func (s *Solver) byLikely(ctx context.Context, p Problem) (Answer, error) {
	var answer Answer
	if p.Total {
		summed, caveats, err := s.Spelled(ctx, p)
		if err != nil {
			return Answer{}, err
		}
		summed.Count = false
		answer, err = s.Solve(ctx, summed)
		if err != nil {
			return Answer{}, err
		}
		answer.addCaveats(caveats)
	}
	if !p.Count {
		return answer, nil
	}
	err := budget.Try(func() { answer.Count = s.countSpelled(p.within(ctx, budget.Sum), p) })
	if budget.CanFallBack(ctx, err) && !p.Exact {
		answer.addCaveats([]string{noCountCaveat})
		return answer, nil
	}
	return answer, err
}

func (p Problem) within(ctx context.Context, work int64) context.Context {
	return budget.WithWork(ctx, budget.Scale(work, p.Effort))
}

func (s *Solver) countSpelled(ctx context.Context, p Problem) *Count {
	p.Total = false
	p.rescored = true // an n-gram model rejects nothing
	// With edits, an input matches every sentence.
	l := network.Loop(s.GrammarWords.Words())
	if p.Input.Matrix != nil {
		l = s.pathsIn(p, s.everything(ctx, p))
	}
	return budget.Must(s.solveSpelled(ctx, p, l)).Count
}

// Spelled returns a problem about a word lattice that has the sums of p: for a matrix, each sentence
// has the sum of its alignments, and with edits the score of its best match. The caveats
// say what may be missing. A problem that is about words already comes back as it is.
func (s *Solver) Spelled(ctx context.Context, p Problem) (_ Problem, caveats []string, err error) {
	if s.engine == nil && p.Input.Matrix != nil {
		return s.spelledAlone(ctx, p)
	}
	if !s.BelowWords(p) {
		return p, nil, nil
	}
	defer budget.Recover(&err)
	asked := p
	asked.Goal = plan.Best
	asked.Total = false
	asked.Count = false
	best := budget.Must(s.Solve(ctx, asked))
	if best.Empty {
		return spelledAs(p, s.listOf(p, nil)), nil, nil
	}
	n := &nearSums{Solver: s, problem: p, lowest: lowestOf(ctx, best.Forest, p.K), graph: s.graph(p, extent{})}
	for e := (extent{}); !n.graph.exact && s.deepens(e, n.graph) && s.engine.regular(); {
		e.depth++
		n.graph = s.graph(p, e)
	}
	gather := n.gatherSentences
	if p.Input.Matrix != nil {
		gather = n.gatherAlignments
	}
	err = budget.Try(func() { gather(p.within(ctx, budget.Units)) })
	switch {
	case n.complete:
		return spelledAs(p, n.lattice), nil, nil
	case err != nil && (n.lattice == nil || !budget.CanFallBack(ctx, err)):
		return Problem{}, nil, err
	case p.Exact:
		return Problem{}, nil, budget.TooLarge(partialSumCaveat + "; drop Options.Exact to have them so")
	}
	return spelledAs(p, n.lattice), []string{partialSumCaveat}, nil
}

// nearSums gathers ever more candidates for a sum.
type nearSums struct {
	*Solver
	problem Problem
	graph   *unitGraph
	// lowest is the score of the last candidate that the question asks for.
	lowest   float64
	lattice  *lattice.Lattice
	complete bool
}

// gatherAlignments widens a lattice until it has the total that a pass over the whole matrix finds.
func (n *nearSums) gatherAlignments(ctx context.Context) {
	// A lattice grows severalfold with each step of the margin, and its missing share falls about fiftyfold.
	const firstMargin, marginStep = 10, 5
	p := n.problem
	p.Question = plan.Question{Goal: plan.Sums, Total: true, Exact: p.Exact, Effort: p.Effort}
	search := n.searchIn(ctx, p, n.graph, n.source(p))
	best := search.Best().Score
	within := func(ctx context.Context, margin float64) *lattice.Lattice {
		return n.summed(ctx, search.Within(best, best-n.lowest+margin))
	}
	n.lattice = within(ctx, firstMargin)
	forward, err := n.run(ctx, plan.ForwardStep(p.Question), p)
	if !errors.Is(err, budget.ErrLimit) {
		budget.Check(err)
	}
	ctx = budget.WithWork(ctx, plan.SummingWork(p.Question))
	if forward.Total == nil {
		// Nothing short of everything is a proof, and only for a small matrix can that be had.
		all := n.summed(ctx, n.everything(ctx, p))
		budget.Must(n.solveSpelled(ctx, p, all))
		n.lattice = all
		n.complete = true
		return
	}
	l := n.lattice
	for margin := float64(firstMargin); !n.complete; margin += marginStep {
		if margin > firstMargin {
			l = within(ctx, margin)
		}
		part := *budget.Must(n.solveSpelled(ctx, p, l)).Total
		n.lattice = l
		n.complete = agree(part, *forward.Total) || part >= *forward.Total-n.mayLack()
	}
}

// mayLack returns the share of the total that changes no digit that the question shows.
func (n *nearSums) mayLack() float64 {
	const confidenceError = 5e-7
	if n.problem.Total {
		return math.Exp(-negligibleNats)
	}
	return confidenceError
}

// summed returns a lattice with the sums of a trellis. Samples need its alignments apart, to have their scores.
func (n *nearSums) summed(ctx context.Context, t *units.Trellis) *lattice.Lattice {
	if n.problem.Samples > 0 {
		return n.pathsIn(n.problem, t)
	}
	return n.wordsIn(ctx, n.problem, t, semiring.Log)
}

// gatherSentences lists sentences until all the grammar's other derivations
// together would be negligible even if each scored as much as the last.
func (n *nearSums) gatherSentences(ctx context.Context) {
	// The lists grow by this factor, and end where parsing them takes seconds. An endless
	// language allows no proof, so its list is only long enough for a good estimate.
	const growth, mostForProof, mostForEstimate = 16, 1 << 16, 1 << 12
	search := n.searchIn(ctx, n.problem, n.graph, n.source(n.problem))
	best := search.Best().Score
	derivations := logPaths(n.graph.automaton)
	floor := n.lowest + math.Log(n.mayLack())
	mostSentences := mostForEstimate
	if !math.IsInf(derivations, 1) {
		floor -= derivations
		mostSentences = mostForProof
	}
	t := search.Within(best, best-floor)
	for k := max(growth, n.problem.K); k <= max(mostSentences, n.problem.K); k *= growth {
		sentences := t.Sentences(k, floor)
		n.lattice = n.listOf(n.problem, sentences)
		if len(sentences) < k {
			n.complete = !math.IsInf(derivations, 1)
			return
		}
	}
}

// logPaths returns the logarithm of the number of paths of a trimmed lattice.
func logPaths(l *lattice.Lattice) float64 {
	if !l.Sorted() {
		return math.Inf(1)
	}
	paths := semiring.Zeros(l.NumStates())
	for state := range paths {
		if l.IsFinal(int32(state)) {
			paths[state] = 0
		}
	}
	for _, arc := range slices.Backward(l.Arcs) {
		paths[arc.From] = semiring.Log.Plus(paths[arc.From], paths[arc.To])
	}
	return paths[l.Start]
}
