package nonrec

import (
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/stackTrie"
)

// stackPair is α ⇒+ β: a computation that replaces α by β on top of any stack,
// and touches all of α. It takes the place of a span of a sentence.
type stackPair struct{ from, to stackTrie.Stack }

func (p stackPair) key() uint64 { return table.Key(int32(p.from), int32(p.to)) }

// borders is the condition of rule (5): the segment can stand next to others.
func (t *segmentTable) borders(s segment) bool {
	return t.begins(t.top(s.from)) && t.ends(t.top(s.to))
}

// whole returns the computation that reads a whole sentence.
func (t *segmentTable) whole() stackPair {
	return stackPair{from: t.alone(t.initial), to: t.alone(t.final)}
}

// combine joins two computations. One of left.to and right.from must be a suffix of the other.
func (t *segmentTable) combine(left, right stackPair) stackPair {
	have, need := t.stacks.Depth(left.to), t.stacks.Depth(right.from)
	t.meter.Spend(1 + max(have-need, need-have))
	if have >= need {
		// (6): α ⇒+ γβ and β ⇒+ δ give α ⇒+ γδ.
		return stackPair{from: left.from, to: t.stacks.Replace(left.to, need, right.to)}
	}
	// (7): α ⇒+ β and γβ ⇒+ δ give γα ⇒+ δ.
	return stackPair{from: t.stacks.Replace(right.from, have, left.from), to: right.to}
}
