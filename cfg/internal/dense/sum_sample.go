package dense

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// Samples are parses of an input's non-empty paths, each drawn in proportion to its weight.
type Samples struct {
	// Total is that of [Summer.Total]. If there is no parse there are no samples.
	Total float64
	// Nodes begins with the root of each sample. A node's children come after it.
	Nodes []Node
	Ends  []int32 // by sample: the position where it ends
}

// Node is the use of a rule or, if Number is 0, a step of the input.
type Node struct {
	Number, Step int32
	Children     []int32 // in Samples.Nodes
}

// Sample draws n parses, given a summer from [NewCounter]. It reports false if it cannot vouch for them.
func (s *Summer) Sample(meter *budget.Meter, steps *scan.Input, n int, rng *rand.Rand) (*Samples, bool) {
	c := s.open(meter, steps)
	if c == nil {
		return nil, false
	}
	ok := c.fillRows()
	samples := &Samples{Total: c.total + c.in.weight}
	if ok && !semiring.IsZero(c.total) {
		ok = newSampler(c, samples, rng).run(n)
	}
	c.close()
	return samples, ok
}

// sampler draws all samples together from the top down, so that each row is filled again only once.
type sampler struct {
	keptRow
	*Samples
	rng     *rand.Rand
	offered float64 // the weight of the options so far in the current choice
	stuck   bool    // a choice had no option, which only underflow can cause

	waiting [][]task // by the position where they begin
	tasks   [][]task // of the current row, by end

	endingsOf, unaryOf graph.Groups // by symbol: the slots that end its rules, and its unary rules
	owner              []int32      // by block of a cell: the symbol of its group
}

// task is a value of the chart that a node's derivation goes through. For a symbol the node is
// its own. For a slot it is that of the rule, whose later children have been drawn.
type task struct {
	node, to int32
	place    int32 // in a cell
	isLeft   bool  // the slot's left part is meant, without its last symbol
}

func newSampler(c *sums, samples *Samples, rng *rand.Rand) *sampler {
	s := &sampler{
		keptRow: newKeptRow(c),
		Samples: samples,
		rng:     rng,
		waiting: make([][]task, len(c.columns)),
		tasks:   make([][]task, len(c.columns)),
		owner:   make([]int32, c.width/kernel.Lanes),
	}
	s.endingsOf = graph.Collect(c.symbols, func(add func(list, item int32)) {
		for symbol := range c.groups {
			for _, e := range c.groups[symbol].endings {
				add(e.lhs, e.slot)
			}
		}
	})
	s.unaryOf = graph.Collect(c.symbols, func(add func(list, item int32)) {
		for i, u := range c.unary {
			add(u.to, int32(i))
		}
	})
	for symbol := range c.groups {
		g := &c.groups[symbol]
		for slot := g.first; slot < g.first+g.size; slot += kernel.Lanes {
			s.owner[slot/kernel.Lanes] = int32(symbol)
		}
	}
	return s
}

// offer reports whether an option takes the place of the one chosen so far.
// In the end each has been chosen in proportion to its weight.
func (s *sampler) offer(weight float64) bool {
	if weight == 0 {
		return false
	}
	s.offered += weight
	return s.offered == weight || s.rng.Float64()*s.offered < weight
}

// chose ends a choice, and reports whether it had any option.
func (s *sampler) chose() bool {
	s.stuck = s.stuck || s.offered == 0
	s.offered = 0
	return !s.stuck
}

func (s *sampler) run(n int) (ok bool) {
	s.refill(0, int32(len(s.columns)-1))
	s.drawEnds(n)
	for from := range int32(len(s.columns)) {
		tasks := s.waiting[from]
		if len(tasks) == 0 {
			continue
		}
		if from > 0 {
			s.refill(from, slices.MaxFunc(tasks, func(a, b task) int { return cmp.Compare(a.to, b.to) }).to)
		}
		for _, t := range tasks {
			s.tasks[t.to] = append(s.tasks[t.to], t)
		}
		s.waiting[from] = nil
		for _, cell := range slices.Backward(s.cells) {
			s.drawIn(cell)
		}
	}
	for _, node := range s.Nodes {
		slices.Reverse(node.Children) // they were drawn from the last to the first
	}
	return !s.stuck
}

// drawEnds begins each sample, at a position where a sentence ends.
func (s *sampler) drawEnds(n int) {
	var ends []weighted[float64] // with positions for symbols
	for _, cell := range s.cells {
		score := math.Log(s.values[cell.at+int(s.start)]) + s.endingScore(cell.filledCell)
		if !semiring.IsZero(score) {
			ends = append(ends, weighted[float64]{symbol: cell.to, weight: math.Exp(score - s.total)})
		}
	}
	for node := range int32(n) {
		s.meter.Spend(len(ends))
		root := task{node: node, place: s.start}
		for _, end := range ends {
			if s.offer(end.weight) {
				root.to = end.symbol
			}
		}
		s.chose()
		s.Nodes = append(s.Nodes, Node{})
		s.Ends = append(s.Ends, root.to)
		s.waiting[0] = append(s.waiting[0], root)
	}
}

// drawIn does the tasks of one cell, and those that they add to it.
func (s *sampler) drawIn(cell keptCell) {
	tasks := &s.tasks[cell.to]
	if len(*tasks) == 0 {
		return
	}
	s.restore(cell)
	for len(*tasks) > 0 && !s.stuck {
		t := (*tasks)[len(*tasks)-1]
		*tasks = (*tasks)[:len(*tasks)-1]
		switch {
		case t.isLeft:
			s.drawSource(t)
		case int(t.place) < s.symbols:
			s.drawRule(t, cell.filledCell)
		default:
			s.drawSplit(t)
		}
		s.meter.Spend(1)
	}
	s.release()
}

func (s *sampler) addChild(parent int32, child Node) int32 {
	s.Nodes[parent].Children = append(s.Nodes[parent].Children, int32(len(s.Nodes)))
	s.Nodes = append(s.Nodes, child)
	return int32(len(s.Nodes) - 1)
}

// drawRule chooses how a symbol is derived: by a longer rule, a unary one or a word.
func (s *sampler) drawRule(t task, cell filledCell) {
	const none = -1
	next, number, step := int32(none), int32(0), int32(none)
	for _, slot := range s.endingsOf.At(t.place) {
		if s.offer(s.cell[slot]) {
			next = slot
		}
	}
	for _, i := range s.unaryOf.At(t.place) {
		if u := s.unary[i]; s.offer(u.weight * s.cell[u.from]) {
			next = u.from
			number = s.grammar.unaryNumbers[i]
		}
	}
	for _, a := range cell.words {
		for i, w := range s.lexicon[a.word] {
			if w.symbol == t.place && s.offer(s.wordWeight(a, cell.exponent)*w.weight) {
				step = a.step
				number = s.grammar.lexicon[a.word][i].number
			}
		}
	}
	s.Nodes[t.node].Number = number
	switch {
	case !s.chose():
	case step != none && number == 0: // the symbol stands for a word inside a longer rule
		s.Nodes[t.node].Step = step
	case step != none:
		s.addChild(t.node, Node{Step: step})
	case number != 0:
		s.tasks[t.to] = append(s.tasks[t.to], task{node: s.addChild(t.node, Node{}), to: t.to, place: next})
	default:
		s.tasks[t.to] = append(s.tasks[t.to], task{node: t.node, to: t.to, place: next})
	}
}

// drawSplit chooses where the last symbol of a slot begins.
func (s *sampler) drawSplit(t task) {
	symbol := s.owner[t.place/kernel.Lanes]
	left := s.left[symbol][t.place-s.groups[symbol].first:]
	var middle int32
	for i, term := range s.terms[symbol] {
		if s.offer(left[term.Offset] * term.Weight) {
			middle = s.splits[s.places[symbol][i].split].from
		}
	}
	if s.chose() {
		s.waiting[middle] = append(s.waiting[middle], task{node: s.addChild(t.node, Node{}), to: t.to, place: symbol})
		s.tasks[middle] = append(s.tasks[middle], task{node: t.node, to: middle, place: t.place, isLeft: true})
	}
}

// drawSource chooses the move into a slot. One move of each rule has its number.
func (s *sampler) drawSource(t task) {
	g := &s.groups[s.owner[t.place/kernel.Lanes]]
	var move int32
	for i, end := g.sourcesOf(t.place); i < end; i += kernel.Lanes {
		if s.offer(s.cell[g.Sources[i]] * g.Weights[i]) {
			move = i
		}
	}
	if !s.chose() {
		return
	}
	s.Nodes[t.node].Number += g.numbers[move]
	next := task{node: t.node, to: t.to, place: g.Sources[move]}
	if int(next.place) < s.symbols {
		next.node = s.addChild(t.node, Node{})
	}
	s.tasks[t.to] = append(s.tasks[t.to], next)
}
