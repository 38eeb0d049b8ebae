package metadet

import (
	"context"
	"iter"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/grow"
)

// Span is the words from Start up to but not including End, counted from 0.
type Span struct{ Start, End int }

// Matches holds, in linear space, the substrings of a text that are in the
// language. The empty substring is never one of them.
type Matches struct {
	trace
	nullable bool    // the language has the empty string
	starts   []int32 // by position: the pair of the initial state
	longest  []int32 // by pair: the last position at which it leads to a final state, or none
}

// trace is the table W of Algorithm 2 as a graph: pairs of an upper state and a
// position, in order of position, joined by the machines that were run.
type trace struct {
	positions []int32
	final     []bool
	arcs      [][2]int32
}

func (t *trace) addPair(position int, final bool) int32 {
	t.positions, t.final = grow.Append(t.positions, int32(position)), grow.Append(t.final, final)
	return int32(len(t.positions) - 1)
}

func (t *trace) addArc(from, to int32) { t.arcs = grow.Append(t.arcs, [2]int32{from, to}) }

// Match is the pattern matching of section 9. It takes linear time, however many matches there are.
func (a *Automaton) Match(ctx context.Context, words []string) (_ *Matches, err error) {
	defer budget.Recover(&err)
	m := &Matches{starts: make([]int32, len(words))}
	s := a.newSimulation(ctx)
	s.trace = &m.trace
	for i, word := range words {
		m.starts[i] = s.begin()
		m.nullable = m.nullable || i == 0 && s.accepted
		s.read(a.words.Lookup(word))
	}
	m.findLongest(s.meter)
	return m, nil
}

// findLongest floods the trace backwards from its final pairs, the last first.
func (m *Matches) findLongest(meter *budget.Meter) {
	before := graph.Collect(len(m.positions), func(add func(list, item int32)) {
		for _, arc := range m.arcs {
			add(arc[1], arc[0])
		}
	})
	m.longest = slices.Repeat([]int32{none}, len(m.positions))
	var stack []int32
	for last := int32(len(m.positions) - 1); last >= 0; last-- {
		if m.final[last] {
			stack = append(stack, last)
		}
		for len(stack) > 0 {
			meter.Spend(1)
			pair := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if m.longest[pair] == none {
				m.longest[pair] = m.positions[last]
				stack = append(stack, before.At(pair)...)
			}
		}
	}
}

// Any reports whether there is a match, in linear time.
func (m *Matches) Any() bool {
	for range m.Longest() {
		return true
	}
	return false
}

// Longest yields the longest of the leftmost matches, then the same of what
// follows it, and so on, in linear time altogether.
func (m *Matches) Longest() iter.Seq[Span] {
	return func(yield func(Span) bool) {
		for start := 0; start < len(m.starts); {
			end := int(m.longest[m.starts[start]])
			if end > start && !yield(Span{Start: start, End: end}) {
				return
			}
			start = max(start+1, end)
		}
	}
}

// All yields every match, by start and then by end. There may be quadratically
// many. The work for one start is about the length of its longest match.
func (m *Matches) All() iter.Seq[Span] {
	return func(yield func(Span) bool) {
		after, seen := m.successors(), make([]int, len(m.positions))
		var reached, ends []int32
		for start, first := range m.starts {
			reached = append(reached[:0], first)
			ends = ends[:0]
			for i := 0; i < len(reached); i++ {
				pair := reached[i]
				if m.final[pair] && int(m.positions[pair]) > start {
					ends = append(ends, m.positions[pair])
				}
				for _, next := range after.At(pair) {
					if seen[next] != start+1 {
						reached = append(reached, next)
						seen[next] = start + 1
					}
				}
			}
			slices.Sort(ends)
			for _, end := range slices.Compact(ends) {
				if !yield(Span{Start: start, End: int(end)}) {
					return
				}
			}
		}
	}
}

// successors returns the arcs of the trace that lead on to a final pair.
func (m *Matches) successors() graph.Groups {
	return graph.Collect(len(m.positions), func(add func(list, item int32)) {
		for _, arc := range m.arcs {
			if m.longest[arc[1]] != none {
				add(arc[0], arc[1])
			}
		}
	})
}
