package experiments

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// stepsPerArc stands for the work of storing an arc and preparing it for the parser.
const stepsPerArc = 10

// unfoldPlainly builds the lattice of the paper's third column, which copies a
// node at every use. [nonrec.Unfold] shares the copies that have the same future.
func unfoldPlainly(ctx context.Context, f *forest.Forest) (l *lattice.Lattice, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	_, arcs := nonrec.UnfoldedSize(f)
	spendAhead(meter, arcs, stepsPerArc)
	l = &lattice.Lattice{Words: f.Words(), Final: []float64{semiring.Zero(), 0}}
	type gap struct {
		from, to int32
		symbol   forest.Symbol
		score    float64
	}
	var gaps []gap
	if !f.Empty() {
		gaps = append(gaps, gap{from: 0, to: 1, symbol: f.Root(), score: 0})
	}
	for len(gaps) > 0 {
		g := gaps[len(gaps)-1]
		gaps = gaps[:len(gaps)-1]
		meter.Spend(1)
		if g.symbol.IsWord() {
			l.Arcs = append(l.Arcs, lattice.Arc{From: g.from, To: g.to, Label: g.symbol.WordIndex(), Score: g.score})
			continue
		}
		for e, end := f.Edges(g.symbol); e < end; e++ {
			children := f.Children(e)
			from := g.from
			score := g.score + f.Weight(e).Score()
			if len(children) == 0 {
				l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: g.to, Label: lattice.Empty, Score: score})
			}
			for i, child := range children {
				to := g.to
				if i < len(children)-1 {
					to = l.AddState()
				}
				gaps = append(gaps, gap{from: from, to: to, symbol: child, score: score})
				from, score = to, 0
			}
		}
	}
	return l, nil
}
