package plan

import "github.com/espalier/espalier/internal/engine/budget"

// MostLooped is the largest vocabulary over which a matrix is summed as under a grammar. Each of
// the n-gram model's contexts then has its own copy of the words, and no alignment is pruned.
const MostLooped = 100

// forMatrixAlone plans for a matrix without a grammar.
func forMatrixAlone(m Model, q Question) Plan {
	switch {
	case q.Samples > 0 && !m.NGram && !m.Lexicon:
		return only(Greedy)
	case q.Goal == Whole:
		return only(StandIn)
	case !m.NGram && !m.Lexicon:
		return only(Greedy)
	case q.Goal == Sums:
		return only(StandIn)
	}
	return Plan{Steps: []Step{unlimited(Decode)}, Sums: []Step{unlimited(StandIn)}}
}

// DecodingWork is what [Decode] may spend on a proof, after its first pass.
func DecodingWork(frames int, q Question) int64 {
	work := budget.Glance + budget.DecodingPerFrame*int64(frames)
	if q.Exact {
		work *= budget.ExactEffort
	}
	return budget.Scale(work, q.Effort)
}
