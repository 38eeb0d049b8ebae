package dense

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/buffer"
)

// A loop is a position with arcs back to itself: the unknown words after a prefix,
// or in a gap. It has a span of its own, and a span that begins or ends there can
// be split into that and itself. So its cell is the solution of some equations, whose
// one-sided cases are the left-corner and right-corner closures of the grammar.
// No score is positive, so applying them until no symbol improves takes few rounds.

// slotMove is a move of the automaton between two values of a cell.
type slotMove struct {
	slot, source, symbol int32
	weight               float32
}

// orderMoves lists all moves, each after those into its source.
func (v *Viterbi) orderMoves() (moves []slotMove) {
	done := make([]bool, v.width)
	var visit func(slot int32)
	visit = func(slot int32) {
		if int(slot) < v.head || done[slot] {
			return
		}
		done[slot] = true
		symbol := v.owner[slot/kernel.Lanes]
		g := &v.groups[symbol]
		for i, end := g.sourcesOf(slot); i < end && int(g.Sources[i]) != v.head-1; i += kernel.Lanes {
			visit(g.Sources[i])
			moves = append(moves, slotMove{slot: slot, source: g.Sources[i], symbol: symbol, weight: g.Weights[i]})
		}
	}
	for _, g := range v.groups {
		for slot := range g.used {
			visit(g.first + slot)
		}
	}
	return moves
}

func (p *pass) isLoop(position int32) bool { return p.loops[position] != nil }

// findLoops makes room for the phrases of each loop's own span.
func (p *pass) findLoops() {
	p.loops = make([][]float32, p.size)
	for position, arcs := range p.leaving {
		if len(arcs) > 0 && arcs[0].to == arcs[0].from {
			p.loops[position] = slices.Repeat([]float32{impossible}, p.symbols)
		}
	}
}

// closeLoops completes the cell of a span that begins or ends at a loop. It
// takes the place of closeUnary, and adds no value above the cell's best.
func (r *row) closeLoops(to int32) {
	r.shape = &r.oneWord // any symbol can be all that is outside the loop
	r.closeUnary()
	for {
		r.settled = append(r.settled[:0], r.cell[:r.symbols]...)
		if to == r.from {
			copy(r.loops[to], r.settled)
		} else if r.isLoop(r.from) {
			r.joinAfterLoop()
		}
		if phrases := r.loops[to]; phrases != nil {
			moves := r.moves()
			for _, m := range moves {
				r.cell[m.slot] = better(r.cell[m.slot], r.cell[m.source]+m.weight+phrases[m.symbol])
			}
			r.work += scalarLanes * len(moves)
		}
		r.active = r.active[:0]
		for _, c := range r.continuing {
			r.active = append(r.active, c.symbol)
			for _, e := range r.groups[c.symbol].endings {
				r.cell[e.lhs] = better(r.cell[e.lhs], r.cell[e.slot])
			}
		}
		r.closeUnary()
		if slices.Equal(r.settled, r.cell[:r.symbols]) {
			return
		}
	}
}

// joinAfterLoop joins the left parts that lie within the row's loop to the phrases of the cell itself.
func (r *row) joinAfterLoop() {
	for _, c := range r.continuing {
		part, phrase := r.parts[int(c.symbol)*r.stride+int(r.from)], r.cell[c.symbol]
		if part.top+phrase < r.cut {
			continue
		}
		g := &r.groups[c.symbol]
		slots := r.cell[g.first:][:g.size]
		for i, left := range r.left[c.symbol][part.offset:][:g.size] {
			slots[i] = better(slots[i], left+phrase)
		}
		r.work += scalarLanes * len(slots)
	}
}

// blurOutlook makes the outlook at a loop safe. Its own words can turn any value
// into any other, but what leaves the loop can do no better than the best.
func (r *row) blurOutlook() {
	o := &r.outlooks[r.from]
	buffer.Fill(o.values, o.top)
	buffer.Fill(o.groups, o.top)
	next := r.beginnings[r.from].best
	for i := range next {
		next[i].hoped = max(next[i].hoped, r.loops[r.from][next[i].symbol]+o.top)
	}
}
