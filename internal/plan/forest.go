package plan

import "github.com/espalier/espalier/internal/engine/budget"

// Sizes of a forest's unfolding, in states.
const (
	// smallLattice is parsed at once by any engine.
	smallLattice = 64
	// modestLattice takes a small grammar, however ambiguous, about a second.
	modestLattice = 1500
	// largeLattice takes it about ten.
	largeLattice = 10_000
)

// mostSelectiveRules tells written grammars from those read off a treebank.
// The first reject most strings, which keeps the segment algorithms' charts
// small. The others accept nearly all, and are better served by bounds on their
// scores. Size is only a sign of this, and a wrong guess costs one attempt.
const mostSelectiveRules = 2000

func (m Model) selective() bool { return m.Plain && m.PhraseRules <= mostSelectiveRules }

const wholeTooLarge = "the whole intersection of this forest is past the work budget; " +
	"prune it with Options.Beam, raise Options.Effort, or insist with Options.Algorithm=cky or unfold"

func forForest(m Model, in Input, q Question) Plan {
	switch {
	case q.Algorithm == ByCKY || q.Algorithm == ByEarley:
		return only(Segments)
	case !q.leavesChoice() || in.States <= smallLattice:
		return only(unfolding(m, q))
	case q.needsAll():
		return forAllOfForest(m, in, q)
	}
	return forBestOfForest(m, in, q)
}

// unfolding keeps one path for each derivation only if the answer needs that.
func unfolding(m Model, q Question) Method {
	if q.Goal == Verdict {
		return Minimize
	}
	ranksDerivations := q.K > 1 && !q.Unique
	if q.Goal == Whole || q.Count || ranksDerivations || q.Total && !m.Bounded {
		return Unfold
	}
	return Minimize
}

// forAllOfForest has two exact methods, and begins with the one more likely to finish.
func forAllOfForest(m Model, in Input, q Question) Plan {
	if sumsHeavyPart(m, in, q) {
		return Plan{Steps: []Step{unlimited(Search)}, Sums: []Step{q.step(Heaviest, budget.HeavyPart)}}
	}
	segments := q.step(Segments, budget.Sum)
	unfold := q.step(unfolding(m, q), budget.Sum)
	var p Plan
	switch {
	case !m.Plain, !m.selective() && in.States > largeLattice && !q.Exact:
		p.Steps = []Step{unfold}
	case !m.selective():
		p.Steps = []Step{unfold, segments}
	case in.States <= modestLattice:
		p.Steps = []Step{q.step(Segments, budget.Glance), unfold, segments}
	default:
		p.Steps = []Step{segments, unfold}
	}
	if q.Goal == Whole || q.Exact {
		p.Refusal = wholeTooLarge
	} else {
		p.Steps = append(p.Steps, unlimited(Search))
	}
	return p
}

func forBestOfForest(m Model, in Input, q Question) Plan {
	if !m.selective() {
		return only(Search)
	}
	segments := q.step(Segments, budget.Attempt)
	if q.Exact {
		segments = q.step(Segments, budget.Sum)
	}
	unfold := q.step(unfolding(m, q), q.proofWork(budget.Lattice))
	// If the grammar adds no scores, the first parse that the search finds is often proved best.
	searchIsQuick := !m.Weighted || q.Goal == Verdict
	switch {
	case in.States <= modestLattice && !searchIsQuick:
		return Plan{Steps: []Step{q.step(Segments, budget.Glance), unfold, segments, unlimited(Search)}}
	case in.States <= largeLattice:
		search := Step{Method: Search, Work: budget.Unlimited}
		return Plan{Steps: []Step{segments, search, unfold}}
	}
	return Plan{Steps: []Step{segments, unlimited(Search)}}
}

// MinimizingWork is what [Minimize] may spend on the smallest lattice before it
// takes the plain unfolding, which is smaller where a word can stand in many places.
func MinimizingWork(in Input, q Question) int64 {
	if in.States > largeLattice {
		return budget.Unlimited
	}
	return budget.Scale(budget.Glance, q.Effort)
}
