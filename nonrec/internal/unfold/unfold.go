// Package unfold turns an acyclic, context-free forest into a lattice. Callers check that it is one.
package unfold

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/rewrite"
	"github.com/espalier/espalier/semiring"
)

// MaxArcs keeps an unfolding to about a gigabyte, far more than a parser can take.
const MaxArcs = 1 << 24

func errUnfoldedSize() error {
	return budget.TooLarge(fmt.Sprintf("unfolding the forest needs more than the limit of %d arcs", MaxArcs))
}

// Derivations returns a lattice with one path for each derivation of f. It shares
// futures or pasts, whichever gives fewer arcs.
func Derivations(ctx context.Context, f *forest.Forest) (l *lattice.Lattice, err error) {
	if f.Empty() {
		return &lattice.Lattice{Words: f.Words()}, nil
	}
	defer budget.Recover(&err)
	meter, mirror := budget.NewMeter(ctx), mirrorForest(f)
	forwards, backwards := sharedArcs(meter, f), sharedArcs(meter, mirror)
	if min(forwards, backwards) > MaxArcs {
		return nil, errUnfoldedSize()
	}
	if forwards <= backwards {
		return unfoldFutures(meter, f).Trim(), nil
	}
	l = unfoldFutures(meter, mirror)
	for i, arc := range l.Arcs {
		l.Arcs[i].From, l.Arcs[i].To = arc.To, arc.From
	}
	l.Final[noFuture] = semiring.Zero()
	l.Final[l.Start] = 0
	l.Start = noFuture
	return l.Trim(), nil
}

// mirrorForest returns the forest of f's sentences read from right to left.
func mirrorForest(f *forest.Forest) *forest.Forest {
	return rewrite.Edges(f, func(children []forest.Symbol) bool {
		slices.Reverse(children)
		return true
	})
}

// sharedArcs bounds the arcs that unfoldFutures makes, or is infinite if they
// are past the limit. One copy of a node holds one copy of each node that ends
// it, however often, and a copy for every other use of a child.
func sharedArcs(meter *budget.Meter, f *forest.Forest) float64 {
	copied := make([]bool, f.NumNodes())
	copied[f.Root()] = true
	for e := range int32(f.NumEdges()) {
		for i, child := range f.Children(e) {
			if child.IsNode() && i < len(f.Children(e))-1 {
				copied[child] = true
			}
		}
	}
	arcs, seenBy := make([]float64, f.NumNodes()), make([]forest.Symbol, f.NumNodes())
	counted := 0.0
	var open []forest.Symbol
	for top := range forest.Symbol(f.NumNodes()) {
		if !copied[top] {
			continue
		}
		for open = append(open[:0], top); len(open) > 0; open = open[1:] {
			for e, end := f.Edges(open[0]); e < end; e++ {
				children := f.Children(e)
				own := float64(max(1, len(children)))
				arcs[top], counted = arcs[top]+own, counted+own
				meter.Spend(1)
				for i, child := range children {
					switch {
					case !child.IsNode():
					case i < len(children)-1:
						arcs[top] += arcs[child]
					case seenBy[child] != top:
						open = append(open, child)
						seenBy[child] = top
					}
				}
			}
		}
		if max(arcs[top], counted) > MaxArcs {
			return math.Inf(1)
		}
	}
	return arcs[f.Root()]
}

// futures numbers sequences of symbols that are still to be read, so that equal
// sequences have equal numbers.
type futures struct {
	cells []futureCell // from 1
	index table.Table
}

type futureCell struct {
	first forest.Symbol
	rest  int32
}

// noFuture is the empty sequence.
const noFuture int32 = 0

// prepend returns the sequence of symbols followed by rest.
func (s *futures) prepend(symbols []forest.Symbol, rest int32) int32 {
	for _, symbol := range slices.Backward(symbols) {
		id, added := s.index.Insert(table.Key(int32(symbol), rest), int32(len(s.cells)+1))
		if added {
			s.cells = append(s.cells, futureCell{first: symbol, rest: rest})
		}
		rest = id
	}
	return rest
}

func (s *futures) at(id int32) futureCell { return s.cells[id-1] }

// unfoldFutures builds the lattice whose states are futures.
func unfoldFutures(meter *budget.Meter, f *forest.Forest) *lattice.Lattice {
	var states futures
	l := &lattice.Lattice{Words: f.Words(), Start: states.prepend([]forest.Symbol{f.Root()}, noFuture)}
	for from := l.Start; int(from) <= len(states.cells); from++ {
		cell := states.at(from)
		if cell.first.IsWord() {
			l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: cell.rest, Label: cell.first.WordIndex()})
			continue
		}
		for e, end := f.Edges(cell.first); e < end; e++ {
			children, label := f.Children(e), lattice.Empty
			meter.Spend(1 + len(children))
			if len(children) > 0 && children[0].IsWord() {
				children, label = children[1:], children[0].WordIndex()
			}
			l.Arcs = append(l.Arcs, lattice.Arc{
				From: from, To: states.prepend(children, cell.rest), Label: label, Score: f.Weight(e).Score(),
			})
		}
	}
	l.Final = semiring.Zeros(len(states.cells) + 1)
	l.Final[noFuture] = 0
	return l
}
