// Package dominance drops the arcs of a lattice that no model can want.
//
// A model sees only a path's labels. So if a stretch of a path can be swapped
// for another that has the same ends and labels and a better score, the path
// is in no best result. A recogniser's lattice is full of such stretches: it
// cuts the same words at slightly different times.
//
// Unlike a bound on whole paths, this does not weaken as an input grows longer
// or as the model weighs more. Unlike determinisation, it never adds a state.
package dominance

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

const (
	// stretchesPerWork converts stretches, each a few additions and stores, to the units of a budget.
	stretchesPerWork = 4
	// mostStretches bounds the memory for those of one length to 100 MB.
	mostStretches = 1 << 22
	// padding is the label of the arcs added after the end.
	padding = -1
)

// Arc reads a label, which is not negative. ID is the caller's.
type Arc struct {
	From, To, Label, ID int32
	Score               float64
}

// Options says how hard to look.
type Options struct {
	// Margin keeps the stretches that are at most so much worse than the best.
	Margin float64
	// Length is the number of arcs in the longest stretches compared.
	Length int
	// Most is the number of stretches of one length that it is worth comparing.
	Most int
}

// stretch is a path of some length. It leads from its head, which is itself without
// the last arc, to its tail, which lacks the first: so the stretches of one length are
// the arcs of a graph whose states are those one shorter, and it has the input's paths.
type stretch struct {
	head, tail int32
	first      int32 // arc
	// class is shared by the stretches that have the same labels and end.
	class int32
	score float64
}

// Filter holds storage for [Filter.Thin]. Its zero value is ready.
type Filter struct {
	arcs             []Arc // padded, ordered by From and Label, with their old places for IDs
	end              int32 // of the padding
	length           int32 // of the stretches
	stretches, spare []stretch
	states           int // of the graph of stretches
	classes          table.Table
	best             []float64 // by class
	leaving          []int32   // by state: its first stretch
	marked           []bool
}

// Thin returns some of arcs, in their order and storage, among them those of every
// path from position 0 that is within the margin of the best with the same labels.
// Arcs are ordered by From and then To, and none leads to a lower position.
func (f *Filter) Thin(meter *budget.Meter, arcs []Arc, final []float64, o Options) []Arc {
	f.pad(arcs, final, o.Length)
	f.begin()
	for int(f.length) < o.Length {
		pairs := f.countLonger()
		if pairs > min(o.Most, mostStretches) {
			break
		}
		meter.Spend(pairs / stretchesPerWork)
		f.lengthen(pairs, o.Margin)
		f.trim()
		if int(f.length) < o.Length {
			f.classify()
		}
	}
	f.clearMarks(len(arcs))
	for _, s := range f.stretches {
		if a := f.arcs[s.first]; a.Label != padding {
			f.marked[a.ID] = true
		}
	}
	kept := arcs[:0]
	for i, a := range arcs {
		// The first arc of a loop stands for the others.
		inKeptLoop := a.To == a.From && len(kept) > 0 && kept[len(kept)-1].From == a.From
		if f.marked[i] || inKeptLoop {
			kept = append(kept, a)
		}
	}
	return kept
}

func (f *Filter) clearMarks(n int) { f.marked = append(f.marked[:0], make([]bool, n)...) }

// pad ends every path with some more arcs, so that final scores are compared
// too, and each arc of the input begins a stretch of every length.
//
// Each position is split in two. Arcs that loop are left out, and the two halves
// joined by a label of their own: a stretch through a loop has only such rivals.
func (f *Filter) pad(arcs []Arc, final []float64, length int) {
	f.end = 2 * int32(len(final))
	f.arcs = f.arcs[:0]
	next := 0
	for position := range int32(len(final)) {
		from := 2 * position
		if next < len(arcs) && arcs[next].From == position && arcs[next].To == position {
			f.arcs = append(f.arcs, Arc{From: from, To: from + 1, Label: padding - 1 - position, ID: int32(next)})
			from++
		}
		first := len(f.arcs)
		for ; next < len(arcs) && arcs[next].From == position; next++ {
			if a := arcs[next]; a.To != position {
				f.arcs = append(f.arcs, Arc{From: from, To: 2 * a.To, Label: a.Label, ID: int32(next), Score: a.Score})
			}
		}
		slices.SortFunc(f.arcs[first:], func(a, b Arc) int { return cmp.Compare(a.Label, b.Label) })
		if !semiring.IsZero(final[position]) {
			f.arcs = append(f.arcs, Arc{From: from, To: f.end, Label: padding, Score: final[position]})
		}
	}
	for range length - 1 {
		f.arcs = append(f.arcs, Arc{From: f.end, To: f.end + 1, Label: padding})
		f.end++
	}
}

// begin makes the stretches of one arc.
func (f *Filter) begin() {
	f.length = 1
	f.states = int(f.end) + 1
	f.stretches = f.stretches[:0]
	for i, a := range f.arcs {
		f.stretches = append(f.stretches, stretch{head: a.From, tail: a.To, first: int32(i), class: a.To, score: a.Score})
	}
	f.trim()
	f.classify()
}

// classify gives each stretch its own class, in place of that of its tail.
func (f *Filter) classify() {
	f.classes.Clear()
	for i, s := range f.stretches {
		f.stretches[i].class, _ = f.classes.Insert(table.Key(f.arcs[s.first].Label, s.class), int32(f.classes.Len()))
	}
	f.best = semiring.Zeros(f.classes.Len())
}

// countLonger finds the stretches that leave each state, and returns how many pairs of them meet.
func (f *Filter) countLonger() (pairs int) {
	f.leaving = append(f.leaving[:0], make([]int32, f.states+1)...)
	for _, s := range f.stretches {
		f.leaving[s.head+1]++
	}
	for _, s := range f.stretches {
		pairs += int(f.leaving[s.tail+1])
	}
	for state := range f.states {
		f.leaving[state+1] += f.leaving[state]
	}
	return pairs
}

// lengthen joins the stretches that overlap in all but one arc. Of those that
// begin alike and whose tails are of one class, it keeps the best.
func (f *Filter) lengthen(pairs int, margin float64) {
	longer := slices.Grow(f.spare[:0], pairs)
	for first, end := 0, 0; first < len(f.stretches); first = end {
		begins := f.arcs[f.stretches[first].first]
		rivals := len(longer)
		for ; end < len(f.stretches); end++ {
			if a := &f.arcs[f.stretches[end].first]; a.From != begins.From || a.Label != begins.Label {
				break
			}
			longer = f.extend(longer, int32(end), margin)
		}
		longer = longer[:rivals+f.keepBest(longer[rivals:], margin)]
	}
	f.length++
	f.states = len(f.stretches)
	f.stretches, f.spare = longer, f.stretches
}

// extend appends the stretches that have a given head, unless a better rival is known already.
func (f *Filter) extend(longer []stretch, head int32, margin float64) []stretch {
	s := f.stretches[head]
	firstScore := f.arcs[s.first].Score
	for tail := f.leaving[s.tail]; tail < f.leaving[s.tail+1]; tail++ {
		rest := &f.stretches[tail]
		score := firstScore + rest.score
		best := &f.best[rest.class]
		if score >= *best-margin {
			longer = append(longer, stretch{head: head, tail: tail, first: s.first, class: rest.class, score: score})
		}
		if score > *best {
			*best = score
		}
	}
	return longer
}

// keepBest moves the rivals within margin of their class's best to the front, and counts them.
func (f *Filter) keepBest(rivals []stretch, margin float64) (kept int) {
	for _, s := range rivals {
		if s.score >= f.best[s.class]-margin {
			rivals[kept] = s
			kept++
		}
	}
	for _, s := range rivals[:kept] {
		f.best[s.class] = semiring.Zero()
	}
	return kept
}

// trim drops the stretches that lie on no whole path of stretches.
func (f *Filter) trim() {
	f.clearMarks(f.states)
	reached := f.stretches[:0]
	for _, s := range f.stretches {
		if f.marked[s.head] || f.arcs[s.first].From == 0 {
			f.marked[s.tail] = true
			reached = append(reached, s)
		}
	}
	clear(f.marked)
	first := len(reached)
	for _, s := range slices.Backward(reached) {
		// Only a stretch of padding gets to the end with one position for each further arc.
		if f.marked[s.tail] || f.arcs[s.first].To+f.length-1 == f.end {
			f.marked[s.head] = true
			first--
			reached[first] = s
		}
	}
	f.stretches = append(reached[:0], reached[first:]...)
}
