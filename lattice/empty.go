package lattice

import (
	"context"
	"errors"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/semiring"
)

// RemoveEmpty returns a trimmed lattice without empty arcs, in which every
// string has the same weight in ring. Paths that differ only in empty arcs are
// merged. At worst each state gets a copy of every arc. It fails if a cycle of
// empty arcs diverges. States keep their times, so a word takes in the pause before it.
func (l *Lattice) RemoveEmpty(ctx context.Context, ring semiring.Semiring) (direct *Lattice, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	l = l.Trim()
	var empties []closure.Link
	for _, arc := range l.Arcs {
		if arc.Label == Empty {
			empties = append(empties, closure.Link{To: arc.From, From: arc.To, Score: arc.Score})
		}
	}
	reached, divergent := closure.Chains(meter, ring, l.NumStates(), empties)
	if divergent >= 0 {
		return nil, errors.New("a cycle of empty arcs has an infinite weight; lower its scores")
	}
	direct = &Lattice{Words: l.Words, Final: semiring.Zeros(l.NumStates()), Times: l.Times}
	leaving := l.arcsFrom()
	for state, chains := range reached {
		for _, chain := range chains {
			direct.Final[state] = ring.Plus(direct.Final[state], chain.Score+l.Final[chain.From])
			meter.Spend(len(leaving.At(chain.From)))
			for _, i := range leaving.At(chain.From) {
				if arc := l.Arcs[i]; arc.Label != Empty {
					joined := Arc{From: int32(state), To: arc.To, Label: arc.Label, Score: chain.Score + arc.Score}
					direct.Arcs = append(direct.Arcs, joined)
				}
			}
		}
	}
	return direct.Trim(), nil
}
