package plan

import "github.com/espalier/espalier/internal/engine/budget"

func forNGram(m Model, in Input, q Question) Plan {
	switch {
	case in.AnyWord && q.Goal == Best && !q.needsAll():
		return Plan{Steps: []Step{q.proof(Refine, budget.Refinement), unlimited(Expand)}}
	case in.Kind == Lattice:
		return only(Expand)
	case !m.Grammar && q.Algorithm == ByUnfolding:
		return only(Unfold)
	case q.Goal != Best:
		return only(Expand)
	case !m.Grammar:
		return only(NGram)
	case m.selective() && q.leavesChoice():
		// Such a grammar leaves a small forest, where the n-gram model would first multiply the input's size.
		return Plan{Steps: []Step{unlimited(SegmentsThenNGram), unlimited(Expand)}}
	}
	return only(Expand)
}

// SegmentsFirst is the step that [SegmentsThenNGram] begins with.
func SegmentsFirst(q Question) Step { return q.step(Segments, budget.Attempt) }
