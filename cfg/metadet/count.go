package metadet

import (
	"context"
	"math/bits"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/table"
)

// Count returns the number of matches without listing them: starts share the
// parts that their sets of ends have in common. It takes O(n log n) time if each
// set differs in a few places from those it is made of, and O(n^2) at worst.
func (m *Matches) Count(ctx context.Context) (count int64, err error) {
	defer budget.Recover(&err)
	sets := &positionSets{meter: budget.NewMeter(ctx), nodes: []setNode{{}}}
	height := bits.Len(uint(len(m.starts) / leafSize))
	after := m.successors()
	components := after.Components(m.starts...) // machines that accept the empty string make cycles
	ends := make([]int32, len(m.positions))
	for c := range int32(components.Len()) {
		set := emptySet
		for _, pair := range components.At(c) {
			for _, next := range after.At(pair) {
				set = sets.union(set, ends[next], height)
			}
			if m.final[pair] {
				set = sets.with(set, m.positions[pair], height)
			}
		}
		for _, pair := range components.At(c) {
			ends[pair] = set
		}
	}
	for _, pair := range m.starts {
		count += int64(sets.nodes[ends[pair]].size)
		if m.nullable {
			count-- // the empty match
		}
	}
	return count, nil
}

// positionSets holds sets as binary tries that share subtrees and never change.
type positionSets struct {
	meter  *budget.Meter
	nodes  []setNode
	unions table.Table
}

// setNode has two subtrees, or at height 0 two halves of a bit set.
type setNode struct {
	halves [2]int32
	size   int32
}

const (
	emptySet int32 = 0
	halfSize       = 32
	leafSize       = 2 * halfSize
)

// node returns a set with the given halves: a or b if it has them already.
func (s *positionSets) node(halves [2]int32, height int, a, b int32) int32 {
	s.meter.Spend(1)
	switch halves {
	case s.nodes[a].halves:
		return a
	case s.nodes[b].halves:
		return b
	}
	n := setNode{halves: halves}
	for _, half := range halves {
		if height == 0 {
			n.size += int32(bits.OnesCount32(uint32(half)))
		} else {
			n.size += s.nodes[half].size
		}
	}
	s.nodes = grow.Append(s.nodes, n)
	return int32(len(s.nodes) - 1)
}

func (s *positionSets) with(set, position int32, height int) int32 {
	halves, side := s.nodes[set].halves, (position/halfSize>>height)&1
	if height == 0 {
		halves[side] |= 1 << (position % halfSize)
	} else {
		halves[side] = s.with(halves[side], position, height-1)
	}
	return s.node(halves, height, set, set)
}

func (s *positionSets) union(a, b int32, height int) int32 {
	if isTrivial(a, b) {
		return max(a, b)
	}
	x, y := s.nodes[a].halves, s.nodes[b].halves
	if height == 0 {
		return s.node([2]int32{x[0] | y[0], x[1] | y[1]}, height, a, b)
	}
	set := s.unions.Get(table.Key(a, b))
	if set == none {
		set = s.node([2]int32{s.union(x[0], y[0], height-1), s.union(x[1], y[1], height-1)}, height, a, b)
		if !isTrivial(x[0], y[0]) && !isTrivial(x[1], y[1]) { // a single path costs less to follow again than to store
			s.unions.Insert(table.Key(a, b), set)
		}
	}
	return set
}

// isTrivial reports whether the union of two sets is plainly one of them.
func isTrivial(a, b int32) bool { return a == b || a == emptySet || b == emptySet }
