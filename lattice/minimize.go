package lattice

import (
	"context"
	"encoding/binary"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// Minimize is [Lattice.Determinize] with the fewest states: those whose futures
// differ only by a constant score become one. After determinising, it takes
// about linear time.
func (l *Lattice) Minimize(ctx context.Context, ring semiring.Semiring) (result *Lattice, err error) {
	l, err = l.Determinize(ctx, ring)
	if err != nil || l.NumStates() == 0 {
		return l, err
	}
	defer budget.Recover(&err)
	m := &minimizer{Lattice: l, meter: budget.NewMeter(ctx), leaving: l.arcsFrom()}
	m.sources = graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for _, arc := range l.Arcs {
			add(arc.To, arc.From)
		}
	})
	m.findPotentials()
	m.refine()
	return m.quotient(), nil
}

type minimizer struct {
	*Lattice
	meter            *budget.Meter
	leaving, sources graph.Groups
	potential        []float64 // by state: the constant by which its future is shifted
	class            []int32   // by state
	size             []int32   // by class
}

// findPotentials scores each state's shortest way to the end, the first in label
// order. Unlike the best or the total, that exists whatever the loops weigh (Eisner 2003).
func (m *minimizer) findPotentials() {
	m.potential = make([]float64, m.NumStates())
	distance := make([]int32, m.NumStates()) // plus one
	var queue []int32
	for state := range int32(m.NumStates()) {
		if m.IsFinal(state) {
			queue = append(queue, state)
			distance[state] = 1
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		state := queue[0]
		m.potential[state] = m.Final[state]
		for _, i := range m.leaving.At(state) {
			if arc := m.Arcs[i]; !m.IsFinal(state) && distance[arc.To] == distance[state]-1 {
				m.potential[state] = arc.Score + m.potential[arc.To]
				break
			}
		}
		for _, source := range m.sources.At(state) {
			if distance[source] == 0 {
				queue = append(queue, source)
				distance[source] = distance[state] + 1
			}
		}
	}
}

// refine splits classes until the states of each agree. A state is looked at
// again only when one of its successors has changed class.
func (m *minimizer) refine() {
	m.class, m.size = make([]int32, m.NumStates()), []int32{int32(m.NumStates())}
	suspects, queued := make([]int32, m.NumStates()), make([]int, m.NumStates())
	for state := range suspects {
		suspects[state] = int32(state)
	}
	for round := 1; len(suspects) > 0; round++ {
		moved := m.split(m.groupBySignature(suspects))
		suspects = suspects[:0]
		for _, state := range moved {
			for _, source := range m.sources.At(state) {
				if queued[source] != round {
					suspects = append(suspects, source)
					queued[source] = round
				}
			}
		}
	}
}

func (m *minimizer) groupBySignature(states []int32) (groups [][]int32) {
	index := map[string]int{}
	var key []byte
	for _, state := range states {
		key = binary.LittleEndian.AppendUint32(key[:0], uint32(m.class[state]))
		key = appendScore(key, m.Final[state]-m.potential[state])
		for _, i := range m.leaving.At(state) {
			arc := m.Arcs[i]
			key = binary.LittleEndian.AppendUint32(key, uint32(arc.Label))
			key = binary.LittleEndian.AppendUint32(key, uint32(m.class[arc.To]))
			key = appendScore(key, arc.Score+m.potential[arc.To]-m.potential[state])
		}
		m.meter.Spend(1 + len(m.leaving.At(state)))
		group, known := index[string(key)]
		if !known {
			group = len(groups)
			groups = append(groups, nil)
			index[string(key)] = group
		}
		groups[group] = append(groups[group], state)
	}
	return groups
}

// split gives each group a class of its own, and returns the states that moved.
// Where groups make up a whole class, the largest stays, which keeps the work down.
func (m *minimizer) split(groups [][]int32) (moved []int32) {
	largest := map[int32]int{}
	for i, group := range groups {
		class := m.class[group[0]]
		m.size[class] -= int32(len(group))
		if rival, known := largest[class]; !known || len(group) > len(groups[rival]) {
			largest[class] = i
		}
	}
	for i, group := range groups {
		if class := m.class[group[0]]; m.size[class] == 0 && largest[class] == i {
			m.size[class] = int32(len(group))
			continue
		}
		for _, state := range group {
			m.class[state] = int32(len(m.size))
		}
		m.size = append(m.size, int32(len(group)))
		moved = append(moved, group...)
	}
	return moved
}

// quotient leads every arc to the first state of its target's class.
func (m *minimizer) quotient() *Lattice {
	first := make([]int32, len(m.size))
	for state := int32(m.NumStates()) - 1; state >= 0; state-- {
		first[m.class[state]] = state
	}
	for i := range m.Arcs {
		arc := &m.Arcs[i]
		to := first[m.class[arc.To]]
		arc.To, arc.Score = to, arc.Score+(m.potential[arc.To]-m.potential[to])
	}
	return m.Trim()
}
