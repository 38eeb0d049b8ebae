package rescore

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// search finds every derivation that scores within slack of the best.
//
// The worth of a partial derivation, given the rest of the sentence, is its
// score plus the gain of the state it ends in (see [backoff.Gains]). A row
// drops a derivation only if its highest possible worth is more than slack
// below the lowest possible worth of another: then the other does better in
// every sentence, and nothing needs to be known about the rest of the forest.
type search struct {
	*problem
	gains *backoff.Gains
	meter *budget.Meter
	slack float64
	pruning

	rows  []row
	items []item
	plain []int32 // by node: its row for the empty context

	views       []view
	viewIndex   memo
	ranking     []ranked  // each node's edges, highest bound first
	bounds      []float64 // see rest
	firstBound  []int32   // by edge, and one more
	before      []float64 // see bestBefore
	beforeIndex table.Table

	cells    []cell  // a stack of layers, for the edges being followed
	place    []int32 // by state: its latest cell
	finished []cell  // a stack, for the rows being derived
	depth    int
	deadline int64 // in units of work
	tracing  bool
	trace    []link
}

// pruning is the only source of search errors.
type pruning struct {
	maxGain      float64 // assumed of any context before words that are not known yet
	maxLaterGain float64 // assumed on the words after a known one
	width        int     // the most edges tried, and items kept, for one row
}

func noPruning() pruning {
	return pruning{maxGain: math.Inf(1), maxLaterGain: math.Inf(1), width: math.MaxInt}
}

// row holds the derivations of one node from one state.
type row struct {
	state    int32
	from, to int32   // its items, by falling best()
	floor    float64 // the worth that its best derivation has at least, whatever follows
	lift     float64
}

// item is the best score of a row's derivations that end in one state.
type item struct {
	state       int32
	score, gain float64
}

func (it item) best() float64 { return it.score + it.gain }

func newSearch(p *problem, meter *budget.Meter, slack float64, cut pruning) *search {
	s := &search{
		problem: p, gains: p.model.Gains(cut.maxLaterGain), meter: meter, slack: slack, pruning: cut, viewIndex: p.newMemo(),
		plain: make([]int32, p.NumNodes()), ranking: make([]ranked, p.NumEdges()),
		firstBound: make([]int32, p.NumEdges()+1), place: make([]int32, p.model.NumStates()),
	}
	for e := range int32(p.NumEdges()) {
		s.firstBound[e+1] = s.firstBound[e] + int32(len(p.Children(e))) + 1
	}
	s.bounds = make([]float64, s.firstBound[p.NumEdges()])
	return s
}

// prepare ranks the edges of every node and derives its row for the empty context, children first.
// It stops at once if its work passes what pace allows for the edges reached so far.
func (s *search) prepare(pace func(edges int32) int64) {
	spent := s.meter.Spent()
	for v := range forest.Symbol(s.NumNodes()) {
		_, edges := s.Edges(v)
		s.deadline = spent + pace(edges)
		s.rankEdges(v)
		s.plain[v] = s.row(v, s.view(s.ahead(v), backoff.Root))
	}
	s.deadline = math.MaxInt64
}

func (s *search) itemsOf(row int32) []item { return s.items[s.rows[row].from:s.rows[row].to] }

// row returns the row for a view ahead of node, deriving it the first time.
func (s *search) row(node forest.Symbol, view int32) int32 {
	if s.views[view].row < 0 {
		state := s.views[view].short.To
		short := s.view(s.ahead(node), state)
		if s.views[short].row < 0 {
			r := s.derive(node, state)
			s.views[short].row = r
		}
		s.views[view].row = s.views[short].row
	}
	return s.views[view].row
}

func (s *search) derive(node forest.Symbol, state int32) int32 {
	s.depth++
	if s.depth > maxDepth {
		stopTooDeep()
	}
	if s.meter.Spent() > s.deadline {
		budget.Stop(&budget.Error{Kind: budget.Work, Message: "the search is too slow to end within the work budget"})
	}
	base := len(s.finished)
	w := s.followEdges(node, state, func(_ int32, last int) {
		s.finished = append(s.finished, s.cells[last:]...)
	})
	r := s.store(&w, s.finished[base:])
	s.finished = s.finished[:base]
	s.depth--
	return r
}

// maxDepth keeps the recursion over nodes inside Go's stack limit.
const maxDepth = 250_000

func stopTooDeep() {
	budget.Stop(budget.TooLarge(fmt.Sprintf("rescoring is limited to forests about %d rules deep; split the input",
		maxDepth)))
}

// followEdges follows the edges of node that can matter from state. For each
// that gets to its end it calls visit, with the start of the last layer of cells.
func (s *search) followEdges(node forest.Symbol, state int32, visit func(edge int32, last int)) walk {
	w, gain := s.newWalk(node, state), s.gainBefore(s.ahead(node), state)
	from, to := s.Edges(node)
	followed := 0
	for _, r := range s.ranking[from:to] {
		if r.bound+gain < w.threshold || followed == s.width {
			break
		}
		// follow would drop this edge too, but most edges end here.
		s.meter.Spend(1)
		if r.letter >= 0 && r.bound+s.gainOn(r.letter, state) < w.threshold {
			continue
		}
		followed++
		if last := s.follow(&w, r.edge); last < len(s.cells) {
			visit(r.edge, last)
		}
		s.cells, s.trace = s.cells[:w.base], s.trace[:0]
	}
	return w
}

// maxScore is where a float64 has only two decimals left for the model's scores.
const maxScore = 1e14

// store makes a row of the best finished cell for each state that can still win.
func (s *search) store(w *walk, finished []cell) int32 {
	for _, c := range finished {
		s.merge(w.base, c.state, c.score)
	}
	from := len(s.items)
	for _, c := range s.cells[w.base:] {
		if it := (item{
			state: c.state, score: c.score, gain: s.gainBefore(s.after(w.node), c.state),
		}); it.best() >= w.threshold {
			s.items = append(s.items, it)
		}
	}
	s.cells = s.cells[:w.base]
	slices.SortFunc(s.items[from:], func(a, b item) int {
		return cmp.Or(cmp.Compare(b.best(), a.best()), cmp.Compare(a.state, b.state))
	})
	s.items = s.items[:from+min(len(s.items)-from, s.width)]
	s.meter.Spend(len(finished) + storeCost*(1+len(s.items)-from))
	if !(math.Abs(w.floor) < maxScore) {
		budget.Stop(budget.TooLarge(fmt.Sprintf("rescoring is limited to scores between %g and %g; "+
			"scale the scores down", -maxScore, maxScore)))
	}
	r := row{state: w.state, from: int32(from), to: int32(len(s.items)), floor: w.floor}
	if w.state != backoff.Root {
		r.lift = s.lift(s.items[from:], s.plain[w.node])
	}
	s.rows = append(s.rows, r)
	return int32(len(s.rows) - 1)
}

func (s *search) newWalk(node forest.Symbol, state int32) walk {
	return walk{node: node, state: state, base: len(s.cells), floor: semiring.Zero(), threshold: semiring.Zero()}
}
