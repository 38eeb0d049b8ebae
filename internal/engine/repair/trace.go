package repair

import (
	"context"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

// Edit is one difference between an input and a result.
type Edit struct {
	Op Op
	// Position counts the result's words before the edit.
	Position int
	From, To string
}

// Source is what a result was in the input.
type Source struct {
	Words []string
	// Score is the input's own, without the cost of the edits.
	Score float64
	Edits []Edit
	// Times are those of the result's words, or nil if the input has none.
	Times [][2]float64
}

// Trace returns the source of a path that reads words and has the given score.
// If several do, skip says how many to pass over.
func (a *Automaton) Trace(ctx context.Context, words []string, score float64, skip int) (_ Source, err error) {
	defer budget.Recover(&err)
	paths, arcs := PathsReading(budget.NewMeter(ctx), a.Lattice, a.leaving, words, false)
	found, err := Scoring(ctx, paths.Forest(), score, skip)
	if err != nil || found == nil {
		return Source{}, err
	}
	path := arcsOf(found, arcs)
	source := Source{Score: score, Times: a.times(path)}
	position := 0
	for _, arc := range path {
		n := a.notes[arc]
		if n.read != lattice.Empty {
			source.Words = append(source.Words, a.Words[n.read])
		}
		if n.op != none {
			source.Edits = append(source.Edits, a.edit(arc, position))
		}
		if n.op.costs() {
			source.Score += a.cost
		}
		if a.Arcs[arc].Label != lattice.Empty {
			position++
		}
	}
	return source, nil
}

func (a *Automaton) edit(arc int32, position int) Edit {
	n := a.notes[arc]
	from, to := a.word(n.original), a.word(a.Arcs[arc].Label)
	if n.op == Swap {
		from, to = from+" "+to, to+" "+from
	}
	return Edit{Op: n.op, Position: position, From: from, To: to}
}

// Scoring returns a derivation that has the given score, or nil if f is empty.
// If several have it, skip says how many to pass over.
func Scoring(ctx context.Context, f *forest.Forest, score float64, skip int) (found *forest.Derivation, _ error) {
	var tied []*forest.Derivation
	for d, err := range f.Derivations(ctx) {
		if err != nil {
			return nil, err
		}
		if found != nil && d.Score() < score-tolerance(score) {
			break
		}
		found = d
		if d.Score() > score+tolerance(score) {
			continue
		}
		tied = append(tied, d)
		if len(tied) > skip {
			break
		}
	}
	if len(tied) > 0 {
		found = tied[skip%len(tied)] // samples can ask for more than there are
	}
	return found, nil
}

// tolerance is how far rounding may have moved a score.
func tolerance(score float64) float64 { return 1e-8 * (1 + math.Abs(score)) }

func (a *Automaton) word(label int32) string {
	if label == lattice.Empty {
		return ""
	}
	return a.Words[label]
}
