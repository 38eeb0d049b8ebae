package espalier

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

const (
	// attemptWork is what auto spends on an exact method before it tries the
	// next, about a second's worth. Sums have no other way, and get sumEffort times more.
	attemptWork, sumEffort = 15_000_000, 16
	// glanceWork is spent on a method when the next one is known to be cheap enough.
	glanceWork = attemptWork / 4
	// Any engine parses smallLattice states at once. A small grammar, however
	// ambiguous, parses modestLattice in about a second and largeLattice in about ten.
	smallLattice, modestLattice, largeLattice = 64, 1500, 10_000
	// Segments pay on grammars that reject most strings. A treebank grammar
	// accepts them all, and is better served by bounds on its scores.
	sparseRules = 2000
	// workPerSegment is the least that a segment costs, with its items.
	workPerSegment, mostSegments = 30, 4_000_000
)

// parseForest chooses among segments, unfolding and the bounded search.
func (j *job) parseForest() {
	f := j.readByGrammar()
	switch {
	case f.Empty():
		j.use(f)
	case j.o.Algorithm == CKY || j.o.Algorithm == Earley:
		if j.engine.plain() == nil {
			budget.Check(budget.TooLarge("the segment algorithms need this grammar as plain rules, which would be too many; use Options.Algorithm=auto"))
		}
		j.bySegments(f)
	case j.o.Algorithm == Unfold || j.o.Algorithm == HeadCorner:
		j.byUnfolding()
	default:
		j.chooseMethod(f)
	}
}

// readByGrammar drops what needs a word that the grammar lacks from the input,
// and returns the rest in the grammar's spelling.
func (j *job) readByGrammar() *forest.Forest {
	f := j.input.Forest
	words := j.grammarWords.rename(f.Words())
	lacked := make([]bool, len(words))
	for i, word := range words {
		lacked[i] = !j.grammarWords.has(word)
	}
	if slices.Contains(lacked, true) {
		unknown := func(s forest.Symbol) bool { return s.IsWord() && lacked[s.WordIndex()] }
		j.input.Forest = f.Filter(func(edge int32) bool { return !slices.ContainsFunc(f.Children(edge), unknown) })
	}
	return j.input.Forest.WithWords(words)
}

func (e *engine) sparse() bool {
	plain := e.plain()
	return plain != nil && len(plain.Rules)-len(plain.Words) <= sparseRules
}

func (j *job) trySegments(f *forest.Forest, work int64) bool {
	return j.engine.plain() != nil && nonrec.CountSegments(f) <= float64(min(work/workPerSegment, mostSegments)) &&
		j.attempt(work, func() { j.bySegments(f) })
}

// unfoldedStates bounds the states of the plain unfolding of an acyclic forest.
func unfoldedStates(f *forest.Forest) float64 {
	states, _ := nonrec.UnfoldedSize(f)
	count, _ := states.Float64()
	return count
}

func (j *job) chooseMethod(f *forest.Forest) {
	needsAll := j.want == wantForest || j.want == wantBest && (j.o.Total || j.o.Count)
	work := int64(attemptWork)
	if needsAll || j.o.Exact {
		work *= sumEffort
	}
	sparse := j.engine.sparse()
	// If the grammar adds no scores, the first parse that the search finds is often proved best.
	searchIsQuick := !needsAll && (!j.engine.weighted || j.want == wantVerdict)
	switch states := unfoldedStates(f); {
	case states <= smallLattice:
		j.byUnfolding()
	case sparse && !searchIsQuick && states <= modestLattice && (j.trySegments(f, glanceWork) || j.attempt(attemptWork*sumEffort, j.byUnfolding)):
	case sparse && j.trySegments(f, work):
	case needsAll && (j.attempt(work, j.byUnfolding) || !sparse && j.trySegments(f, work)):
	case j.want == wantForest || needsAll && j.o.Exact:
		budget.Check(&budget.Error{Kind: budget.Work, Message: "the whole intersection of this forest is past the work budget; prune it with Options.Beam, or insist with Options.Algorithm=cky or unfold"})
	case sparse && !needsAll && states <= largeLattice && (j.attempt(work, func() { j.bySearch(f) }) || j.attempt(work, j.byUnfolding)):
	default:
		j.bySearch(f)
		if needsAll && j.Empty {
			j.use(j.found)
		} else if needsAll {
			j.approximate("the total and count are left out: they are past the work budget")
		}
	}
}

// attempt runs an exact method on a budget, and reports whether it finished.
func (j *job) attempt(work int64, method func()) bool {
	before := *j
	j.ctx = budget.WithWork(j.ctx, work)
	err := budget.Try(method)
	if j.ctx = before.ctx; err == nil && j.Message == before.Message {
		return true
	}
	if !errors.Is(err, ErrLimit) || j.ctx.Err() != nil {
		budget.Check(err)
	}
	*j = before
	return false
}

func (j *job) bySegments(f *forest.Forest) {
	plain, earley := j.engine.plain(), j.o.Algorithm == Earley
	record := func(stats nonrec.Stats) {
		j.Stats = Stats{Segments: stats.Segments, Items: j.Stats.Items + stats.Items}
	}
	if j.want == wantVerdict {
		found, stats, err := nonrec.Recognize(j.ctx, f, plain.segments(), earley)
		record(stats)
		j.Empty = !budget.Must(found, err)
		return
	}
	parse := nonrec.CKY
	if earley {
		parse = nonrec.Earley
	}
	whole, stats, err := parse(j.ctx, f, plain.segments())
	record(stats)
	j.use(plain.restore(budget.Must(whole, err)))
}

// byUnfolding keeps one path for each derivation only if the answer needs that.
func (j *job) byUnfolding() {
	switch {
	case j.want == wantVerdict:
		j.parseLattice(j.smallerLattice(semiring.Viterbi))
	case j.want == wantForest || j.o.Count || j.o.K > 1 && !j.o.Unique || j.o.Total && j.engine.general != nil:
		j.parseLattice(budget.Must(nonrec.Unfold(j.ctx, j.input.Forest)))
	default:
		if j.o.Total {
			summed := j.smallerLattice(semiring.Log)
			j.Total = new(budget.Must(j.engine.plain().parser.Total(j.ctx, summed.WithWords(j.grammarWords.rename(summed.Words)), j.engine.algorithm)))
		}
		j.parseLattice(j.smallerLattice(semiring.Viterbi))
	}
}

// smallerLattice returns the minimal deterministic lattice, as a rule far smaller
// than the plain unfolding. Where a word can stand in many places it is larger.
func (j *job) smallerLattice(ring semiring.Semiring) *lattice.Lattice {
	f := j.input.Forest
	states := unfoldedStates(f)
	var minimal *lattice.Lattice
	minimize := func() { minimal = budget.Must(nonrec.UnfoldMinimal(j.ctx, f, ring)) }
	if states > largeLattice {
		minimize()
	} else {
		j.attempt(glanceWork, minimize)
	}
	if minimal != nil && float64(minimal.NumStates()) <= states {
		return minimal
	}
	return budget.Must(nonrec.Unfold(j.ctx, f))
}

func (j *job) bySearch(f *forest.Forest) {
	o := nonrec.SearchOptions{K: j.o.K, Unique: j.o.Unique, Exact: j.o.Exact}
	if j.want == wantVerdict {
		o = nonrec.SearchOptions{}
	}
	result := budget.Must(nonrec.Search(j.ctx, f, j.searchModel(o), o))
	j.Stats.Items += result.Items
	j.keep(result.Forest)
	if !result.Exact && j.want != wantVerdict {
		j.approximate("these are the best parses found within the work budget; they could not be proved best")
	}
}

func (j *job) searchModel(o nonrec.SearchOptions) nonrec.Model {
	model := nonrec.Model{Parse: func(ctx context.Context, l *lattice.Lattice, floor float64) (*forest.Forest, int, error) {
		return j.engine.near(ctx, l, cfg.Search{K: o.K, Unique: o.Unique, Floor: &floor})
	}}
	if plain := j.engine.plain(); plain != nil {
		model.Grammar = plain.Grammar
		model.Bound, model.Constant, _ = plain.parser.Bound()
	} else if model.Constant = j.engine.ceiling(); !math.IsInf(model.Constant, 1) {
		model.Bound = func(word string) float64 {
			if j.grammarWords.has(word) {
				return 0
			}
			return semiring.Zero()
		}
	}
	return model
}
