package stg

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
)

// waiter is an item together with one of its arcs.
type waiter struct {
	end    int32 // the item's far end, which the arc does not move
	target int32 // the state after the arc
	node   forest.Symbol
	score  float64
}

// meetings brings together the items that need a symbol at a position and the
// phrases that supply it. Each pair meets once, whichever comes first.
type meetings struct {
	meet    func(waiter, phrase)
	ids     table.Table // (symbol, position) to an index in all
	all     []meeting
	waiters []link[waiter]
	phrases []link[phrase]
}

// meeting holds the last link of two lists, or -1.
type meeting struct{ waiter, phrase int32 }

type link[T any] struct {
	value    T
	previous int32
}

// open returns the meeting of a symbol at a position, and whether it is new.
func (m *meetings) open(symbol forest.Symbol, at int32) (s *meeting, added bool) {
	id, added := m.ids.Insert(table.Key(int32(symbol), at), int32(len(m.all)))
	if added {
		m.all = append(m.all, meeting{waiter: -1, phrase: -1})
	}
	return &m.all[id], added
}

// wait reports whether the symbol was never before wanted or offered at the position.
func (m *meetings) wait(symbol forest.Symbol, at int32, w waiter) (first bool) {
	s, first := m.open(symbol, at)
	m.waiters = append(m.waiters, link[waiter]{value: w, previous: s.waiter})
	s.waiter = int32(len(m.waiters) - 1)
	for i := s.phrase; i >= 0; i = m.phrases[i].previous {
		m.meet(w, m.phrases[i].value)
	}
	return first
}

func (m *meetings) offer(symbol forest.Symbol, at int32, p phrase) {
	s, _ := m.open(symbol, at)
	m.phrases = append(m.phrases, link[phrase]{value: p, previous: s.phrase})
	s.phrase = int32(len(m.phrases) - 1)
	for i := s.waiter; i >= 0; i = m.waiters[i].previous {
		m.meet(m.waiters[i].value, p)
	}
}
