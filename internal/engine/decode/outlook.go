package decode

import (
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/semiring"
)

// records are the scores that a path must meet. Minus infinity asks nothing.
type records struct {
	// opening is by way and position: for a word that begins there.
	opening [openings][]float64
	end     float64
}

func newRecords(frames int) *records {
	r := &records{end: semiring.Zero()}
	for way := range r.opening {
		r.opening[way] = semiring.Zeros(frames)
	}
	return r
}

// outlook bounds what a token can still add to its score, less the records on its way. Position t is before frame t.
type outlook struct {
	layers int
	// root is by position, for a token at the root that repeats no label.
	root []float64
	// The others are by position and height. Height 0 is the node right after a word.
	fresh    []float64 // if the token does not repeat its label
	stepping []float64 // if it reads a new label within its word
	anyLabel []float64 // whichever its last label is
}

func (o *outlook) at(values []float64, position int) []float64 {
	return values[position*o.layers : (position+1)*o.layers]
}

// lookAhead fills in the outlook by the promises of a tree, and by the records unless they are nil.
func (s *Search) lookAhead(t *Tree, r *records) {
	o := &s.outlook
	end := t.model.end(backoff.Root)
	if r != nil {
		end -= r.end
	}
	o.root[s.frames] = end
	buffer.Fill(o.at(o.fresh, s.frames), end)
	buffer.Fill(o.at(o.anyLabel, s.frames), end)
	// byLabel is by height and last label, for the position after the frame in hand.
	byLabel := make([]float64, o.layers*s.width)
	buffer.Fill(byLabel, end)
	for frame := s.frames - 1; frame >= 0; frame-- {
		s.meter.Spend(1 + len(byLabel)/cellsPerUnit)
		row := s.row(frame)
		for height := range o.layers {
			layer := byLabel[height*s.width:][:len(row)]
			for label, score := range row {
				layer[label] += score
			}
		}
		var opens [openings]float64
		for way := range opens {
			opens[way] = s.bestOpening(t.first[way], byLabel)
			if r != nil {
				opens[way] = min(opens[way], -r.opening[way][frame])
			}
		}
		s.lookAheadFrom(frame, opens, byLabel)
	}
}

// cellsPerUnit is how many cells of the outlook are one unit of work.
const cellsPerUnit = 16

// bestOpening bounds the words that begin in a frame. byLabel includes that frame's scores.
func (s *Search) bestOpening(words opening, byLabel []float64) float64 {
	best, ofLonger := semiring.Zero(), semiring.Zero()
	for height := len(words.promises) - 1; height >= 0; height-- {
		// More room is never worse, so a length matters only if it promises more than all longer ones.
		if promise := words.promises[height]; promise > ofLonger {
			ofLonger = promise
			best = max(best, promise+highest(byLabel[height*s.width:], words.labels))
		}
	}
	return best
}

// lookAheadFrom moves byLabel, which includes the frame's scores, to the position before the frame.
func (s *Search) lookAheadFrom(frame int, opens [openings]float64, byLabel []float64) {
	t, o := s.tree, &s.outlook
	row := s.row(frame)
	pause := highest(row, t.separators)
	o.root[frame] = max(max(row[blank], pause)+o.root[frame+1], opens[plain], opens[marked])
	fresh := o.at(o.fresh, frame)
	stepping := o.at(o.stepping, frame)
	anyLabel := o.at(o.anyLabel, frame)
	fresh[0] = max(byLabel[blank], pause+o.root[frame+1], opens[marked])
	stepping[0] = semiring.Zero()
	for height := 1; height < o.layers; height++ {
		below := height - 1
		if height == tallest {
			below = height
		}
		stepping[height] = highest(byLabel[below*s.width:], t.later)
		fresh[height] = max(fresh[height-1], byLabel[height*s.width+blank], stepping[height])
	}
	for height, floor := range fresh {
		layer := byLabel[height*s.width:][:s.width]
		top := floor
		for label, value := range layer {
			if value < floor {
				layer[label] = floor
			} else if value > top {
				top = value
			}
		}
		anyLabel[height] = top
	}
}

func highest(values []float64, labels []int32) float64 {
	best := semiring.Zero()
	for _, label := range labels {
		if value := values[label]; value > best {
			best = value
		}
	}
	return best
}
