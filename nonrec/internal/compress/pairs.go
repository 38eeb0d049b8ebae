package compress

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
)

// pairGap stands between the bodies of rules, and where a symbol was taken out.
const pairGap = forest.Foot

// pairText is all the bodies of a grammar as one linked list, with the places
// of each pair of neighbours.
type pairText struct {
	cells []pairCell
	pairs []symbolPair
	index table.Table
	queue heap.Max[int32] // pairs, by a count that may since have fallen
}

type pairCell struct {
	symbol         forest.Symbol
	previous, next int32
}

type symbolPair struct {
	left, right forest.Symbol
	places      []int32 // where it stands or once stood
}

// sharePairs replaces the commonest pair of neighbours with a new node until no
// pair comes up twice (Re-Pair: Larsson and Moffat 1999).
func (g *draftGrammar) sharePairs(meter *budget.Meter) {
	t := new(pairText)
	t.push(pairGap)
	for _, rules := range g.rules {
		for _, rule := range rules {
			for _, symbol := range rule.body {
				t.push(symbol)
			}
			t.push(pairGap)
			meter.Spend(len(rule.body))
		}
	}
	old := g.rules
	for t.queue.Len() > 0 {
		count, id := int(t.queue.Priority()), t.queue.Pop()
		pair := t.pairs[id]
		if count != len(pair.places) {
			continue
		}
		meter.Spend(count)
		if t.dropStale(id) < count {
			t.offer(id)
			continue
		}
		node := g.add(draftRule{body: []forest.Symbol{pair.left, pair.right}})
		t.pairs[id].places = nil
		for _, place := range pair.places {
			if t.stands(pair, place) {
				t.replace(place, node)
			}
		}
	}
	place := t.cells[0].next
	for _, rules := range old {
		for i := range rules {
			for rules[i].body = rules[i].body[:0]; t.cells[place].symbol != pairGap; place = t.cells[place].next {
				rules[i].body = append(rules[i].body, t.cells[place].symbol)
			}
			place = t.cells[place].next
		}
	}
}

func (t *pairText) push(symbol forest.Symbol) {
	place := int32(len(t.cells))
	t.cells = append(t.cells, pairCell{symbol: symbol, previous: place - 1, next: place + 1})
	if place > 0 {
		t.note(place - 1)
	}
}

// note records the pair that begins at place.
func (t *pairText) note(place int32) {
	left, right := t.cells[place].symbol, t.cells[t.cells[place].next].symbol
	if left == pairGap || right == pairGap {
		return
	}
	id, added := t.index.Insert(table.Key(int32(left), int32(right)), int32(len(t.pairs)))
	if added {
		t.pairs = append(t.pairs, symbolPair{left: left, right: right})
	}
	t.pairs[id].places = append(t.pairs[id].places, place)
	t.offer(id)
}

func (t *pairText) offer(id int32) {
	if count := len(t.pairs[id].places); count > 1 {
		t.queue.Push(float64(count), id)
	}
}

func (t *pairText) stands(pair symbolPair, place int32) bool {
	return t.cells[place].symbol == pair.left && t.cells[t.cells[place].next].symbol == pair.right
}

// dropStale forgets the places that a pair has left, and returns how many remain.
func (t *pairText) dropStale(id int32) int {
	pair := &t.pairs[id]
	kept := pair.places[:0]
	for _, place := range pair.places {
		if t.stands(*pair, place) {
			kept = append(kept, place)
		}
	}
	pair.places = kept
	return len(kept)
}

func (t *pairText) replace(place int32, node forest.Symbol) {
	cell := &t.cells[place]
	second := &t.cells[cell.next]
	cell.symbol = node
	cell.next = second.next
	second.symbol = pairGap
	t.cells[cell.next].previous = place
	t.note(cell.previous)
	t.note(place)
}
