package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/align"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/semiring"
)

// Confidence is the posterior of a sentence, and of each of its words.
type Confidence struct {
	Sentence float64
	Words    []float64
}

// negligible is the posterior that may be left out of a word's confidence, in all.
const negligible = 1e-7

// Posterior is the distribution that the models give an input's sentences.
type Posterior struct {
	// Caveats say why the distribution is not exact.
	Caveats []string
	// Estimated says that exact confidences of some sentence's words were past the budget.
	Estimated bool

	solver  *Solver
	problem Problem
	// words is the input without empty arcs, scored by all but the grammar.
	words *lattice.Lattice
	total float64
	// share returns the logarithm of a sentence's posterior.
	share func(ctx context.Context, words []string) (float64, error)
	// likely has the arcs of words that are not negligible, each labelled with its index and scored with its
	// probability given its state. That gives each arc its true posterior, but not each path: a grammar may
	// tie together choices that are far apart.
	likely *lattice.Lattice
}

// Posterior sums over the candidates of an input that has a grammatical one.
func (s *Solver) Posterior(ctx context.Context, p Problem) (*Posterior, error) {
	if p.Input.Forest == nil || p.Exact {
		return s.latticePosterior(ctx, p)
	}
	d, err := s.latticePosterior(budget.WithWork(ctx, budget.Scale(budget.ForestPosterior, p.Effort)), p)
	if budget.CanFallBack(ctx, err) {
		return s.listedPosterior(ctx, p)
	}
	return d, err
}

func (s *Solver) latticePosterior(ctx context.Context, p Problem) (*Posterior, error) {
	l, answer, err := s.summedLattice(ctx, p)
	if err != nil {
		return nil, err
	}
	l, err = l.RemoveEmpty(ctx, semiring.Log)
	if err != nil {
		return nil, err
	}
	uses, total, err := s.expectedUses(ctx, l, p)
	if err != nil {
		return nil, err
	}
	if semiring.IsZero(total) {
		return nil, budget.TooLarge("pruning left nothing to sum")
	}
	dropNegligible(uses)
	likely := conditional(labelledByArc(l), uses)
	d := &Posterior{Caveats: answer.Caveats, solver: s, problem: p, words: l, total: total, likely: likely}
	d.share = d.shareOfLattice
	return d, nil
}

// expectedUses returns how often each arc of a lattice without empty arcs is read, and the total.
func (s *Solver) expectedUses(ctx context.Context, l *lattice.Lattice, p Problem) ([]float64, float64, error) {
	if s.engine != nil {
		return s.arcUses(ctx, l, p)
	}
	total, err := finiteTotal(ctx, l.Forest())
	if err != nil {
		return nil, 0, err
	}
	uses, err := l.Posteriors(ctx)
	return exponentials(uses), total, err
}

func exponentials(scores []float64) []float64 {
	for i, score := range scores {
		scores[i] = math.Exp(score)
	}
	return scores
}

// dropNegligible sets the smallest uses to 0, as many as are negligible together.
func dropNegligible(uses []float64) {
	order := make([]int, len(uses))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(uses[a], uses[b]) })
	dropped := 0.0
	for _, i := range order {
		dropped += uses[i]
		if dropped > negligible {
			return
		}
		uses[i] = 0
	}
}

// Of returns the confidence of a sentence.
func (d *Posterior) Of(ctx context.Context, words []string) (Confidence, error) {
	share, err := d.share(ctx, words)
	if err != nil {
		return Confidence{}, err
	}
	c := Confidence{Sentence: min(1, math.Exp(share)), Words: make([]float64, len(words))}
	if c.Sentence < 1-negligible {
		err = d.addMatches(ctx, words, c.Words)
	}
	for i, word := range c.Words {
		c.Words[i] = min(1, max(word, c.Sentence)) // the sentence has each of its own words
	}
	return c, err
}

func (d *Posterior) shareOfLattice(ctx context.Context, words []string) (float64, error) {
	paths, err := Restrict(ctx, format.Input{Lattice: d.words}, words, false)
	if err != nil || paths.Lattice.NumStates() == 0 {
		return semiring.Zero(), err
	}
	weight, err := paths.Lattice.Forest().Total(ctx)
	if err != nil {
		return 0, err
	}
	_, total, err := d.solver.expectedUses(ctx, lattice.FromWords(words), d.problem)
	return weight + total - d.total, err
}

// addMatches adds to each word's share the posterior of the sentences that match it.
func (d *Posterior) addMatches(ctx context.Context, words []string, shares []float64) error {
	within := func(work int64) context.Context {
		if d.problem.Exact {
			work *= budget.ExactEffort
		}
		return budget.WithWork(ctx, budget.Scale(work, d.problem.Effort))
	}
	mayEstimate := func(err error) bool { return budget.CanFallBack(ctx, err) && !d.problem.Exact }

	aligned, err := align.Paths(within(budget.Alignment), d.likely, words, false)
	if mayEstimate(err) {
		d.Estimated = true
		aligned, err = align.Paths(ctx, d.likely, words, true)
	} else if err == nil && d.solver.engine != nil && splitsArcs(aligned.Marks) {
		err = d.addUnderGrammar(within(budget.AlignedParse), aligned, shares)
		if !mayEstimate(err) {
			return err
		}
		d.Estimated = true
		err = nil
	}
	if err != nil {
		return err
	}
	posteriors, err := aligned.Posteriors(ctx)
	if err == nil {
		addUses(shares, aligned, exponentials(posteriors))
	}
	return err
}

// splitsArcs reports whether what some arc matches depends on the rest of the path.
// If not, the posteriors of arcs are all that matters.
func splitsArcs(marks []align.Mark) bool {
	seen := map[int32]bool{}
	for _, mark := range marks {
		seen[mark.Label] = true
	}
	return len(seen) < len(marks)
}

// addUnderGrammar parses the aligned lattice with the input's own scores. Most of its states differ only
// in cells of the edit table that no alignment passes, and minimising merges those.
func (d *Posterior) addUnderGrammar(ctx context.Context, aligned align.Aligned, shares []float64) (err error) {
	aligned.Lattice, err = d.minimal(ctx, aligned)
	if err != nil {
		return err
	}
	uses, _, err := d.solver.arcUses(ctx, aligned.Lattice, d.problem)
	if err == nil {
		addUses(shares, aligned, uses)
	}
	return err
}

// minimal returns the smallest form of an aligned lattice, with the scores of d.words.
func (d *Posterior) minimal(ctx context.Context, aligned align.Aligned) (*lattice.Lattice, error) {
	bare := &lattice.Lattice{
		Words: aligned.Words,
		Start: aligned.Start,
		Arcs:  slices.Clone(aligned.Arcs),
		Final: slices.Clone(aligned.Final),
	}
	source := func(arc lattice.Arc) lattice.Arc { return d.words.Arcs[aligned.Marks[arc.Label].Label] }
	for i, arc := range bare.Arcs {
		bare.Arcs[i].Score = 0 // a label tells its score, which rounding would only blur
		at := d.words.Start
		if arc.Label != lattice.Empty {
			at = source(arc).To
		}
		if bare.IsFinal(arc.To) {
			bare.Final[arc.To] = d.words.Final[at]
		}
	}
	small, err := bare.Minimize(ctx, semiring.Viterbi)
	if err != nil {
		return nil, err
	}
	for i, arc := range small.Arcs {
		small.Arcs[i].Score += source(arc).Score
	}
	return small, nil
}

func addUses(shares []float64, aligned align.Aligned, uses []float64) {
	for i, arc := range aligned.Arcs {
		if arc.Label != lattice.Empty && aligned.Marks[arc.Label].Position != align.Unmatched {
			shares[aligned.Marks[arc.Label].Position] += uses[i]
		}
	}
}
