package rescore

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// view is a state of the model just before one of a set of letters.
type view struct {
	short backoff.Move  // where it may back off to at once
	gain  backoff.Range // of the state itself
	row   int32         // if the set is ahead of a node: its row for short.To, or -1 until needed
}

// view returns an index into s.views.
func (s *search) view(set, state int32) int32 {
	if i := s.viewIndex.get(set, state); i >= 0 {
		return i
	}
	v := view{row: -1}
	if state != backoff.Root {
		back := s.model.Back(state)
		shorter := s.view(set, back.To)
		var extended bool
		v.gain, extended = s.gains.Before(state, s.sets.At(set), s.views[shorter].gain)
		if extended {
			v.short.To = state
			v.gain = v.gain.AtMost(s.maxGain)
		} else {
			v.short = s.views[shorter].short
			v.short.Score += back.Score
		}
	}
	s.meter.Spend(storeCost)
	s.views = append(s.views, v)
	return s.viewIndex.put(set, state, len(s.views)-1)
}

func (s *search) gainBefore(set, state int32) float64 {
	i := s.view(set, state)
	return s.views[i].gain.High
}

func (s *search) gainOn(letter, state int32) float64 {
	arc, backedOff := s.model.Find(state, letter)
	return backedOff + s.gains.OnArc[arc].High
}

// rest returns, for each position in an edge, an upper bound on the worth of
// the children from there on, entered without context. Position 0 includes the
// edge's own weight. Positions inside a run of words are not used.
func (s *search) rest(edge int32) []float64 { return s.bounds[s.firstBound[edge]:s.firstBound[edge+1]] }

// rankEdges bounds and ranks the edges of a node whose children have their rows
// for the empty context. Rough bounds come first; the edges that they cannot
// rule out are then tried, which gives tight ones for all later rows.
func (s *search) rankEdges(node forest.Symbol) {
	from, to := s.Edges(node)
	ranking := s.ranking[from:to]
	for e := from; e < to; e++ {
		ranking[e-from] = ranked{edge: e, letter: s.firstLetter(e), bound: s.estimate(node, e)}
	}
	if len(ranking) == 1 {
		return
	}
	slices.SortFunc(ranking, bestFirst)
	w := s.newWalk(node, backoff.Root)
	for i := range min(len(ranking), s.width) {
		r := &ranking[i]
		if r.bound < w.threshold {
			break
		}
		w.reached = semiring.Zero()
		s.follow(&w, r.edge)
		s.cells = s.cells[:w.base]
		r.bound = min(r.bound, w.reached)
		s.rest(r.edge)[0] = r.bound
	}
	slices.SortFunc(ranking, bestFirst)
}

type ranked struct {
	edge   int32
	letter int32 // that the edge begins with, or -1
	bound  float64
}

func (s *search) firstLetter(edge int32) int32 {
	if children := s.Children(edge); len(children) > 0 && !children[0].IsNode() {
		return s.letter(children[0])
	}
	return -1
}

func bestFirst(a, b ranked) int {
	switch {
	case a.bound > b.bound:
		return -1
	case a.bound < b.bound:
		return 1
	}
	return cmp.Compare(a.edge, b.edge)
}

// estimate fills in the rest of an edge from right to left, assuming the best at every joint.
func (s *search) estimate(node forest.Symbol, edge int32) float64 {
	children, rest := s.Children(edge), s.rest(edge)
	s.meter.Spend(1 + 2*len(children))
	for to := len(children); to > 0; {
		from := to - 1
		switch child := children[from]; {
		case !child.IsNode():
			for from > 0 && !children[from-1].IsNode() {
				from--
			}
			next := s.after(node)
			if to < len(children) {
				next = s.ahead(children[to])
			}
			move := s.read(backoff.Move{}, children[from:to])
			rest[from] = move.Score + s.gainBefore(next, move.To)
		case to < len(children) && !children[to].IsNode():
			rest[from] = s.bestBefore(child, s.letter(children[to]))
		default:
			rest[from] = s.items[s.rows[s.plain[child]].from].best()
		}
		rest[from] += rest[to]
		to = from
	}
	rest[0] += s.Weight(edge).Score()
	return rest[0]
}

// bestBefore bounds the worth of a node that is entered without context and followed by letter.
func (s *search) bestBefore(node forest.Symbol, letter int32) float64 {
	i, added := s.beforeIndex.Insert(table.Key(int32(node), letter), int32(len(s.before)))
	if added {
		best := semiring.Zero()
		for _, it := range s.itemsOf(s.plain[node]) {
			if it.best() <= best {
				break
			}
			s.meter.Spend(1)
			best = max(best, it.score+s.gainOn(letter, it.state))
		}
		s.before = append(s.before, best)
	}
	return s.before[i]
}

// lift bounds what a row gains over the same node's row for the empty context, whatever follows.
func (s *search) lift(items []item, plain int32) float64 {
	base := len(s.cells)
	for _, it := range s.itemsOf(plain) {
		s.merge(base, it.state, it.score)
	}
	lift := semiring.Zero()
	for _, it := range items {
		gain := it.best() - s.rows[plain].floor
		if twin := s.find(base, it.state); twin >= 0 {
			gain = min(gain, it.score-s.cells[twin].score)
		}
		lift = max(lift, gain)
	}
	s.meter.Spend(len(s.cells) - base)
	s.cells = s.cells[:base]
	return lift
}
