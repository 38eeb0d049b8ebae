package align

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
)

// The costs of NIST's sclite. A substitution costs more than half of a deletion and an insertion
// together, so that "a b" against "b c" keeps the b.
const (
	substitutionCost = 4
	gapCost          = 3
)

// move is the last step of the cheapest alignment that ends in a cell.
type move uint8

const (
	insertion move = iota // a word of the path alone
	deletion              // a word of the sentence alone
	substitution
	match
)

// columns is the deterministic automaton of the usual table of edit distances, built as far as it is used.
// Row r of a column is the cost of aligning the path so far with the sentence's first r words. A column is
// held as the differences between its rows, which are all that later moves depend on, and are finitely many.
type columns struct {
	meter    *budget.Meter
	words    *symbol.Table
	sentence []int32

	differences symbol.Table // of each column, a byte a row, raised by gapCost
	numbers     table.Table  // (column, word) to an index in steps
	steps       []step
}

// step leads from one column to the next, over a word of the path.
type step struct {
	to    int32
	moves []move // by row of the next column
}

// newColumns returns the automaton, whose column 0 is that of the empty path.
func newColumns(meter *budget.Meter, sentence []string) *columns {
	c := &columns{meter: meter, words: new(symbol.Table)}
	first := make([]byte, len(sentence))
	for i, word := range sentence {
		c.sentence = append(c.sentence, c.words.Intern(word))
		first[i] = 2 * gapCost
	}
	c.differences.Intern(string(first))
	return c
}

// read returns the index of a step. All words that the sentence lacks share one.
func (c *columns) read(column int32, word string) int32 {
	known := c.words.Lookup(word)
	number, added := c.numbers.Insert(table.Key(column, known+1), int32(len(c.steps)))
	if added {
		c.steps = append(c.steps, c.compute(c.differences.Names[column], known))
	}
	return number
}

func (c *columns) compute(before string, word int32) step {
	c.meter.Spend(1 + len(before)/4)
	after := make([]byte, len(before))
	moves := make([]move, len(before)+1)
	diagonal, above := 0, gapCost
	for i, expected := range c.sentence {
		left := diagonal + int(before[i]) - gapCost
		cost, how := diagonal+substitutionCost, substitution
		if expected == word {
			cost, how = diagonal, match
		}
		if left+gapCost < cost {
			cost, how = left+gapCost, insertion
		}
		if above+gapCost < cost {
			cost, how = above+gapCost, deletion
		}
		after[i] = byte(cost - above + gapCost)
		moves[i+1] = how
		diagonal, above = left, cost
	}
	return step{to: c.differences.Intern(string(after)), moves: moves}
}

// back follows the alignment from a row of the next column to one of the column before.
// It also returns the position in the sentence that the step's word matches, or [Unmatched].
func (s step) back(row int32) (before, matched int32) {
	for s.moves[row] == deletion {
		row--
	}
	switch s.moves[row] {
	case match:
		return row - 1, row - 1
	case substitution:
		return row - 1, Unmatched
	}
	return row, Unmatched
}
