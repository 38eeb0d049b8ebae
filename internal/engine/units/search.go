package units

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Source is an input, prepared for graphs of one spelling.
type Source interface {
	// read makes a pass, and leaves the column of the input's end open.
	read(p *pass)
	// ceiling is a score that no path of the input passes.
	ceiling() float64
	positions() int
	fillGuide(*budget.Meter, *Graph, *guide)
	// Stride is about what one wrong unit costs, and so the scale of beams and margins.
	Stride() float64
}

// Sentence is a path of the automaton. Score is the sum of the automaton's part and Input.
type Sentence struct {
	Words        []int32
	Score, Input float64
}

// Search asks about one input under one graph. Its methods stop by their meter.
type Search struct {
	Graph  *Graph
	Source Source
	Meter  *budget.Meter
	// Known is the best sentence found so far, or nil. It outlasts the end of the budget.
	Known *Sentence
	// Tokens, unless nil, counts the tokens of all passes.
	Tokens *int

	made  int
	guide *guide
}

// Ceiling returns a score that no path passes.
func (s *Search) Ceiling() float64 {
	if s.Graph.gains {
		return math.Inf(1)
	}
	ceiling := s.Source.ceiling() + s.Graph.nodes[s.Graph.start].potential
	if s.guide != nil {
		ceiling -= float64(s.guide.row(0)[s.Graph.start]) / lossPerNat
	}
	return ceiling
}

// Widen returns the next beam or margin. The last is infinite.
func (s *Search) Widen(width float64) float64 {
	// Past this many wrong units so little is pruned that doubling again only repeats work.
	const mostStrides = 16
	if width >= mostStrides*s.Source.Stride() {
		return math.Inf(1)
	}
	return 2 * width
}

// Best returns the best sentence, or nil if there is none.
func (s *Search) Best() *Sentence {
	if s.Graph.gains {
		s.findBest(semiring.Zero(), math.Inf(1))
		return s.Known
	}
	for beam := s.Source.Stride(); s.findBest(semiring.Zero(), beam); beam = s.Widen(beam) {
		// Whatever the beam dropped was that far below the ceiling.
		if math.IsInf(beam, 1) || s.Known != nil && s.Known.Score >= s.Ceiling()-beam {
			return s.Known
		}
		if s.Known != nil {
			if s.findBest(s.Known.Score, math.Inf(1)) {
				return s.Known
			}
			break
		}
	}
	// With a guide the ceiling is hardly above the best score, so the floor is lowered from there.
	const firstStrides = 1.0 / 16
	for margin := firstStrides * s.Source.Stride(); ; margin = s.Widen(margin) {
		floor := s.Ceiling() - margin
		if s.Known != nil {
			floor = max(floor, s.Known.Score)
		}
		s.findBest(floor, math.Inf(1))
		if math.IsInf(margin, 1) || s.Known != nil && s.Known.Score >= floor {
			return s.Known
		}
	}
}

func (s *Search) findBest(floor, beam float64) (finished bool) {
	return s.run(&pass{floor: floor, beam: beam}, func(p *pass, end token) {
		if s.Known != nil && end.score <= s.Known.Score {
			return
		}
		s.Known = &Sentence{Score: end.score, Input: end.input}
		for h := end.history; h != none; h = p.histories[h].earlier {
			s.Known.Words = append(s.Known.Words, p.histories[h].word)
		}
		slices.Reverse(s.Known.Words)
	})
}

// KBest returns the k best distinct sentences, or all if there are fewer.
func (s *Search) KBest(k int) []Sentence {
	best := s.Best()
	switch {
	case best == nil:
		return nil
	case k == 1:
		return []Sentence{*best}
	}
	for margin := s.Source.Stride(); ; {
		// A trellis also has paths from beyond its margin, and those tell how wide the next must be.
		t := s.Within(best.Score, margin)
		sentences := t.Sentences(k, semiring.Zero())
		t.release()
		switch needed := best.Score - sentences[len(sentences)-1].Score; {
		case math.IsInf(margin, 1) || len(sentences) == k && needed <= margin+tolerance(best.Score):
			return sentences
		case len(sentences) == k:
			margin = min(needed, s.Widen(margin))
		default:
			margin = s.Widen(margin)
		}
	}
}

// All returns the trellis of every path.
func (s *Search) All() *Trellis { return s.Within(0, math.Inf(1)) }

// Total returns the logarithm of the summed weights of all paths. The source must allow no edits.
func (s *Search) Total() float64 {
	total := semiring.Zero()
	s.run(&pass{floor: semiring.Zero(), beam: math.Inf(1), sums: true}, func(_ *pass, end token) {
		total = semiring.Log.Plus(total, end.score)
	})
	return total
}

// Within returns a trellis with every path that is within margin of best, the best score.
func (s *Search) Within(best, margin float64) *Trellis {
	return s.record(best-margin, math.Inf(1), margin)
}

// reaching returns a trellis whose best path has at least the given score, if any path has.
// On a long input it is far smaller than that of Within.
func (s *Search) reaching(score float64) *Trellis {
	for beam := s.Source.Stride(); ; beam = s.Widen(beam) {
		t := s.record(score, beam, 0)
		if len(t.ends) > 0 || math.IsInf(beam, 1) {
			return t
		}
		t.release()
	}
}

func (s *Search) record(floor, beam, margin float64) *Trellis {
	for {
		t := newTrellis(s.Graph, s.Meter, margin+tolerance(floor))
		addEnd := func(p *pass, end token) { t.ends = append(t.ends, p.first+p.find(end.node, end.last)) }
		if s.run(&pass{floor: floor, beam: beam, trellis: t}, addEnd) {
			return t
		}
		t.release()
	}
}

// tolerance is more than rounding can change a score, whatever the order of its terms.
func tolerance(score float64) float64 {
	const relative = 1e-10
	if math.IsInf(score, 0) {
		return relative
	}
	return relative * (1 + math.Abs(score))
}

// run makes a pass, and calls atEnd with each token that has read the whole input and a whole sentence.
// Once the passes have cost a good part of what a guide would, it gives up, makes the guide and returns false.
func (s *Search) run(p *pass, atEnd func(*pass, token)) (finished bool) {
	p.Graph = s.Graph
	p.meter = s.Meter
	p.floor -= tolerance(p.floor)
	if p.gains {
		p.floor = semiring.Zero()
		p.beam = math.Inf(1)
	}
	p.guide = s.guide
	p.allowed = s.allowance(p)
	p.scratch = s.Graph.borrow(len(p.nodes))
	p.begin(s.Source.ceiling())
	s.Source.read(p)
	for i := p.newest(p.end); i != none; i = p.tokens[i].sibling {
		atEnd(p, p.tokens[i])
	}
	finished = !p.abandoned
	p.recycle(p.close())
	s.made += p.made
	if s.Tokens != nil {
		*s.Tokens += p.made
	}
	s.Graph.scratch.Put(p.scratch)
	if !finished {
		s.makeGuide()
	}
	return finished
}

func (s *Search) makeGuide() {
	g, _ := s.Graph.guides.Get().(*guide)
	if g == nil || cap(g.losses) < s.cells() {
		// The next input may be somewhat longer.
		room := min(s.cells()+s.cells()/2, mostCells)
		s.Meter.Reserve(int64(room) * bytesPerCell)
		g = &guide{losses: make([]loss, room)}
	}
	g.nodes = len(s.Graph.shapes)
	s.Source.fillGuide(s.Meter, s.Graph, g)
	s.guide = g
}

// Release lets other searches reuse this one's storage. It may still be used afterwards.
func (s *Search) Release() {
	if s.guide != nil {
		s.Graph.guides.Put(s.guide)
		s.guide = nil
	}
}

const (
	bytesPerCell = 4
	// mostCells keeps a guide to 128 MB.
	mostCells = 32 << 20
	// fewTokens take less time than laying out a graph.
	fewTokens = 2000
)

func (s *Search) cells() int { return s.Source.positions() * len(s.Graph.shapes) }

// allowance returns how many tokens a pass may make before a guide is the better way.
func (s *Search) allowance(p *pass) int {
	prunes := !semiring.IsZero(p.floor) || !math.IsInf(p.beam, 1)
	if s.guide != nil || !prunes || s.cells() > mostCells {
		return math.MaxInt
	}
	// A search that has cost half a guide will mostly cost more than as much again.
	return max(fewTokens, s.cells()/cellsPerToken/2) - s.made
}
