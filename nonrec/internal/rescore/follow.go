package rescore

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
)

// walk is what the edges of one row share.
type walk struct {
	node      forest.Symbol
	state     int32
	base      int     // where its cells begin
	floor     float64 // see row
	threshold float64 // what cannot reach this worth is dropped
	reached   float64 // the highest bound of anything dropped or finished
}

func (w *walk) drops(bound float64) bool {
	if bound >= w.threshold {
		return false
	}
	w.reached = max(w.reached, bound)
	return true
}

// cell is the best score with which a prefix of an edge ends in a state. The
// cells of one prefix form a layer.
type cell struct {
	state int32
	row   int32 // just before a child node: the row to go through, or -1
	score float64
}

// link is one way from a cell to a later one, recorded only to build the result.
type link struct {
	from, to int32
	model    float64         // the model's score on the way
	item     int32           // the child's item that it goes through, or -1
	children []forest.Symbol // the words or the child that it passes
}

// find returns the cell for state in the top layer, which begins at layer, or -1.
func (s *search) find(layer int, state int32) int {
	if i := int(s.place[state]); i >= layer && i < len(s.cells) && s.cells[i].state == state {
		return i
	}
	return -1
}

// merge offers a score to the cell for state in the top layer, and returns that cell.
func (s *search) merge(layer int, state int32, score float64) int32 {
	if i := s.find(layer, state); i < 0 {
		s.place[state] = int32(len(s.cells))
		s.cells = append(s.cells, cell{state: state, row: -1, score: score})
	} else if score > s.cells[i].score {
		s.cells[i].score = score
	}
	return s.place[state]
}

// advance takes cell from into the top layer by a move of the model.
func (s *search) advance(from, layer int, move backoff.Move, words []forest.Symbol) {
	to := s.merge(layer, move.To, s.cells[from].score+move.Score)
	if s.tracing {
		s.trace = append(s.trace, link{from: int32(from), to: to, model: move.Score, item: -1, children: words})
	}
}

func (s *search) read(move backoff.Move, words []forest.Symbol) backoff.Move {
	for _, word := range words {
		step := s.model.Step(move.To, s.letter(word))
		move = backoff.Move{To: step.To, Score: move.Score + step.Score}
	}
	return move
}

// follow pushes the layers of an edge, from left to right, and returns where the last begins.
func (s *search) follow(w *walk, edge int32) (last int) {
	children := s.Children(edge)
	rest := s.rest(edge)
	weight := s.Weight(edge).Score()
	layer := len(s.cells)
	s.cells = append(s.cells, cell{state: w.state, row: -1, score: weight})
	for i := 0; i < len(children) && layer < len(s.cells); {
		bound, to := rest[i], i+1
		if i == 0 {
			bound -= weight // the first cell has it
		}
		if children[i].IsNode() {
			layer = s.enter(w, layer, children[i], bound)
			s.findRows(w, layer, children[i], bound)
			layer = s.cross(w, layer, children[i:to], rest[to])
		} else {
			for to < len(children) && !children[to].IsNode() {
				to++
			}
			layer = s.readRun(w, layer, children[i:to], bound)
		}
		i = to
	}
	return s.leave(w, layer)
}

// The steps below each go through the top layer, push the next, and return where it begins.

func (s *search) readRun(w *walk, layer int, words []forest.Symbol, bound float64) int {
	next, first := len(s.cells), s.letter(words[0])
	s.meter.Spend(next - layer)
	for i := layer; i < next; i++ {
		c := s.cells[i]
		arc, backedOff := s.model.Find(c.state, first)
		if !w.drops(c.score + backedOff + s.gains.OnArc[arc].High + bound) {
			s.meter.Spend(len(words))
			move := backoff.Move{To: s.model.Arcs[arc].To, Score: backedOff + s.model.Arcs[arc].Score}
			s.advance(i, next, s.read(move, words[1:]), words)
		}
	}
	return next
}

// enter forgets the context that child cannot use.
func (s *search) enter(w *walk, layer int, child forest.Symbol, bound float64) int {
	next := len(s.cells)
	s.meter.Spend(2 * (next - layer))
	for i := layer; i < next; i++ {
		at := s.view(s.ahead(child), s.cells[i].state)
		if v := &s.views[at]; !w.drops(s.cells[i].score + v.gain.High + bound) {
			s.advance(i, next, v.short, nil)
		}
	}
	return next
}

// findRows stands apart from cross because deriving a row pushes layers of its own.
func (s *search) findRows(w *walk, layer int, child forest.Symbol, bound float64) {
	for i := layer; i < len(s.cells); i++ {
		r := s.row(child, s.view(s.ahead(child), s.cells[i].state))
		if !w.drops(s.cells[i].score + s.rows[r].lift + bound) {
			s.cells[i].row = r
		}
	}
}

func (s *search) cross(w *walk, layer int, child []forest.Symbol, bound float64) int {
	next := len(s.cells)
	for i := layer; i < next; i++ {
		c := s.cells[i]
		if c.row < 0 {
			continue
		}
		r := s.rows[c.row]
		j := r.from
		for ; j < r.to && !w.drops(c.score+s.items[j].best()+bound); j++ {
			to := s.merge(next, s.items[j].state, c.score+s.items[j].score)
			if s.tracing {
				s.trace = append(s.trace, link{from: int32(i), to: to, model: 0, item: j, children: child})
			}
		}
		s.meter.Spend(1 + int(j-r.from))
	}
	return next
}

// leave forgets the context that nothing after the node can use, and raises the row's floor.
func (s *search) leave(w *walk, layer int) int {
	next := len(s.cells)
	s.meter.Spend(1 + 2*(next-layer))
	for i := layer; i < next; i++ {
		at := s.view(s.after(w.node), s.cells[i].state)
		v, score := &s.views[at], s.cells[i].score
		if w.drops(score + v.gain.High) {
			continue
		}
		w.reached = max(w.reached, score+v.gain.High)
		if floor := score + v.gain.Low; floor > w.floor {
			w.floor, w.threshold = floor, floor-s.slack-rounding(floor)
		}
		s.advance(i, next, v.short, nil)
	}
	return next
}
