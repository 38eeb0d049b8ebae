// Package plan answers "why this algorithm?". [For] is a pure function from the
// sizes of a model and an input, and the question asked, to the methods to try.
// It runs nothing: package solve does.
//
// A plan decides only how soon an answer comes and whether it is proved. Every
// method that finishes gives the same one.
package plan

import "github.com/espalier/espalier/internal/engine/budget"

// Method is a way to an answer. Results show its name.
type Method string

// The methods. Those that make a new input then follow the plan for that.
const (
	// Own answers from the input's own derivations, where there is no model.
	Own Method = "input"
	// Greedy lists the best sentences of a matrix, whatever their words.
	Greedy Method = "greedy"
	// Decode finds the best sentences of a matrix over the words of an n-gram model or a lexicon.
	Decode Method = "decode"
	// StandIn makes a grammar for a matrix that has none, so as to sum it.
	StandIn Method = "stand-in"
	// Recognize parses a lattice until some path is found grammatical.
	Recognize Method = "recognize"
	// Chart builds the whole forest of a lattice's parses.
	Chart Method = "chart"
	// Bounded parses only what bounds on the scores leave of a lattice.
	Bounded Method = "bounded"
	// Inside sums the parses of a lattice, where it can without their forest.
	Inside Method = "inside"
	// Outside finds the posteriors of a lattice's arcs, and the uses of rules, in the same way.
	Outside Method = "outside"
	// Complete sums all that may follow a prefix in closed form.
	Complete Method = "complete"
	// Draw samples the parses of a lattice, where it can without their forest.
	Draw Method = "sample"

	// Units reads a matrix, or words with edits, from left to right, and parses the sentences that it finds.
	Units Method = "units"
	// Forward sums in one such pass.
	Forward Method = "forward"
	// Likely sums a lattice of the likely sentences of such an input.
	Likely Method = "likely"
	// Spell makes the lattice of all the ways to read it as words.
	Spell Method = "spell"
	// Thin makes the lattice of a long lattice's best paths under a regular grammar.
	Thin Method = "thin"

	// Segments builds the whole forest of a forest's parses (Nederhof and Satta).
	Segments Method = "segments"
	// Unfold makes the lattice that has a path for each derivation of a forest.
	Unfold Method = "unfold"
	// Minimize makes the smallest lattice of a forest's sentences.
	Minimize Method = "minimize"
	// Heaviest sums the sentences that hold nearly all of a forest's weight, and bounds the rest.
	Heaviest Method = "heaviest"
	// Search unfolds and parses ever wider beams of a forest.
	Search Method = "search"

	// Expand makes the input that has an n-gram model's scores in its own.
	Expand Method = "expand"
	// Refine expands only the contexts of the best sentences, where a repair allows any word.
	Refine Method = "refine"
	// NGram searches a forest under an n-gram model.
	NGram Method = "ngram"
	// SegmentsThenNGram is NGram on the result of Segments.
	SegmentsThenNGram Method = "segments+ngram"
)

// Step is a method with its budget. If it reaches a limit, the next step is tried.
type Step struct {
	Method Method
	// Work bounds the method and all that it calls. The searches, which know best
	// when to stop, take their budget from the question's effort.
	Work int64
	// Settle takes an answer that is not proved. Otherwise that is kept only in
	// case the later steps find no better.
	Settle bool
}

// Plan is the steps to an answer.
type Plan struct {
	Steps []Step
	// Sums find the total and count if the step that answered did not. If there
	// are none, the answer goes without.
	Sums []Step
	// Refusal, unless empty, is what to say if every step reaches a limit.
	Refusal string
}

// Model describes the models that an input has yet to meet.
type Model struct {
	Grammar, NGram bool
	// Lexicon says that there is one. Without a model, a matrix is then read as its words.
	Lexicon bool
	// Plain says that the grammar can be had as plain context-free rules, and
	// PhraseRules how many of those there are beyond one for each word. Both are
	// needed only for a forest.
	Plain       bool
	PhraseRules int
	// Bounded says that lattices are parsed with those rules, and so with bounds and vectors.
	Bounded bool
	// Weighted says that some such rule has a score.
	Weighted bool
	// Fuzzy says that the input's words are matched to the grammar's with edits.
	Fuzzy bool
	// Regular says that the grammar is a finite automaton. It is set only for an acyclic lattice with a [LongPath].
	Regular bool
}

// Kind is a kind of input.
type Kind int

// The kinds of input. A sentence or an n-best list is a lattice.
const (
	Lattice Kind = iota
	Forest
	Matrix
)

// Input describes an input.
type Input struct {
	Kind Kind
	// States bounds the states of a forest's unfolding.
	States float64
	// Cyclic says that a lattice has a cycle. It is needed only for a total.
	Cyclic bool
	// AnyWord says that a lattice allows all the grammar's words somewhere. It is needed only with an n-gram model.
	AnyWord bool
	// Prefix says that the total is to come from a lattice's beginnings, and not from its paths.
	Prefix bool
}

// Goal is what is wanted of the derivations.
type Goal int

// The goals.
const (
	Best    Goal = iota // the K best
	Verdict             // whether there is one
	Whole               // the forest of all
	Sums                // only their total or count
)

// Algorithm is a user's choice of method, spelt as in package espalier. Any other value leaves the choice here.
type Algorithm string

// The choices.
const (
	ByCKY        Algorithm = "cky"
	ByEarley     Algorithm = "earley"
	ByUnfolding  Algorithm = "unfold"
	ByHeadCorner Algorithm = "head-corner"
)

// Question is what is asked about an input. The options of package espalier explain the fields.
type Question struct {
	Goal         Goal
	K            int
	Unique       bool
	Total, Count bool
	Exact        bool
	Algorithm    Algorithm
	Effort       float64
	// Samples, with the goal Whole, says that so many random derivations will do.
	Samples int
	Seed    int64
}

// For returns the plan for a question.
func For(m Model, in Input, q Question) Plan {
	switch {
	case in.Kind == Matrix && !m.Grammar:
		return forMatrixAlone(m, q)
	case in.Kind == Matrix || m.Fuzzy:
		return forUnits(m, q)
	case in.Prefix && q.Total:
		return only(Complete)
	case m.NGram:
		return forNGram(m, in, q)
	case !m.Grammar:
		return forNoModel(in, q)
	case in.Kind == Forest:
		return forForest(m, in, q)
	}
	return withAutomaton(forLattice(m, in, q), m, q)
}

func forNoModel(in Input, q Question) Plan {
	if in.Kind == Forest && q.Algorithm == ByUnfolding {
		return only(Unfold)
	}
	return only(Own)
}

// only is the plan of one method that has no rival, and so no budget.
func only(method Method) Plan { return Plan{Steps: []Step{unlimited(method)}} }

func unlimited(method Method) Step { return Step{Method: method, Work: budget.Unlimited, Settle: true} }

func (q Question) step(method Method, work int64) Step {
	return Step{Method: method, Work: budget.Scale(work, q.Effort)}
}

// needsAll reports whether the answer depends on every derivation, so that bounds cannot prune.
func (q Question) needsAll() bool { return q.Goal == Whole || q.Total || q.Count }

func (q Question) leavesChoice() bool {
	switch q.Algorithm {
	case ByCKY, ByEarley, ByUnfolding, ByHeadCorner:
		return false
	}
	return true
}
