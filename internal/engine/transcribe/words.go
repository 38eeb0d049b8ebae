package transcribe

import (
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

// stretch is an arc under way: a word, or with no text the gap after one.
type stretch struct {
	from, text, last int32
	// separated says of a gap that a word may begin without a mark of its own.
	separated bool
}

// progress is the best alignment of a stretch.
type progress struct {
	stretch
	score float64 // since the state that it is from
	loss  float64 // since the start
}

// edge names the state before or after a word, among those of a frame, by the word's first or last label.
type edge struct {
	column int32
	ends   bool
}

// wordBuilder carries the stretches across one frame after another.
type wordBuilder struct {
	*timed
	texts  texts
	frame  int
	next   []progress
	places map[stretch]int // in next
	edges  map[edge]int32
}

// Words returns a lattice that has, for each alignment within beam of the best, a path with its words
// and at least its score. Each path is some alignment. A word's arc lasts from its first label to its
// last, and the gaps are empty arcs. It may have dead ends. Its size can grow exponentially with the beam.
func Words(meter *budget.Meter, m *ctc.Matrix, beam float64) *lattice.Lattice {
	b := &wordBuilder{timed: newTimed(m), places: map[stretch]int{}, edges: map[edge]int32{}}
	live := []progress{{stretch: stretch{from: b.Start, last: noColumn, separated: true}}}
	for frame, choices := range choicesWithin(meter, m, beam) {
		b.frame = frame
		clear(b.places)
		clear(b.edges)
		for _, p := range live {
			for _, c := range choices {
				if p.loss+c.loss > beam {
					break
				}
				meter.Spend(workOfStep)
				b.advance(p, c)
			}
		}
		b.endWords(meter)
		live, b.next = b.next, live[:0]
	}
	for _, p := range live {
		if p.text == emptyText {
			b.Final[p.from] = max(b.Final[p.from], p.score)
		}
	}
	return b.Lattice
}

// advance takes a stretch through a column of the frame.
func (b *wordBuilder) advance(p progress, c choice) {
	piece := b.matrix.Alphabet().Piece(int(c.column))
	inGap := p.text == emptyText
	switch {
	case c.column == p.last && inGap && piece.Text != "":
		return // the word goes on, in a stretch of its own
	case c.column == p.last:
	case !inGap && piece.Separates:
		return // the gap after the word takes this
	case !inGap:
		p.text = b.texts.add(p.text, piece)
	case piece.Text == "":
		p.separated = p.separated || piece.Separates
	case p.separated || piece.Separates:
		begin := b.stateAt(edge{column: c.column})
		b.addArc(p.from, begin, "", p.score, p.loss)
		p = progress{stretch: stretch{from: begin, text: b.texts.add(emptyText, piece)}, loss: p.loss}
	default:
		return
	}
	p.last = c.column
	p.score += b.matrix.At(b.frame, int(c.column))
	p.loss += c.loss
	b.keep(p)
}

// endWords gives an arc to each word that has a label in this frame, and opens the gap after it.
func (b *wordBuilder) endWords(meter *budget.Meter) {
	for _, p := range b.next {
		if p.text == emptyText || b.matrix.Alphabet().Piece(int(p.last)).Text == "" {
			continue
		}
		word := b.texts.spell(p.text)
		meter.Spend(workOfStep + len(word))
		end := b.stateAt(edge{column: p.last, ends: true})
		b.addArc(p.from, end, word, p.score, p.loss)
		b.keep(progress{stretch: stretch{from: end, last: p.last}, loss: p.loss})
	}
}

func (b *wordBuilder) stateAt(e edge) int32 {
	state, made := b.edges[e]
	if !made {
		frame := b.frame
		if e.ends {
			frame++
		}
		state = b.addState(frame)
		b.edges[e] = state
	}
	return state
}

func (b *wordBuilder) keep(p progress) {
	at, seen := b.places[p.stretch]
	if !seen {
		b.places[p.stretch] = len(b.next)
		b.next = append(b.next, p)
		return
	}
	b.next[at].score = max(b.next[at].score, p.score)
	b.next[at].loss = min(b.next[at].loss, p.loss)
}
