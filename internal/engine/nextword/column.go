package nextword

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// columnBuilder settles the items of one column, best first.
type columnBuilder struct {
	*Column
	meter  *budget.Meter
	agenda heap.Max[task]
	// settled has the dots reached so far, and completed the nodes, each with its origin.
	settled, completed table.Table
	// empty has what deriving nothing costs, for the nodes found to do so here.
	empty map[forest.Symbol]float64
}

// task is an item. Unless it has reached its dot, the node or ending that leads there is still to come.
type task struct {
	item
	reached bool
}

func newColumnBuilder(ctx context.Context, r *rules, length int32) *columnBuilder {
	return &columnBuilder{
		Column: &Column{rules: r, length: length, waiting: map[forest.Symbol][]item{}, end: semiring.Zero()},
		meter:  budget.NewMeter(ctx),
		empty:  map[forest.Symbol]float64{},
	}
}

func (b *columnBuilder) finish() *Column {
	for b.agenda.Len() > 0 {
		b.meter.Spend(1)
		t := b.agenda.Pop()
		switch {
		case t.reached:
			b.settle(t.item)
		case b.rules.dots[t.dot].symbol == ending:
			b.complete(t.item)
		default:
			b.await(t.item)
		}
	}
	return b.Column
}

func (b *columnBuilder) settle(it item) {
	if _, isBest := b.settled.Insert(table.Key(it.dot, it.origin.length), 0); !isBest {
		return
	}
	if len(b.rules.byWord.At(it.dot)) > 0 {
		b.reading = append(b.reading, it)
	}
	for _, to := range b.rules.byOther.At(it.dot) {
		next := b.rules.moved(it, to)
		b.agenda.Push(next.score, task{item: next})
	}
}

func (b *columnBuilder) await(it item) {
	node := b.rules.dots[it.dot].symbol
	earlier := b.waiting[node]
	b.waiting[node] = append(earlier, it)
	if len(earlier) == 0 {
		b.predict(node, it.score)
	}
	if cost, isEmpty := b.empty[node]; isEmpty {
		b.reach(it, cost)
	}
}

func (b *columnBuilder) predict(node forest.Symbol, score float64) {
	b.reach(item{origin: b.Column, head: node, dot: int32(node), score: score, predicted: score}, 0)
}

func (b *columnBuilder) complete(it item) {
	if _, isBest := b.completed.Insert(table.Key(int32(it.head), it.origin.length), 0); !isBest {
		return
	}
	if it.head == b.rules.forest.Root() && it.origin.length == 0 {
		b.end = it.score
	}
	cost := it.score - it.predicted
	if it.origin == b.Column {
		b.empty[it.head] = cost // for those that come to wait later
	}
	for _, waiting := range it.origin.waiting[it.head] {
		b.reach(waiting, cost)
	}
}

func (b *columnBuilder) reach(it item, cost float64) {
	it.score += cost
	b.agenda.Push(it.score, task{item: it, reached: true})
}
