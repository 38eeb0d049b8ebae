package relax

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// backward has the best way to the end from each pair of a state of a sorted
// lattice and a state of the automaton.
type backward struct {
	// The lattice's scores are pushed, so that its best path, which scored base, scores 0. Small numbers round less.
	*lattice.Lattice
	base     float64
	firstArc []int32 // by state, and one more
	width    int
	scores   []float32
}

func (b *backward) at(p int32) []float32 { return b.scores[int(p)*b.width:][:b.width] }

func (b *backward) arcsFrom(p int32) []lattice.Arc { return b.Arcs[b.firstArc[p]:b.firstArc[p+1]] }

// mostStates returns the size of the largest lattice whose scores fit in about half a gigabyte.
func (a *Automaton) mostStates() int { return (1 << 27) / a.states }

// newBackward makes room for the first width states of the automaton.
func newBackward(l *lattice.Lattice, width int) backward {
	b := backward{
		Lattice:  &lattice.Lattice{Words: l.Words, Arcs: slices.Clone(l.Arcs), Final: slices.Clone(l.Final)},
		firstArc: make([]int32, l.NumStates()+1),
		width:    width,
		scores:   make([]float32, l.NumStates()*width),
	}
	rest := BestToEnd(l)
	b.base = rest[0]
	for i, arc := range l.Arcs {
		b.Arcs[i].Score += rest[arc.To] - rest[arc.From]
		b.firstArc[arc.From+1]++
	}
	for p := range l.NumStates() {
		b.Final[p] -= rest[p]
		b.firstArc[p+1] += b.firstArc[p]
	}
	return b
}

// BestToEnd returns the best way to the end from each state of a sorted lattice.
func BestToEnd(l *lattice.Lattice) []float64 {
	rest := slices.Clone(l.Final)
	for _, arc := range slices.Backward(l.Arcs) {
		rest[arc.From] = max(rest[arc.From], arc.Score+rest[arc.To])
	}
	return rest
}

// fill finds the scores.
func (a *Automaton) fill(b *backward) {
	width := b.width
	scratch := make([]float32, width)
	for p := int32(b.NumStates()) - 1; p >= 0; p-- {
		a.terms = a.terms[:0]
		for _, e := range a.lookAhead(b, p).entries {
			a.terms = append(a.terms, term{Offset: e.context * int32(a.states), Weight: e.score})
		}
		a.sum(b.at(p), a.columns, a.terms)
		a.terms = append(a.terms[:0], term{Offset: p * int32(width)})
		for _, arc := range b.arcsFrom(p) {
			if arc.Label == lattice.Empty {
				a.terms = append(a.terms, term{Offset: arc.To * int32(width), Weight: single(arc.Score)})
			}
		}
		if len(a.terms) > 1 {
			a.sum(scratch, b.scores, a.terms)
			copy(b.at(p), scratch)
		}
	}
}

// lookAhead returns, by the context that the next word leads to, the best way
// from p to the end. It is valid until the next call.
func (a *Automaton) lookAhead(b *backward, p int32) *sparseMax {
	a.next.reset(a.contexts)
	a.next.offer(boundary, single(b.Final[p]))
	for _, arc := range b.arcsFrom(p) {
		if arc.Label == lattice.Empty {
			continue
		}
		score, rest := single(arc.Score), b.at(arc.To)
		for _, e := range a.entered[arc.Label] {
			a.next.offer(e.context, score+e.score+rest[e.context])
		}
		a.meter.Spend(1 + len(a.entered[arc.Label])/16)
	}
	return &a.next
}

// Rank returns for each arc of a sorted lattice an upper bound on the paths
// through it, with the automaton's score added to their own.
func (a *Automaton) Rank(l *lattice.Lattice) []float64 {
	if l.NumStates() == 0 {
		return nil
	}
	rest := newBackward(l, a.contexts)
	a.fill(&rest)
	bounds := make([]float64, len(l.Arcs))
	forward := impossible(len(rest.scores))
	forward[boundary] = 0
	ahead := make([]float32, a.contexts)
	for p := range int32(l.NumStates()) {
		a.terms = a.terms[:0]
		for context, score := range forward[int(p)*a.contexts:][:a.contexts] {
			if score > minusInfinity {
				a.terms = append(a.terms, term{Offset: int32(context * a.contexts), Weight: score})
			}
		}
		a.sum(ahead, a.rows, a.terms)
		for i, arc := range rest.arcsFrom(p) {
			best, score := minusInfinity, single(arc.Score)
			to, after := forward[int(arc.To)*a.contexts:], rest.at(arc.To)
			arrive := func(context int32, score float32) {
				to[context] = max(to[context], score)
				best = max(best, score+after[context])
			}
			if arc.Label == lattice.Empty {
				for _, t := range a.terms {
					arrive(t.Offset/int32(a.contexts), t.Weight+score)
				}
			} else {
				for _, e := range a.entered[arc.Label] {
					arrive(e.context, ahead[e.context]+e.score+score)
				}
			}
			bounds[int(rest.firstArc[p])+i] = float64(best)
		}
		a.meter.Spend(2 + len(rest.arcsFrom(p)))
	}
	longest := scan.LongestPath(l)
	for i, bound := range bounds {
		if !semiring.IsZero(bound) {
			bounds[i] += rest.base + a.tolerance(bound, longest)
		}
	}
	return bounds
}
