package rescore

import "github.com/espalier/espalier/internal/flat/table"

// memo maps a set of letters and a state to an index. It is a plain array if
// the forest has enough edges to pay for one, and a hash table otherwise.
type memo struct {
	dense  []int32 // plus one
	states int
	sparse table.Table
}

func (p *problem) newMemo() memo {
	const cellsPerEdge, maxCells = 128, 1 << 23
	m := memo{states: p.model.NumStates()}
	if cells := 2 * p.NumNodes() * m.states; cells <= min(cellsPerEdge*p.NumEdges(), maxCells) {
		m.dense = make([]int32, cells)
	}
	return m
}

// get returns the index, or -1.
func (m *memo) get(set, state int32) int32 {
	if m.dense != nil {
		return m.dense[int(set)*m.states+int(state)] - 1
	}
	return m.sparse.Get(table.Key(set, state))
}

func (m *memo) put(set, state int32, index int) int32 {
	if m.dense != nil {
		m.dense[int(set)*m.states+int(state)] = int32(index + 1)
	} else {
		m.sparse.Insert(table.Key(set, state), int32(index))
	}
	return int32(index)
}
