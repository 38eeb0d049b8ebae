package plan

import "github.com/espalier/espalier/internal/engine/budget"

// ForSummedLattice returns the steps that make of a forest the lattice that posteriors are found on.
func ForSummedLattice(m Model, q Question) []Step {
	if q.Exact || m.Grammar && !m.Bounded {
		return []Step{unlimited(Minimize)}
	}
	return []Step{q.step(Minimize, budget.Attempt), q.step(Heaviest, budget.HeavyPart)}
}

// sumsHeavyPart reports whether a total is best found without unfolding all of a forest.
func sumsHeavyPart(m Model, in Input, q Question) bool {
	onlyTotal := q.Total && !q.Count && q.Goal != Whole && !q.Exact
	return onlyTotal && m.Bounded && !m.selective() && in.States > largeLattice
}
