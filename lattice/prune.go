package lattice

import (
	"context"

	"github.com/espalier/espalier/semiring"
)

// marginals gives the arcs and the final scores their [forest.Forest.Marginals].
func (l *Lattice) marginals(ctx context.Context, ring semiring.Semiring) (arcs, finals []float64, err error) {
	f := l.Forest()
	byEdge, err := f.Marginals(ctx, ring)
	arcs, finals = semiring.Zeros(len(l.Arcs)), semiring.Zeros(l.NumStates())
	for edge, marginal := range byEdge {
		if tag := f.Tag(int32(edge)); tag > 0 {
			arcs[tag-1] = marginal
		} else {
			finals[^tag] = marginal
		}
	}
	return arcs, finals, err
}

// Posteriors returns, for each arc, the log of the share of the total weight
// that passes through it. It takes linear time without cycles.
func (l *Lattice) Posteriors(ctx context.Context) ([]float64, error) {
	arcs, _, err := l.marginals(ctx, semiring.Log)
	return arcs, err
}

// Prune keeps the arcs on paths that score within beam of the best, and trims.
// It takes linear time without cycles.
func (l *Lattice) Prune(ctx context.Context, beam float64) (*Lattice, error) {
	arcs, finals, err := l.marginals(ctx, semiring.Viterbi)
	if err != nil {
		return nil, err
	}
	const rounding = 1e-8
	pruned := &Lattice{Words: l.Words, Start: l.Start, Final: semiring.Zeros(l.NumStates()), Times: l.Times}
	for i, arc := range l.Arcs {
		if arcs[i] >= -beam-rounding {
			pruned.Arcs = append(pruned.Arcs, arc)
		}
	}
	for state, score := range l.Final {
		if finals[state] >= -beam-rounding {
			pruned.Final[state] = score
		}
	}
	return pruned.Trim(), nil
}
