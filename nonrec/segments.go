package nonrec

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/stackTrie"
)

// noIndex ends a linked list, or stands for an item or segment that does not exist.
const noIndex int32 = -1

// segment is α ⇒ β: pushes, one scan and pops. It stands for one segment of the
// paper for each terminal that its child derives alone.
type segment struct {
	stackPair
	child  forest.Symbol // the word or node that is read
	inner  int32         // the segment that rule (3) or (4) extends, or noIndex
	length int64         // see [segmentTable.extend]
}

// segmentTable holds the segments of a pushdown automaton, and the trie of
// stacks that the parsing algorithms go on to share.
type segmentTable struct {
	*pda
	meter    *budget.Meter
	stacks   *stackTrie.Trie
	words    *singleWords
	segments []segment
	count    int // as the paper counts them, one for each terminal
}

// newSegmentTable derives the segments by the rules of Figure 1, after counting
// them to see that they fit. ofWord gives the terminal of each word.
func newSegmentTable(meter *budget.Meter, p *pda, ofWord []int32) *segmentTable {
	t := &segmentTable{pda: p, meter: meter, stacks: stackTrie.New(), words: p.singleWords(meter, ofWord)}
	t.admit(p.countSegments(t.words))
	// (1) and (2): x ⇒ x+1 reads a word, or a node that derives just one.
	for x, s := range p.symbols {
		if s.next != noNode && t.words.count(s.next) > 0 {
			level := stackPair{from: t.alone(int32(x)), to: t.alone(int32(x + 1))}
			t.segments = append(t.segments, segment{
				stackPair: level, child: s.next, inner: noIndex, length: p.symbols[x+1].offset - s.offset,
			})
		}
	}
	for i := 0; i < len(t.segments); i++ {
		t.count += t.words.count(t.segments[i].child)
		t.extend(int32(i))
		meter.Spend(1)
	}
	return t
}

// extend applies rules (3) and (4) to a segment.
//
// The length of a segment is how much it raises the sum of the offsets on the
// stack. That is positive and adds up when segments are combined, so it orders
// parts before wholes as the number of words does in a sentence.
func (t *segmentTable) extend(inner int32) {
	s := t.segments[inner]
	switch x, y := t.stacks.Bottom(s.from), t.stacks.Bottom(s.to); {
	case t.mustPop(s):
		for _, q := range t.uses.At(int32(t.symbols[y].head)) {
			// (3): αX ⇒ Y gives QαX ⇒ Z.
			length := s.length + t.symbols[q+1].offset - t.symbols[q].offset - t.symbols[y].offset
			t.segments = append(t.segments, segment{
				stackPair: stackPair{from: t.stacks.Under(s.from, q), to: t.alone(q + 1)},
				child:     s.child,
				inner:     inner,
				length:    length,
			})
		}
	case !t.begins(t.top(s.from)) && t.ends(t.top(s.to)):
		for _, q := range t.uses.At(int32(t.symbols[x].head)) {
			// (4): X ⇒ αY gives Q ⇒ QαY.
			t.segments = append(t.segments, segment{
				stackPair: stackPair{from: t.alone(q), to: t.stacks.Under(s.to, q)},
				child:     s.child,
				inner:     inner,
				length:    s.length,
			})
		}
	}
}

// mustPop reports whether a segment can begin where it does but must pop on before it can end.
func (t *segmentTable) mustPop(s segment) bool {
	return t.begins(t.top(s.from)) && !t.ends(t.top(s.to))
}

// alone returns the stack of one symbol.
func (t *segmentTable) alone(x int32) stackTrie.Stack { return t.stacks.Under(stackTrie.Empty, x) }

func (t *segmentTable) top(s stackTrie.Stack) int32 { return t.stacks.Bottom(t.stacks.Top(s)) }
