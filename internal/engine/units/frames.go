package units

import (
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/semiring"
)

// Frames is a CTC matrix as a source. Position t lies before frame t.
type Frames struct {
	spelling *Spelling
	width    int
	scores   []float64 // by frame and label
	// loudest is each frame's best score but for the blank's, and rest the best sum from each position on.
	loudest, rest []float64
}

// NewFrames takes the columns that a spelling of [SpellLabels] uses.
func NewFrames(m *ctc.Matrix, spelling *Spelling) *Frames {
	frames := m.Frames()
	f, _ := spelling.frames.Get().(*Frames)
	if f == nil {
		f = &Frames{spelling: spelling, width: len(spelling.columns)}
	}
	f.scores = buffer.Resize(f.scores, frames*f.width)
	f.loudest = buffer.Resize(f.loudest, frames)
	f.rest = buffer.Resize(f.rest, frames+1)
	f.rest[frames] = 0
	for t := frames - 1; t >= 0; t-- {
		row := f.row(t)
		m.Gather(row, t, spelling.columns)
		loudest := semiring.Zero()
		for _, score := range row[blank+1:] {
			if score > loudest {
				loudest = score
			}
		}
		f.loudest[t] = loudest
		f.rest[t] = f.rest[t+1] + max(f.loudest[t], row[blank])
	}
	return f
}

// Release lets the next matrix reuse the storage. f must not be used afterwards.
func (f *Frames) Release() { f.spelling.frames.Put(f) }

func (f *Frames) row(t int) []float64 { return f.scores[t*f.width : (t+1)*f.width] }

func (f *Frames) ceiling() float64 { return f.rest[0] }

func (f *Frames) positions() int { return len(f.rest) }

// Stride is about what a trained recogniser charges for a label that it did not see.
func (f *Frames) Stride() float64 { return 10 }

func (f *Frames) read(p *pass) {
	if semiring.IsZero(f.ceiling()) {
		return // some frame has only labels that spell nothing
	}
	for t, loudest := range f.loudest {
		row := f.row(t)
		cutoff := max(p.floor-f.rest[t+1], p.best+max(loudest, row[blank])-p.beam)
		// Links serve only to read a new label, which in most frames few tokens can afford.
		if semiring.IsZero(loudest) {
			p.waiting = len(p.tokens)
		} else {
			p.followLinks(cutoff-loudest, 0)
		}
		before := p.close()
		p.open(t+1, cutoff, f.rest[t+1])
		for i := range before.tokens {
			from := &before.tokens[i]
			id := before.first + int32(i)
			promise := from.score + p.nodes[from.node].potential
			if i < before.waiting {
				p.offer(from, id, from.node, blank, row[blank])
				if from.last != blank && promise+row[from.last] > cutoff {
					p.offer(from, id, from.node, from.last, row[from.last])
				}
			}
			if promise+loudest <= cutoff {
				continue
			}
			for _, s := range p.stepsOf(from.node) {
				if promise+row[s.label] > cutoff && s.label != from.last {
					p.offer(from, id, s.to, s.label, row[s.label])
				}
			}
		}
		p.recycle(before)
	}
	p.followLinks(p.floor, 0)
}
