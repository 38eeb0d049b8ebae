package tag

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// IntersectBest is [Grammar.Intersect] for when only the best derivation is
// wanted, with the grammar's scores multiplied by scale. The forest holds that
// derivation, with its scores unscaled. Unless the lattice has a cycle or a
// tree has a weight above 1, it holds little else and takes far less memory.
func (g *Grammar) IntersectBest(
	ctx context.Context, l *lattice.Lattice, scale float64,
) (f *forest.Forest, items int, err error) {
	return g.intersect(ctx, l, func(p *program, input *scan.Input) *bestFirst {
		if !input.Lattice.Sorted() || slices.ContainsFunc(p.rules, func(r rule) bool { return scale*r.score > 0 }) {
			return nil
		}
		order := &bestFirst{scale: scale, found: semiring.Zero()}
		order.steps, order.final, _ = input.Pushed(semiring.Viterbi, nil)
		return order
	})
}

// bestFirst takes items in the order of their scores (Knuth 1977). No step can
// raise a score, so an item is final when it is taken and needs only its best
// step, and the search ends at the first item that is worse than a whole parse.
type bestFirst struct {
	scale        float64
	steps, final []float64 // of the input, pushed so that none is positive
	scores       []float64 // by item
	queue        heap.Max[int32]
	found        float64
}

// offer keeps a step if it is the best for its item so far.
func (c *chart) offer(id int32, s step) {
	o, r := c.order, &c.rules[s.rule]
	score := o.scale * r.score
	if r.op == opWord {
		score += o.steps[s.head]
	} else if s.head != none {
		score += o.scores[s.head]
	}
	if s.sibling != none {
		score += o.scores[s.sibling]
	}
	if int(id) == len(o.scores) {
		o.scores = grow.Append(o.scores, score)
		c.steps = grow.Append(c.steps, s)
		c.items[id].lastStep = id
	} else if score > o.scores[id] {
		o.scores[id], c.steps[id] = score, s
	} else {
		return
	}
	o.queue.Push(score, id)
}

// nextBest returns the best item not taken yet, or none when no more are needed.
func (c *chart) nextBest(start int32) int32 {
	for o := c.order; o.queue.Len() > 0 && o.queue.Priority() > o.found; {
		score, id := o.queue.Priority(), o.queue.Pop()
		if score < o.scores[id] {
			continue // it was improved, and taken, after this entry was made
		}
		it := &c.items[id]
		if it.at[0] == 0 && (it.category == categoryOf(start, leftSide) || it.category == categoryOf(start, 0)) {
			o.found = max(o.found, score+o.final[it.at[1]])
		}
		return id
	}
	return none
}
