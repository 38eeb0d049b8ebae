package plan

import "github.com/espalier/espalier/internal/engine/budget"

const alignmentsTooMany = "the whole intersection has a derivation for each alignment, and is past the work budget; " +
	"prune the input with Options.Beam, or raise Options.Effort"

// forUnits plans for a matrix, or for words that are matched by their letters or phones.
func forUnits(m Model, q Question) Plan {
	if q.Goal == Whole {
		return Plan{Steps: []Step{q.step(Spell, budget.Sum)}, Refusal: alignmentsTooMany}
	}
	sums := FuzzySums()
	if !m.Fuzzy {
		sums = []Step{ForwardStep(q), unlimited(Likely)}
	}
	if q.Goal == Sums {
		return Plan{Steps: sums}
	}
	search := q.step(Units, budget.Units)
	if q.Exact {
		search = q.step(Units, budget.Units*budget.ExactEffort)
	}
	return Plan{Steps: []Step{search}, Sums: sums}
}

// ForwardStep is the step that sums a matrix, and so tells [Likely] when it has enough.
func ForwardStep(q Question) Step { return q.step(Forward, budget.Units) }

// WideningWork is what may be spent on ever wider lattices of such an input, once there is an answer
// to fall back on. A step of a parser takes far longer than one of the search.
func WideningWork(q Question) int64 {
	if q.Exact {
		return budget.Scale(budget.Sum, q.Effort)
	}
	return budget.Scale(2*budget.Attempt, q.Effort)
}

// SummingWork is [WideningWork] for lattices that are summed, which no bound prunes.
func SummingWork(q Question) int64 {
	const share = 4
	return WideningWork(q) / share
}

// FuzzySums are the steps to the sums of words that are matched with edits.
func FuzzySums() []Step { return []Step{unlimited(Likely)} }

// Selective reports whether a grammar with so many rules, beyond one for each word, looks written by hand.
func Selective(phraseRules int) bool { return phraseRules <= mostSelectiveRules }

// LongPath is the length, in arcs, from which a lattice is better read by a finite automaton. A chart
// may be cubic in the length, and is quadratic in a run of empty arcs; below this, neither shows.
const LongPath = 128

// withAutomaton puts the linear methods before the others, where they apply.
func withAutomaton(p Plan, m Model, q Question) Plan {
	if !m.Regular || !q.leavesChoice() || q.Goal == Whole || q.Count {
		return p
	}
	forward := q.step(Forward, budget.Sum)
	if q.Goal == Sums {
		p.Steps = append([]Step{forward}, p.Steps...)
		return p
	}
	p.Steps = append([]Step{q.step(Thin, budget.Sum)}, p.Steps...)
	if q.Total && len(p.Sums) == 0 {
		p.Sums = []Step{unlimited(Chart)}
	}
	p.Sums = append([]Step{forward}, p.Sums...)
	return p
}
