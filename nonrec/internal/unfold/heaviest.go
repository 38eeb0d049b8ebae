package unfold

import (
	"context"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Heaviest is [Minimal] for summed scores, without the ways on from a prefix that weigh less than
// exp(-width) of the whole. lost bounds the summed weight of the derivations that are left out.
func Heaviest(ctx context.Context, f *forest.Forest, width float64) (l *lattice.Lattice, lost float64, err error) {
	lost = semiring.Zero()
	if f.Empty() {
		return &lattice.Lattice{Words: f.Words()}, lost, nil
	}
	if LongestSentence(f) > MaxArcs {
		return nil, lost, errUnfoldedSize()
	}
	defer budget.Recover(&err)
	inside := budget.Must(f.Inside(ctx, semiring.Log))
	marginals := budget.Must(f.Marginals(ctx, semiring.Log))
	total := inside[f.Root()]
	u := newUnfolder(budget.NewMeter(ctx), f, semiring.Log)
	for v := range forest.Symbol(f.NumNodes()) {
		uses := semiring.Zero()
		for e, end := f.Edges(v); e < end; e++ {
			uses = semiring.Log.Plus(uses, marginals[e])
		}
		outside := total + uses - inside[v]
		u.unfoldNode(v, total-width-outside, math.MaxInt)
		// A lost derivation is charged to a lowest node that lost it, below which nothing is missing.
		lost = semiring.Log.Plus(lost, outside+u.subsets[0].lost)
	}
	return u.store.lattice(u.nodes[f.Root()], f.Words()), lost, nil
}

// addLaterLosses adds to what a subset leaves out what its successors do.
func (u *unfolder) addLaterLosses(s *subset) {
	for _, arc := range u.arcs[s.firstArc:s.endArc] {
		if arc.to >= 0 {
			s.lost = semiring.Log.Plus(s.lost, arc.score+u.subsets[arc.to].lost)
		}
	}
}
