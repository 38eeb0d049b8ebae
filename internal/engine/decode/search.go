package decode

import (
	"math"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

const (
	// firstBeam and firstWidth bound the first guess, in score (more if the model is scaled up) and in tokens
	// for each sentence wanted. It only has to set fair records, and each later guess widens both.
	firstBeam, firstWidth   = 12, 32
	beamGrowth, widthGrowth = 2, 16
	// slack is more than rounding can change a comparison with a record, whose worths are float32.
	slack = 1e-3
)

// Sentence is a sequence of words, with the score of its best alignment and the model's.
type Sentence struct {
	Words []int32
	Score float64
}

// Search decodes one matrix. Its methods stop by their meter.
type Search struct {
	// Best has the best sentences found so far, best first. It outlasts the end of a budget.
	Best []Sentence
	// Proved says that no other sentence is better than the last of Best, and that none is missing.
	Proved bool
	// Ceiling is a score that no sentence passes.
	Ceiling float64
	// Tokens counts the tokens of all passes.
	Tokens int

	tree          *Tree
	meter         *budget.Meter
	k             int
	frames, width int
	scores        []float64 // by frame and label, with one more row of impossible ones
	outlook       outlook
	records       *records
	beam          float64
	most          int // tokens in a frame
}

// NewSearch prepares a search for the k best distinct sentences, and makes a first guess at them.
func NewSearch(meter *budget.Meter, t *Tree, m *ctc.Matrix, k int) *Search {
	const largestK = math.MaxInt32 / firstWidth
	frames, width := m.Frames(), len(t.columns)
	layers := t.height + 1
	s := &Search{
		tree:    t,
		meter:   meter,
		k:       k,
		frames:  frames,
		width:   width,
		records: newRecords(frames),
		beam:    firstBeam * max(1, math.Abs(t.model.Scale)),
		most:    firstWidth * min(k, largestK),
	}
	meter.Reserve(int64(8 * frames * (width + 3*layers)))
	s.scores = semiring.Zeros((frames + 1) * width)
	for frame := range frames {
		m.Gather(s.row(frame), frame, t.columns)
	}
	s.outlook = outlook{
		layers:   layers,
		root:     make([]float64, frames+1),
		fresh:    make([]float64, (frames+1)*layers),
		stepping: make([]float64, frames*layers),
		anyLabel: make([]float64, (frames+2)*layers),
	}
	s.Ceiling = m.Greedy().Score + t.model.ceiling(frames) + slack
	s.guess()
	if len(s.Best) == 0 && !s.Proved { // every token ended within a word
		s.guess()
	}
	return s
}

func (s *Search) row(frame int) []float64 { return s.scores[frame*s.width : (frame+1)*s.width] }

// Prove tries proofs and guesses in turn, each with more room than the last, until the sentences are proved.
func (s *Search) Prove(meter *budget.Meter) {
	s.meter = meter
	for !s.Proved {
		if !semiring.IsZero(s.records.end) {
			s.tryProof()
		}
		if s.Proved {
			return
		}
		before := s.Best
		s.guess()
		if len(before) == s.k && !isBetter(s.Best, before) {
			s.most = math.MaxInt32 // guessing has done what it can, so the proof gets the rest of the budget
		}
	}
}

// guess makes a pass within a beam, to find good sentences and set records.
func (s *Search) guess() {
	s.lookAhead(s.tree.guide, nil)
	p := newPass(s, s.tree.guide, semiring.Zero(), s.beam)
	for frame := range s.frames {
		p.read(frame)
	}
	s.take(p)
	s.beam *= beamGrowth
	s.most = min(s.most*widthGrowth, math.MaxInt32)
}

// tryProof makes a pass that only the records prune. It gives up if they leave too many tokens.
func (s *Search) tryProof() {
	s.lookAhead(s.tree, s.records)
	p := newPass(s, s.tree, -slack, math.Inf(1))
	for frame := range s.frames {
		p.read(frame)
		if p.narrowed {
			return
		}
	}
	s.take(p)
}

func (s *Search) take(p *pass) {
	found := p.sentences()
	s.Proved = !p.narrowed
	if s.Proved || isBetter(found, s.Best) {
		s.Best = found
	}
	if len(s.Best) == s.k {
		s.records.end = s.Best[s.k-1].Score
	}
}

// isBetter compares lists by their first sentences, and then by their length and their last.
func isBetter(list, other []Sentence) bool {
	switch {
	case len(list) == 0 || len(other) == 0:
		return len(list) > 0
	case list[0].Score != other[0].Score:
		return list[0].Score > other[0].Score
	case len(list) != len(other):
		return len(list) > len(other)
	}
	return list[len(list)-1].Score > other[len(other)-1].Score
}
