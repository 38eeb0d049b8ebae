// Package transcribe reads a matrix with no vocabulary: whatever its labels spell is a word. It
// gives the best sentences, sums over alignments, and lattices of words or labels within a beam.
package transcribe

import (
	"cmp"
	"math"
	"slices"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/heap"
)

// Sentence is a text with the score of its best alignment.
type Sentence struct {
	Words []string
	Score float64
}

// choice is a column of a frame, and how far it scores below the frame's best.
type choice struct {
	column int32
	loss   float64
}

// place is all of an alignment's beginning that bears on its text.
type place struct {
	frame, text, last int32
}

// branch is an alignment that takes, at a place, the choice of some rank, and then always the first.
type branch struct {
	place
	rank int32
	loss float64 // up to the place
}

// lister enumerates alignments by rising loss. As the rest of the matrix can always be read
// at no loss, the first to come to a place is the best there, and later ones can stop.
type lister struct {
	meter    *budget.Meter
	matrix   *ctc.Matrix
	texts    texts
	choices  [][]choice // by frame, best first
	branches heap.Max[branch]
	reached  map[place]bool
}

// Best returns the k distinct sentences with the best alignments, or all if there are fewer. The first is the greedy
// text. For more than one, it sorts each frame and then takes time in proportion to k times the frames.
func Best(meter *budget.Meter, m *ctc.Matrix, k int) []Sentence {
	greedy := m.Greedy()
	if k <= 1 || m.Frames() == 0 {
		return []Sentence{{Words: greedy.Words, Score: greedy.Score}}
	}
	l := &lister{meter: meter, matrix: m, choices: choicesWithin(meter, m, math.Inf(1)), reached: map[place]bool{}}
	l.branches.Push(0, branch{place: place{last: noColumn}})
	var best []Sentence
	listed := map[int32]bool{}
	for len(best) < k && l.branches.Len() > 0 {
		end, loss, fresh := l.follow(l.branches.Pop())
		if text := l.texts.trimmed(end); fresh && !listed[text] {
			listed[text] = true
			best = append(best, Sentence{Words: l.texts.words(text), Score: greedy.Score - loss})
		}
	}
	return best
}

// follow goes along a branch to the end, unless it meets an earlier one, and queues the branches off it.
func (l *lister) follow(b branch) (text int32, loss float64, fresh bool) {
	for int(b.frame) < len(l.choices) {
		l.meter.Spend(workOfStep)
		choices := l.choices[b.frame]
		if int(b.rank)+1 < len(choices) {
			next := b
			next.rank++
			l.branches.Push(-b.loss-choices[next.rank].loss, next)
		}
		taken := choices[b.rank]
		to := place{frame: b.frame + 1, text: b.text, last: taken.column}
		if taken.column != b.last {
			to.text = l.texts.add(b.text, l.matrix.Alphabet().Piece(int(taken.column)))
		}
		if l.reached[to] {
			return emptyText, 0, false
		}
		l.reached[to] = true
		b = branch{place: to, loss: b.loss + taken.loss}
	}
	return b.text, b.loss, true
}

const (
	noColumn = -1
	// workOfStep is what one step of an alignment costs, in the units of a budget: a few operations on maps.
	workOfStep = 8
)

// choicesWithin lists, for each frame and best first, the possible columns that lose at most beam.
func choicesWithin(meter *budget.Meter, m *ctc.Matrix, beam float64) [][]choice {
	all := make([][]choice, m.Frames())
	for frame, row := range Rows(meter, m) {
		_, best := m.Best(frame)
		for column, score := range row {
			if loss := best - score; loss <= beam && !math.IsInf(loss, 1) {
				all[frame] = append(all[frame], choice{column: int32(column), loss: loss})
			}
		}
		slices.SortFunc(all[frame], func(a, b choice) int {
			return cmp.Or(cmp.Compare(a.loss, b.loss), cmp.Compare(a.column, b.column))
		})
	}
	return all
}
