package repair

import (
	"context"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
)

// Edit is one difference between an input and a result.
type Edit struct {
	Op Op
	// Position counts the result's words before the edit.
	Position int
	From, To string
}

// Trace returns the edits of a path that reads words and has the given score.
// If several do, skip says how many to pass over.
func (a *Automaton) Trace(ctx context.Context, words []string, score float64, skip int) ([]Edit, error) {
	paths, arcs := a.reading(words)
	found, err := Scoring(ctx, paths.Forest(), score, skip)
	if err != nil {
		return nil, err
	}
	var edits []Edit
	position := 0
	for i := 0; found != nil && i < len(found.Steps)-1; i++ {
		arc := arcs[found.Forest.Tag(found.Steps[i].Edge)-1]
		if n := a.notes[arc]; n.op != none {
			edit := Edit{Op: n.op, Position: position, From: a.word(n.original), To: a.word(a.Arcs[arc].Label)}
			if n.op == Swap {
				edit.From, edit.To = edit.From+" "+edit.To, edit.To+" "+edit.From
			}
			edits = append(edits, edit)
		}
		if a.Arcs[arc].Label != lattice.Empty {
			position++
		}
	}
	return edits, nil
}

// Scoring returns a derivation that has the given score, or nil if f is empty.
// If several have it, skip says how many to pass over.
func Scoring(ctx context.Context, f *forest.Forest, score float64, skip int) (found *forest.Derivation, _ error) {
	tolerance := 1e-8 * (1 + math.Abs(score))
	for d, err := range f.Derivations(ctx) {
		if err != nil {
			return nil, err
		}
		if found != nil && d.Score() < score-tolerance {
			break
		}
		if found = d; d.Score() <= score+tolerance {
			if skip--; skip < 0 {
				break
			}
		}
	}
	return found, nil
}

func (a *Automaton) word(label int32) string {
	if label == lattice.Empty {
		return ""
	}
	return a.Words[label]
}

// reading returns the paths that read words, and the arc of a that each of their arcs copies.
func (a *Automaton) reading(words []string) (paths *lattice.Lattice, arcs []int32) {
	type place struct {
		state int32
		read  int
	}
	paths = &lattice.Lattice{Words: a.Words}
	places, numbers := []place{{}}, map[place]int32{{}: paths.AddState()}
	for from := 0; from < len(places); from++ {
		p := places[from]
		if p.read == len(words) {
			paths.Final[from] = a.Final[p.state]
		}
		for _, i := range a.leaving.At(p.state) {
			arc := a.Arcs[i]
			next := place{state: arc.To, read: p.read}
			if arc.Label != lattice.Empty {
				if p.read == len(words) || a.Words[arc.Label] != words[p.read] {
					continue
				}
				next.read++
			}
			if _, ok := numbers[next]; !ok {
				numbers[next], places = paths.AddState(), append(places, next)
			}
			arc.From, arc.To = int32(from), numbers[next]
			paths.Arcs, arcs = append(paths.Arcs, arc), append(arcs, i)
		}
	}
	return paths, arcs
}
