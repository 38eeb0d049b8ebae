package espalier

import (
	"context"
	"fmt"
	"strconv"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/lattice"
)

// candidates turns the best derivations of an answer into what users see.
func (j *job) candidates(ctx context.Context, answer solve.Answer) (best []Candidate, err error) {
	derivations := answer.Samples
	if derivations == nil {
		derivations, err = answer.Forest.KBest(ctx, j.K, j.Unique || j.solver.BelowWords(j.Problem))
		if err != nil {
			return nil, err
		}
	}
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	sources := j.newSourceFinder()
	for i, d := range derivations {
		meter.Spend(len(d.Steps))
		c := j.candidate(d, answer)
		if err := sources.fillIn(ctx, &c); err != nil {
			return nil, err
		}
		best = append(best, c)
		derivations[i] = nil // its memory can serve the next
	}
	if err := j.addGaps(ctx, best); err != nil {
		return nil, err
	}
	if err := j.addTimes(ctx, best); err != nil {
		return nil, err
	}
	for i := range best {
		if err := j.reshapeTree(ctx, &best[i]); err != nil {
			return nil, err
		}
	}
	return best, nil
}

func (j *job) candidate(d *forest.Derivation, answer solve.Answer) Candidate {
	c := Candidate{Score: d.Score(), Words: d.Words()}
	// A lattice has one score an arc, so what is added before the grammar comes with the input's.
	added := j.options.WordPenalty * float64(len(c.Words))
	if !answer.NGramInModel {
		added += j.solver.NGramScore(c.Words)
	}
	c.InputScore = d.Input - added
	c.ModelScore = d.Model + added
	if j.grammar != nil || len(d.Forest.Names()) > 0 {
		c.Tree = d.Tree()
	}
	if j.grammar != nil {
		j.grammar.annotate(&c, d)
		c.Slots = j.slots(&c, d)
	}
	return c
}

// sourceFinder finds what a candidate was in the input. It works from the
// candidate's words and score, and so serves whatever method found it.
type sourceFinder struct {
	// trace, unless nil, undoes the edits or the spelling that led to a candidate.
	trace func(context.Context, *Candidate) (repair.Source, error)
	// input, unless nil, parses with the input forest as its grammar.
	input *cfg.Parser
	// seen counts the candidates that look alike. They differ in their way through
	// the input, and get the tied ways in turn.
	seen turns
}

func (j *job) newSourceFinder() *sourceFinder {
	finder := &sourceFinder{seen: turns{}}
	if j.repairs != nil {
		finder.trace = func(ctx context.Context, c *Candidate) (repair.Source, error) {
			return j.repairs(ctx, c.Words, c.InputScore, finder.seen.take(c.look()))
		}
	} else if j.solver.BelowWords(j.Problem) || j.Input.Matrix != nil {
		finder.trace = func(ctx context.Context, c *Candidate) (repair.Source, error) {
			return j.solver.Trace(ctx, j.Problem, c.Words, c.InputScore)
		}
	}
	if j.options.InputTree && j.original.Forest != nil {
		finder.input = cfg.Compile(ownGrammar(j.original.Forest))
	}
	return finder
}

// fillIn gives a candidate its edits, with their times, and its input tree.
func (f *sourceFinder) fillIn(ctx context.Context, c *Candidate) error {
	if f.trace == nil && f.input == nil {
		return nil
	}
	source := repair.Source{Words: c.Words, Score: c.InputScore}
	if f.trace != nil {
		var err error
		source, err = f.trace(ctx, c)
		if err != nil {
			return err
		}
	}
	c.Times = source.Times
	for _, e := range source.Edits {
		c.Edits = append(c.Edits, Edit{Op: e.Op.String(), Position: e.Position, From: e.From, To: e.To})
	}
	if f.input == nil {
		return nil
	}
	parses, _, err := f.input.Intersect(ctx, lattice.FromWords(source.Words), cfg.Earley)
	if err != nil {
		return err
	}
	found, err := repair.Scoring(ctx, parses, source.Score, f.seen.take(fmt.Sprint(c.look(), source.Words, c.Edits)))
	if found != nil {
		c.InputTree = found.Tree()
	}
	return err
}

// look is the same for candidates that differ only in their way through the input.
func (c *Candidate) look() string {
	return fmt.Sprintf("%.6f %q %v %v", c.InputScore, c.Words, c.Tree, c.Derivation)
}

// turns hands out tied ways, one after the other.
type turns map[string]int

// take returns how often it was called with this key before.
func (t turns) take(key string) int {
	t[key]++
	return t[key] - 1
}

// ownGrammar returns a forest as a grammar whose trees have the forest's names.
func ownGrammar(f *forest.Forest) *cfg.Grammar {
	g := cfg.FromForest(f)
	for node := range f.NumNodes() {
		g.Names[node] = f.Name(forest.Symbol(node))
		if g.Names[node] == "" {
			g.Names[node] = "N" + strconv.Itoa(node)
		}
	}
	return g
}
