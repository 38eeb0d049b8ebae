package search

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/search/relax"
	"github.com/espalier/espalier/semiring"
)

// candidates is a sorted lattice, scored by a guide, on its way to the parser.
type candidates struct {
	*lattice.Lattice
	guide guide
	lost  float64 // a bound on the results that were left out, other than for being below the floor
}

// lose records that sentences with up to this score under the guide were left out.
func (c *candidates) lose(score float64) {
	if !semiring.IsZero(score) {
		c.lost = max(c.lost, score+c.guide.constant)
	}
}

// narrow cuts the candidates down to the arcs with the best bounds, so that parsing
// should take at most parseWork, and leaves one path for each sentence. If that
// itself is too much work, it leaves no lattice.
func (s *searcher) narrow(c *candidates, bounds []float64, parseWork float64) {
	floor := semiring.Zero()
	if !math.IsInf(c.guide.constant, 1) {
		floor = s.floor() - c.guide.constant
	}
	ranked := rankStates(c.Lattice, bounds, floor)
	s.meter.Spend(len(bounds) / 2)
	c.Lattice = nil
	lost := semiring.Zero()
	// take tries the first n states, and keeps them if they are affordable, or as few as can be.
	take := func(n int) bool {
		const shrink = 16 // the most that minimising is hoped to divide the parser's work by
		l, lacks := ranked.first(n)
		s.meter.Spend(2*len(l.Arcs) + len(bounds)/16)
		if n > 1 && s.parseRate*chartWork(l) > shrink*parseWork {
			return false
		}
		const workPerArc = 64 // is enough to minimise a lattice that is nearly deterministic
		l, err := l.Minimize(budget.WithWork(s.ctx, int64(parseWork)+workPerArc*int64(len(l.Arcs))), semiring.Viterbi)
		if budget.Exceeded(err, budget.Work) {
			return false
		}
		budget.Check(err)
		s.meter.Spend(16 * len(l.Arcs))
		if n > 1 && s.parseRate*chartWork(l) > parseWork {
			return false
		}
		c.Lattice, lost = l, lacks
		return true
	}
	if low, high := 1, len(ranked.order); !take(high) {
		for high > low+low/16+1 {
			if middle := max(low+1, int(math.Sqrt(float64(low)*float64(high)))); take(middle) {
				low = middle
			} else {
				high = middle
			}
		}
		if c.Lattice == nil {
			take(min(1, len(ranked.order)))
		}
	}
	c.lose(lost)
}

// wordBounds returns, for each arc, the guide's bound on the results through it, less its constant.
func (c *candidates) wordBounds() []float64 {
	rest := relax.BestToEnd(c.Lattice)
	prefix, bounds := semiring.Zeros(c.NumStates()), make([]float64, len(c.Arcs))
	prefix[c.Start] = 0
	for i, arc := range c.Arcs {
		prefix[arc.To] = max(prefix[arc.To], prefix[arc.From]+arc.Score)
		bounds[i] = prefix[arc.From] + arc.Score + rest[arc.To]
	}
	return bounds
}

// withInputScores returns the lattice without the guide's word bounds.
func (c *candidates) withInputScores() *lattice.Lattice {
	l := *c.Lattice
	l.Arcs = slices.Clone(l.Arcs)
	for i, arc := range l.Arcs {
		l.Arcs[i].Score -= c.guide.words[arc.Label]
	}
	return &l
}

// rankedStates orders the states of a lattice by the bounds of their arcs.
type rankedStates struct {
	*lattice.Lattice
	bounds  []float64 // by arc; minus infinity below the floor
	in, out []int32   // by state: its best arcs, or -1
	order   []int32   // best first, without the start
}

func rankStates(l *lattice.Lattice, bounds []float64, floor float64) *rankedStates {
	none := slices.Repeat([]int32{-1}, l.NumStates())
	r := &rankedStates{Lattice: l, bounds: bounds, in: none, out: slices.Clone(none)}
	for i, arc := range l.Arcs {
		if bounds[i] < floor || semiring.IsZero(bounds[i]) {
			bounds[i] = semiring.Zero()
			continue
		}
		for _, best := range [...]*int32{&r.in[arc.To], &r.out[arc.From]} {
			if *best < 0 || bounds[i] > bounds[*best] {
				*best = int32(i)
			}
		}
	}
	for state, arc := range r.in {
		if arc >= 0 {
			r.order = append(r.order, int32(state))
		}
	}
	slices.SortStableFunc(r.order, func(a, b int32) int { return cmp.Compare(bounds[r.in[b]], bounds[r.in[a]]) })
	return r
}

// first returns the lattice of the first n states, and the best bound that it lacks.
// Each state brings its best path, which matters when bounds tie.
func (r *rankedStates) first(n int) (l *lattice.Lattice, lost float64) {
	fromStart, toEnd := make([]bool, r.NumStates()), make([]bool, r.NumStates())
	for _, state := range r.order[:n] {
		for p := state; !fromStart[p] && r.in[p] >= 0; p = r.Arcs[r.in[p]].From {
			fromStart[p] = true
		}
		for p := state; r.out[p] >= 0 && !toEnd[r.Arcs[r.out[p]].To]; p = r.Arcs[r.out[p]].To {
			toEnd[r.Arcs[r.out[p]].To] = true
		}
	}
	kept := func(state int32) bool { return state == r.Start || fromStart[state] || toEnd[state] }
	l, lost = &lattice.Lattice{Words: r.Words, Start: r.Start, Final: r.Final}, semiring.Zero()
	for i, arc := range r.Arcs {
		if kept(arc.From) && kept(arc.To) && !semiring.IsZero(r.bounds[i]) {
			l.Arcs = append(l.Arcs, arc)
		} else {
			lost = max(lost, r.bounds[i])
		}
	}
	return l.Trim(), lost
}

// chartWork estimates the work of a chart parser on a sorted lattice, from the
// pairs and triples of states that lie on one path.
func chartWork(l *lattice.Lattice) float64 {
	const (
		pairWork, tripleWork = 150, 1.5
		mostStates           = 1 << 13 // that the sets of states are worth holding for
	)
	n := l.NumStates()
	if n > mostStates {
		return math.Pow(float64(n), 3) / 6 * tripleWork
	}
	// By state, side by side: the sets of the states before it and after it.
	words := bitset.Words(n)
	before, after := make(bitset.Set, n*words), make(bitset.Set, n*words)
	join := func(sets bitset.Set, to, from int32) {
		set := sets[int(to)*words:][:words]
		for i, word := range sets[int(from)*words:][:words] {
			set[i] |= word
		}
		set.Add(from)
	}
	for i, arc := range l.Arcs {
		mirror := l.Arcs[len(l.Arcs)-1-i]
		join(before, arc.To, arc.From)
		join(after, mirror.From, mirror.To)
	}
	size := func(sets bitset.Set, state int) (members float64) {
		for _, word := range sets[state*words:][:words] {
			members += float64(bits.OnesCount64(word))
		}
		return members
	}
	work := 0.0
	for state := range n {
		work += size(after, state) * (pairWork + tripleWork*size(before, state))
	}
	return work
}
