package plan

import "github.com/espalier/espalier/internal/engine/budget"

func forLattice(m Model, in Input, q Question) Plan {
	switch {
	case q.Goal == Verdict:
		return only(Recognize)
	case q.Goal == Sums && m.Bounded:
		return only(Inside)
	case q.Goal == Whole && q.Samples > 0 && m.Bounded:
		return Plan{Steps: []Step{unlimited(Draw)}, Sums: []Step{unlimited(Inside)}}
	case needsChart(m, in, q):
		return only(Chart)
	case !m.Bounded:
		return only(Bounded) // such a model's parser has nothing to show before it ends
	}
	p := Plan{Steps: []Step{q.proof(Bounded, budget.Lattice)}}
	if !q.Exact {
		// If the budget ends before any parse is known, there is nothing to approximate with.
		p.Steps = append(p.Steps, unlimited(Bounded))
	}
	if q.needsAll() {
		p.Sums = []Step{unlimited(Inside)}
	}
	return p
}

// ForUses returns the method that finds how often each arc of a lattice is expected to be read.
func ForUses(m Model) Method {
	if m.Bounded {
		return Outside
	}
	return Chart
}

// needsChart reports whether the whole forest has to be built in any case.
func needsChart(m Model, in Input, q Question) bool {
	if q.Goal == Whole || !m.Bounded && q.needsAll() {
		return true
	}
	// Without weights every parse is among the best, and only acyclic lattices are summed without a forest.
	return q.Count && !m.Weighted || q.Total && in.Cyclic
}

// proof is a step whose answer stands, proved or not.
func (q Question) proof(method Method, work int64) Step {
	step := q.step(method, q.proofWork(work))
	step.Settle = true
	return step
}

func (q Question) proofWork(work int64) int64 {
	if q.Exact {
		return work * budget.ExactEffort
	}
	return work
}

// ExpandsRules reports whether an extended grammar of so many rules is parsed as
// plain ones. Those get bounds and vectors, which repay the expansion on a large grammar.
func ExpandsRules(rules int, choice Algorithm) bool {
	const largeGrammar = 1000
	return choice == ByCKY || choice != ByEarley && rules >= largeGrammar
}
