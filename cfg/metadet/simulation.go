package metadet

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/grow"
)

// simulation is Algorithms 1 and 2 run together from left to right, on the
// loop-free PDA. Runs that have the same symbol on top at the same position have
// the same future until it is popped, so they share a cell. A cell has one cell
// on top of it at most, so the stacks form trees, and no item is made twice.
type simulation struct {
	*pda
	automaton *Automaton
	meter     *budget.Meter

	cells       []cell
	free        int32   // a list of cells
	slots       []slot  // by symbol
	tops, spare []int32 // the cells that wait for a word
	tasks       []task
	dying       []int32

	position int
	accepted bool
	items    int
	trace    *trace // of the upper level, for matching
}

// cell is a symbol on some stacks. under is the list of the cells below it; or,
// for an upper state, which is at the bottom, its pair in the trace.
type cell struct{ symbol, under, next int32 }

// slot is what became of a symbol that was on top at the latest such position.
type slot struct {
	position int   // plus one
	cell     int32 // or none once it is popped; the pair, for an upper state
	result   int32 // of that pop, or none
}

// task is an item to be made: the symbol top on a cell.
type task struct{ cell, top int32 }

func (a *Automaton) newSimulation(ctx context.Context) simulation {
	return simulation{
		pda:       a.loopFree,
		automaton: a,
		meter:     budget.NewMeter(ctx),
		free:      none,
		slots:     make([]slot, len(a.loopFree.symbols)),
	}
}

// begin starts a sentence at the current position, and returns its pair.
func (s *simulation) begin() int32 {
	pair := s.reach(s.automaton.start)
	s.settle()
	return pair
}

func (s *simulation) canRead(terminal int32) bool {
	for _, c := range s.tops {
		if s.pushOn(s.cells[c].symbol, terminal) != none {
			return true
		}
	}
	return false
}

// read is the push step for a word. The stacks that cannot read it die.
func (s *simulation) read(terminal int32) {
	s.meter.Spend(1)
	s.position++
	s.accepted = false
	waiting := s.tops
	s.tops, s.spare = s.spare[:0], waiting
	for _, c := range waiting {
		if i := s.pushOn(s.cells[c].symbol, terminal); i != none {
			s.tasks = append(s.tasks, task{cell: c, top: s.pushes[i].pushed})
		} else {
			s.kill(c)
		}
	}
	s.settle()
}

// settle takes all the steps that read nothing.
func (s *simulation) settle() {
	for len(s.tasks) > 0 {
		t := s.tasks[len(s.tasks)-1]
		s.tasks = s.tasks[:len(s.tasks)-1]
		s.meter.Spend(1)
		s.items++
		switch {
		case t.top == none:
			s.kill(t.cell)
		case s.pushesOn(t.top):
			s.enter(t.cell, t.top)
		default:
			s.pop(t.cell, t.top)
		}
	}
}

// enter puts a symbol of PUSH on the cell under, in a new cell only if it is the first to.
func (s *simulation) enter(under, x int32) {
	switch at := &s.slots[x]; {
	case at.position != s.position+1:
		s.cells[under].next = none
		*at = slot{position: s.position + 1, cell: s.newCell(x, under), result: none}
		if pushes := s.notReading.At(x); len(pushes) > 0 {
			s.tasks = append(s.tasks, task{cell: at.cell, top: s.pushes[pushes[0]].pushed})
		} else {
			s.tops = append(s.tops, at.cell)
		}
	case at.cell == none:
		s.tasks = append(s.tasks, task{cell: under, top: at.result})
	default:
		s.cells[under].next, s.cells[at.cell].under = s.cells[at.cell].under, under
	}
}

// pop is the pop step, and for an upper state step 2 of Algorithm 2.
func (s *simulation) pop(c, top int32) {
	popped := s.cells[c]
	result := s.afterPop(popped.symbol, top)
	if result == none {
		s.kill(c)
		return
	}
	s.release(c, result)
	if !s.symbols[popped.symbol].upper {
		for u := popped.under; u != none; u = s.cells[u].next {
			s.tasks = append(s.tasks, task{cell: u, top: result})
		}
		return
	}
	pair := s.reach(result)
	if s.trace != nil {
		s.trace.addArc(popped.under, pair)
	}
}

// reach starts the machines of an upper state, once at each position, and returns the pair of the two.
func (s *simulation) reach(state int32) int32 {
	at := &s.slots[state]
	if at.position == s.position+1 {
		return at.cell
	}
	*at = slot{position: s.position + 1}
	s.accepted = s.accepted || s.symbols[state].final
	if s.trace != nil {
		at.cell = s.trace.addPair(s.position, s.symbols[state].final)
	}
	for _, i := range s.notReading.At(state) {
		s.tasks = append(s.tasks, task{cell: s.newCell(state, at.cell), top: s.pushes[i].pushed})
	}
	if len(s.reading.At(state)) > 0 {
		s.tops = append(s.tops, s.newCell(state, at.cell))
	}
	return at.cell
}

func (s *simulation) newCell(symbol, under int32) int32 {
	c := s.free
	if c == none {
		s.cells = grow.Append(s.cells, cell{symbol: symbol, under: under, next: none})
		return int32(len(s.cells) - 1)
	}
	s.free, s.cells[c] = s.cells[c].next, cell{symbol: symbol, under: under, next: none}
	return c
}

// release frees a cell, and leaves its result for runs that come to its symbol later.
func (s *simulation) release(c, result int32) {
	x := s.cells[c].symbol
	if at := &s.slots[x]; at.cell == c && !s.symbols[x].upper {
		at.cell, at.result = none, result
	}
	s.cells[c].next, s.free = s.free, c
}

// kill frees a cell and all under it.
func (s *simulation) kill(c int32) {
	for s.dying = append(s.dying, c); len(s.dying) > 0; {
		c, s.dying = s.dying[len(s.dying)-1], s.dying[:len(s.dying)-1]
		if !s.symbols[s.cells[c].symbol].upper {
			for u := s.cells[c].under; u != none; u = s.cells[u].next {
				s.dying = append(s.dying, u)
			}
		}
		s.release(c, none)
	}
}
