package metadet

import (
	"context"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
)

// Offline recognises words by Algorithms 1 and 2 as printed, for study: every
// machine is run from every position. It returns the size of the tables U and W.
// That is linear in the words if loopFree applies Construction 2 first, and may
// be quadratic if not. [Automaton.Recognize] does the same job with less work.
func (a *Automaton) Offline(ctx context.Context, words []string, loopFree bool) (accepted bool, items int, err error) {
	defer budget.Recover(&err)
	t := &fragments{pda: a.plain, meter: budget.NewMeter(ctx)}
	if loopFree {
		t.pda = a.loopFree
	}
	for _, word := range words {
		t.input = append(t.input, a.words.Lookup(word))
	}
	t.algorithm1()
	accepted, pairs := t.algorithm2(a.start)
	return accepted, len(t.items) + pairs, nil
}

// fragments is the table U, for all machines at once. An item (X, j, Y, i) is an
// arrow between the points (X, j) and (Y, i).
type fragments struct {
	*pda
	meter *budget.Meter
	input []int32

	points           []point
	items            []fragment
	pointAt, itemsAt table.Table
}

type point struct {
	symbol, position int32
	from, to         int32 // lists of the items considered so far
}

type fragment struct{ from, to, nextFrom, nextTo int32 }

// bottom returns the symbol under the machine whose initial symbol is x.
func bottom(x int32) int32 { return ^x }

func (t *fragments) point(symbol, position int32) int32 {
	p, isNew := t.pointAt.Insert(table.Key(symbol, position), int32(len(t.points)))
	if isNew {
		t.points = append(t.points, point{symbol: symbol, position: position, from: none, to: none})
	}
	return p
}

func (t *fragments) add(from, to int32) {
	t.meter.Spend(1)
	if _, isNew := t.itemsAt.Insert(table.Key(from, to), int32(len(t.items))); isNew {
		t.items = append(t.items, fragment{from: from, to: to})
	}
}

// after returns the position after a push at j, or none if it cannot apply.
func (t *fragments) after(p push, j int32) int32 {
	switch {
	case p.word == noWord:
		return j
	case int(j) < len(t.input) && t.input[j] == p.word:
		return j + 1
	}
	return none
}

// algorithm1 is Figure 5.
func (t *fragments) algorithm1() {
	for j := range int32(len(t.input) + 1) {
		t.meter.Spend(len(t.pushes))
		for _, p := range t.pushes {
			if t.symbols[p.top].upper { // step 1
				t.add(t.point(bottom(p.pushed), j), t.point(p.pushed, j))
			} else if i := t.after(p, j); i != none { // step 2, push
				t.add(t.point(p.top, j), t.point(p.pushed, i))
			}
		}
	}
	for k := int32(0); int(k) < len(t.items); k++ { // step 2, pop
		it := &t.items[k]
		from, to := it.from, it.to
		it.nextFrom, t.points[from].from = t.points[from].from, k
		for left := t.points[from].to; left != none; left = t.items[left].nextTo {
			t.pop(left, k)
		}
		t.items[k].nextTo, t.points[to].to = t.points[to].to, k
		for right := t.points[to].from; right != none; right = t.items[right].nextFrom {
			t.pop(k, right)
		}
	}
}

// pop combines (W, h, X, j) and (X, j, Y, i).
func (t *fragments) pop(left, right int32) {
	t.meter.Spend(1)
	x, y := t.points[t.items[right].from], t.points[t.items[right].to]
	if t.pushesOn(y.symbol) {
		return
	}
	if z := t.afterPop(x.symbol, y.symbol); z != none {
		t.add(t.items[left].from, t.point(z, y.position))
	}
}

// algorithm2 is Figure 8. It also returns the size of the table W.
func (t *fragments) algorithm2(start int32) (accepted bool, size int) {
	type pair struct{ state, position int32 }
	pairs := []pair{{state: start, position: 0}}
	var seen table.Table
	seen.Insert(table.Key(start, 0), 0)
	for k := 0; k < len(pairs); k++ {
		q, j := pairs[k].state, pairs[k].position
		t.eachPush(q, func(p push) {
			t.meter.Spend(1)
			begin := t.after(p, j)
			if begin == none {
				return
			}
			for it := t.points[t.point(bottom(p.pushed), begin)].from; it != none; it = t.items[it].nextFrom {
				t.meter.Spend(1)
				last := t.points[t.items[it].to]
				if next := t.afterPop(q, last.symbol); next != none { // the item is in the table V
					if _, isNew := seen.Insert(table.Key(next, last.position), 0); isNew {
						pairs = append(pairs, pair{state: next, position: last.position})
					}
				}
			}
		})
	}
	return slices.ContainsFunc(pairs, func(p pair) bool {
		return int(p.position) == len(t.input) &&
			t.symbols[p.state].final
	}), len(pairs)
}
