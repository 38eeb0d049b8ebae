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
	agenda heap.Max[item]
	// settled has the dotted rules taken so far, and completed the nodes, each with its origin.
	settled, completed table.Table
	// empty has what deriving nothing costs, for the nodes found to do so here.
	empty map[forest.Symbol]float64
}

func newColumnBuilder(ctx context.Context, g *grammar, length int32) *columnBuilder {
	return &columnBuilder{
		Column: &Column{grammar: g, length: length, waiting: map[forest.Symbol][]item{}, end: semiring.Zero()},
		meter:  budget.NewMeter(ctx),
		empty:  map[forest.Symbol]float64{},
	}
}

func (b *columnBuilder) finish() *Column {
	for b.agenda.Len() > 0 {
		b.meter.Spend(1)
		it := b.agenda.Pop()
		if _, isBest := b.settled.Insert(table.Key(b.grammar.firstDot[it.edge]+it.dot, it.origin.length), 0); !isBest {
			continue
		}
		if rest := b.grammar.forest.Children(it.edge)[it.dot:]; len(rest) > 0 {
			b.await(it, rest[0])
		} else {
			b.complete(it)
		}
	}
	return b.Column
}

func (b *columnBuilder) await(it item, next forest.Symbol) {
	if next.IsWord() {
		next = b.grammar.spelling[next.WordIndex()]
	}
	earlier := b.waiting[next]
	b.waiting[next] = append(earlier, it)
	if next.IsNode() && len(earlier) == 0 {
		b.predict(next, it.score)
	}
	if cost, isEmpty := b.empty[next]; isEmpty {
		b.advance(it, cost)
	}
}

func (b *columnBuilder) predict(node forest.Symbol, score float64) {
	for edge, end := b.grammar.forest.Edges(node); edge < end; edge++ {
		it := item{origin: b.Column, head: node, edge: edge, score: score + b.grammar.weights[edge], predicted: score}
		b.agenda.Push(it.score, it)
	}
}

func (b *columnBuilder) complete(it item) {
	if _, isBest := b.completed.Insert(table.Key(int32(it.head), it.origin.length), 0); !isBest {
		return
	}
	if it.head == b.grammar.forest.Root() && it.origin.length == 0 {
		b.end = it.score
	}
	cost := it.score - it.predicted
	if it.origin == b.Column {
		b.empty[it.head] = cost // for those that come to wait later
	}
	for _, waiting := range it.origin.waiting[it.head] {
		b.advance(waiting, cost)
	}
}

func (b *columnBuilder) advance(it item, cost float64) {
	it.dot++
	it.score += cost
	b.agenda.Push(it.score, it)
}
