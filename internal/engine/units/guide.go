package units

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/internal/flat/graph"
)

// A guide says, for each position and node, how much a token there must still lose against
// the best that the input and the automaton could each do alone.
//
// It is filled in from the end, for all nodes at once, in plain loops over integers. A cell is
// many times cheaper than a token, so where little can be pruned this is the quicker way:
// with a guide, a pass makes hardly a token that is not on a best path.
type guide struct {
	nodes  int
	losses []loss // by position and node
}

// loss is a fall in score, in fixed point. It is always rounded down, and so remains a bound.
type loss = int32

const (
	lossPerNat = 1 << 12
	// mostLoss stands for any that is larger. Three can be added up without overflow.
	mostLoss = 1 << 29
)

func lossOf(nats float64) loss {
	if !(nats < mostLoss/lossPerNat) {
		return mostLoss
	}
	return loss(max(nats, 0) * lossPerNat)
}

func (g *guide) row(position int) []loss { return g.losses[position*g.nodes : (position+1)*g.nodes] }

// move is a step or a link, with the potential that it gives up.
type move struct {
	from, to, label int32
	loss            loss
	// isStep has all bits set for a step, and none for a link.
	isStep int32
}

// sweep is moves in an order in which each comes after those that leave its target, but for the few that close cycles.
type sweep struct{ moves, closing []move }

// layout is a graph as the loops over it need it.
type layout struct {
	steps []move
	// doubled counts the last steps, after which only the same label can follow, and so a blank must.
	doubled    int
	links, all sweep
}

func (g *Graph) makeLayout() *layout {
	var l layout
	var links, doubled []move
	for n := range int32(len(g.shapes)) {
		given := func(to int32, score float64) loss {
			return lossOf(g.nodes[n].potential - score - g.nodes[to].potential)
		}
		for _, s := range g.stepsOf(n) {
			m := move{from: n, to: s.to, label: s.label, loss: given(s.to, 0), isStep: -1}
			if next := g.stepsOf(s.to); len(g.linksOf(s.to)) == 0 && len(next) == 1 && next[0].label == s.label {
				doubled = append(doubled, m)
			} else {
				l.steps = append(l.steps, m)
			}
		}
		for _, k := range g.linksOf(n) {
			links = append(links, move{from: n, to: k.to, label: none, loss: given(k.to, k.score)})
		}
	}
	l.steps = append(l.steps, doubled...)
	l.doubled = len(doubled)
	if g.columns == nil {
		l.all = newSweep(len(g.shapes), slices.Concat(l.steps, links))
	} else {
		l.links = newSweep(len(g.shapes), links)
	}
	return &l
}

// newSweep sorts by the height above the end, so that neighbouring moves seldom wait for each other.
func newSweep(nodes int, moves []move) sweep {
	successors := graph.Collect(nodes, func(add func(list, item int32)) {
		for _, m := range moves {
			add(m.from, m.to)
		}
	})
	heights := make([]int32, nodes)
	for _, n := range successors.AllComponents().Items {
		var height int32
		for _, to := range successors.At(n) {
			height = max(height, heights[to])
		}
		heights[n] = height + 1
	}
	order := graph.Collect(int(slices.Max(heights))+1, func(add func(list, item int32)) {
		for i, m := range moves {
			add(heights[m.from], int32(i))
		}
	})
	s := sweep{moves: make([]move, 0, len(moves))}
	for _, i := range order.Items {
		m := moves[i]
		s.moves = append(s.moves, m)
		if heights[m.to] >= heights[m.from] {
			s.closing = append(s.closing, m)
		}
	}
	return s
}

// close lowers a row by the moves that read nothing. A step does so at the given cost.
func (s sweep) close(meter *budget.Meter, row []loss, insertion loss) {
	for i := range s.moves {
		m := &s.moves[i]
		row[m.from] = min(row[m.from], row[m.to]+m.loss+insertion&m.isStep)
	}
	s.closeCycles(meter, row, insertion)
}

// closeCycles finishes what one sweep has begun.
func (s sweep) closeCycles(meter *budget.Meter, row []loss, insertion loss) {
	lowers := func(m move) bool { return row[m.to]+m.loss+insertion&m.isStep < row[m.from] }
	if slices.ContainsFunc(s.closing, lowers) {
		meter.Spend(len(s.moves) / cellsPerToken)
		s.close(meter, row, insertion)
	}
}

// cellsPerToken is about how many cells of a guide take the time of one token.
const cellsPerToken = 16

// raise sets row to next and a further loss.
func raise(row, next []loss, by loss) {
	row = row[:len(next)]
	for n, l := range next {
		row[n] = min(l+by, mostLoss)
	}
}

// lower sets row to that only where it is less.
func lower(row, next []loss, by loss) {
	row = row[:len(next)]
	for n, l := range next {
		row[n] = min(row[n], l+by)
	}
}

// fillGuide lets a label follow itself without a blank wherever some other could too, which is rarely a gain.
func (f *Frames) fillGuide(meter *budget.Meter, graph *Graph, g *guide) {
	l := graph.layout()
	// waiting is the loss after a blank, by node, and holding that after a step's label, by step.
	waiting := make([]loss, g.nodes)
	later := make([]loss, g.nodes)
	holding := make([]loss, len(l.steps))
	labels := make([]loss, f.width)
	buffer.Fill(waiting, mostLoss)
	buffer.Fill(holding, mostLoss)
	waiting[graph.end] = 0
	for t := len(f.loudest); t >= 0; t-- {
		meter.Spend(1 + g.nodes/cellsPerToken)
		if t < len(f.loudest) {
			for label, score := range f.row(t) {
				labels[label] = lossOf(f.rest[t] - f.rest[t+1] - score)
			}
			waiting, later = later, waiting
			raise(waiting, later, labels[blank])
			holdLabels(l.steps, holding, labels, waiting)
		}
		l.links.close(meter, waiting, 0)
		row := g.row(t)
		copy(row, waiting)
		free := len(l.steps)
		if t < len(f.loudest) {
			free -= l.doubled
			releaseLabels(l.steps[free:], holding[free:], later, labels[blank], row)
		}
		releaseLabels(l.steps[:free], holding[:free], waiting, 0, row)
	}
}

// holdLabels reads each step's label for one more frame, which its source may begin with.
func holdLabels(steps []move, holding, labels, waiting []loss) {
	holding = holding[:len(steps)]
	for i := range steps {
		s := &steps[i]
		held := min(holding[i]+labels[s.label], mostLoss)
		holding[i] = held
		waiting[s.from] = min(waiting[s.from], held+s.loss)
	}
}

// releaseLabels lets each step's label end, at a further loss, and enters the better way in the guide's row.
func releaseLabels(steps []move, holding, waiting []loss, by loss, row []loss) {
	holding = holding[:len(steps)]
	waiting = waiting[:len(row)]
	for i := range steps {
		to := steps[i].to
		held := min(holding[i], waiting[to]+by)
		holding[i] = held
		row[to] = min(row[to], held)
	}
}

func (h *Heard) fillGuide(meter *budget.Meter, graph *Graph, g *guide) {
	all := graph.layout().all
	edit := lossOf(h.cost)
	end := len(h.places) - 1
	buffer.Fill(g.row(end), mostLoss)
	g.row(end)[graph.end] = 0
	all.close(meter, g.row(end), edit)
	begun := make([]bool, len(h.places))
	for p := end; p > 0; p-- {
		next := g.row(p)
		for _, w := range h.waysTo(p) {
			meter.Spend(1 + g.nodes/cellsPerToken)
			row := g.row(int(w.from))
			// Reading a unit loses nothing of the input's score, and deleting it is an edit.
			by := edit
			if w.unit == none {
				by = lossOf(h.places[w.from].rest - w.score - h.places[p].rest)
			}
			if begun[w.from] {
				lower(row, next, by)
			} else {
				raise(row, next, by)
			}
			begun[w.from] = true
			if w.unit != none {
				readBackwards(all.moves, row, next, w.unit, edit)
				all.closeCycles(meter, row, edit)
			}
		}
	}
}

// readBackwards lowers a row by matching or replacing a unit, and by the moves that read nothing.
func readBackwards(moves []move, row, next []loss, unit int32, edit loss) {
	next = next[:len(row)]
	for i := range moves {
		m := &moves[i]
		replacing := edit
		if m.label == unit {
			replacing = 0
		}
		row[m.from] = min(row[m.from], m.loss+min(next[m.to]+replacing, row[m.to]+edit&m.isStep))
	}
}
