package relax

import (
	"slices"

	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// maxChart keeps the entries of a chart to about half a gigabyte.
const maxChart = 24 << 20

// chart is the product of a lattice and the automaton, kept from the forward
// pass for the backward one. Lists are linked by index, and end in -1.
type chart struct {
	items     []item  // grouped by lattice state
	firstItem []int32 // by lattice state, and one more
	steps     []step
	arrivals  []arrival
	arriving  []int32 // by lattice state: its list of arrivals

	// These are about the lattice state in hand.
	itemOf   []int32   // by automaton state: its item, if that is one of this lattice state's
	queue    []int32   // items whose exits are to be followed
	stepsOn  []int32   // by tag: its list of steps
	bestWith []float64 // by tag: the best way to the end that begins with it
}

type item struct {
	state             int32
	queued            bool
	forward, backward float64
}

// step is an item that can read some tag.
type step struct{ item, to, next int32 }

// arrival is an arc, read as one tag, with the steps that read the tag before it.
type arrival struct {
	arc, steps, next int32
	score            float64
}

func newChart(states, tags int) chart {
	return chart{
		itemOf:   slices.Repeat([]int32{-1}, states),
		stepsOn:  slices.Repeat([]int32{-1}, tags),
		bestWith: semiring.Zeros(tags),
	}
}

// Pass returns for each arc of l an upper bound on the paths through it, with
// the automaton's score added to their own. Where that is below floor, it may be
// minus infinity. Each pass tunes the automaton to l, for the next.
//
// The lattice is sorted and has no empty arcs; rest gives each state's best way to the end.
// Pass gives up, and reports false, rather than take much more than work.
func (a *Automaton) Pass(l *lattice.Lattice, rest []float64, floor, work float64) (bounds []float64, ok bool) {
	start := a.meter.Spent()
	a.items = a.items[:0]
	a.firstItem = a.firstItem[:0]
	a.steps = a.steps[:0]
	a.arrivals = a.arrivals[:0]
	a.arriving = a.arriving[:0]
	for range l.NumStates() {
		a.arriving = append(a.arriving, -1)
	}
	for p, arc := int32(0), 0; int(p) < l.NumStates(); p++ {
		first := arc
		for arc < len(l.Arcs) && l.Arcs[arc].From == p {
			arc++
		}
		a.firstItem = append(a.firstItem, int32(len(a.items)))
		a.arrive(p, floor-rest[p])
		a.depart(p, l.Arcs[first:arc], first, rest, floor)
		if float64(a.meter.Spent()-start) > work || len(a.items)+len(a.steps)+len(a.arrivals) > maxChart {
			return nil, false
		}
	}
	a.firstItem = append(a.firstItem, int32(len(a.items)))

	bounds = semiring.Zeros(len(l.Arcs))
	for piece := range a.marginals {
		a.marginals[piece] = semiring.Zero()
	}
	for p := int32(l.NumStates()) - 1; p >= 0; p-- {
		a.leaveBackwards(p, l.Final[p])
		a.arriveBackwards(p, bounds)
	}
	if len(a.items) > 0 && !semiring.IsZero(a.items[0].backward) {
		a.reshare(a.items[0].backward)
	}
	return bounds, true
}

// reach records one way to an automaton state at the lattice state in hand.
func (c *chart) reach(state int32, score float64) {
	i := c.itemOf[state]
	if i < 0 {
		i, c.itemOf[state] = int32(len(c.items)), int32(len(c.items))
		c.items = append(c.items, item{state: state, forward: semiring.Zero(), backward: semiring.Zero()})
	}
	if it := &c.items[i]; score > it.forward {
		it.forward = score
		if !it.queued {
			c.queue = append(c.queue, i)
			it.queued = true
		}
	}
}

// arrive makes the items of p that score at least floor.
func (a *Automaton) arrive(p int32, floor float64) {
	a.queue = a.queue[:0]
	if p == 0 {
		a.reach(a.start, 0)
	}
	work := 0
	for i := a.arriving[p]; i >= 0; i = a.arrivals[i].next {
		arrival := a.arrivals[i]
		for s := arrival.steps; s >= 0; s = a.steps[s].next {
			if score := a.items[a.steps[s].item].forward + arrival.score; score >= floor {
				a.reach(a.steps[s].to, score)
			}
			work++
		}
	}
	for head := 0; head < len(a.queue); head++ {
		it := &a.items[a.queue[head]]
		it.queued = false
		forward, exits := it.forward, a.exits[it.state]
		for _, exit := range exits {
			if score := forward + a.scores[exit.piece]; score >= floor {
				a.reach(exit.hub, score)
			}
		}
		work += 2 + len(exits)
	}
	a.meter.Spend(1 + work/4)
	a.forget(p)
}

// forget clears itemOf after the work at p.
func (c *chart) forget(p int32) {
	end := len(c.items)
	if int(p)+1 < len(c.firstItem) {
		end = int(c.firstItem[p+1])
	}
	for _, it := range c.items[c.firstItem[p]:end] {
		c.itemOf[it.state] = -1
	}
}

// depart sends the items of p along its arcs, the first of which has the given index.
func (a *Automaton) depart(p int32, arcs []lattice.Arc, firstArc int, rest []float64, floor float64) {
	if int(a.firstItem[p]) == len(a.items) {
		return
	}
	work := 0
	for _, arc := range arcs {
		for _, r := range a.readings[arc.Label] {
			if score := arc.Score + r.score + rest[arc.To]; score > a.bestWith[r.tag] {
				a.bestWith[r.tag] = score
			}
		}
		work += 3 * len(a.readings[arc.Label])
	}
	for i := a.firstItem[p]; int(i) < len(a.items); i++ {
		need, reads := floor-a.items[i].forward, a.reads[a.items[i].state]
		for _, read := range reads {
			if a.bestWith[read.tag] > need {
				a.steps = append(a.steps, step{item: i, to: read.to, next: a.stepsOn[read.tag]})
				a.stepsOn[read.tag] = int32(len(a.steps) - 1)
			}
		}
		work += len(reads)
	}
	for i, arc := range arcs {
		for _, r := range a.readings[arc.Label] {
			if steps := a.stepsOn[r.tag]; steps >= 0 {
				a.arrivals = append(a.arrivals, arrival{
					arc: int32(firstArc + i), steps: steps, next: a.arriving[arc.To], score: arc.Score + r.score,
				})
				a.arriving[arc.To] = int32(len(a.arrivals) - 1)
			}
		}
	}
	for _, arc := range arcs {
		for _, r := range a.readings[arc.Label] {
			a.bestWith[r.tag], a.stepsOn[r.tag] = semiring.Zero(), -1
		}
	}
	a.meter.Spend(work / 8)
}

// leaveBackwards finishes the backward scores at p, whose arcs are done, by following exits.
func (a *Automaton) leaveBackwards(p int32, final float64) {
	first, items := a.firstItem[p], a.items[a.firstItem[p]:a.firstItem[p+1]]
	a.queue = a.queue[:0]
	for i := len(items) - 1; i >= 0; i-- {
		a.itemOf[items[i].state] = first + int32(i)
		if items[i].state < a.hubs {
			a.queue = append(a.queue, first+int32(i))
		}
		if items[i].state == a.end {
			items[i].backward = max(items[i].backward, final)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, i := range a.queue {
			changed = a.pull(&a.items[i]) || changed
		}
		a.meter.Spend(len(a.queue))
	}
	for i := range items {
		if items[i].state >= a.hubs {
			a.pull(&items[i])
		}
	}
	a.meter.Spend(len(items) / 2)
}

// pull raises an item's backward score from the hubs that its exits lead to, and reports whether it rose.
func (a *Automaton) pull(it *item) (rose bool) {
	for _, exit := range a.exits[it.state] {
		i := a.itemOf[exit.hub]
		if i < 0 {
			continue
		}
		backward := a.items[i].backward
		if through := it.forward + backward; through > a.marginals[exit.piece] {
			a.marginals[exit.piece] = through
		}
		backward += a.scores[exit.piece]
		if backward > it.backward {
			it.backward, rose = backward, true
		}
	}
	return rose
}

// arriveBackwards bounds the arcs into p, and passes backward scores along them.
func (a *Automaton) arriveBackwards(p int32, bounds []float64) {
	for i := a.arriving[p]; i >= 0; i = a.arrivals[i].next {
		arrival := a.arrivals[i]
		bound := bounds[arrival.arc]
		for s := arrival.steps; s >= 0; s = a.steps[s].next {
			to := a.itemOf[a.steps[s].to]
			if to < 0 {
				continue
			}
			from, backward := &a.items[a.steps[s].item], arrival.score+a.items[to].backward
			if backward > from.backward {
				from.backward = backward
			}
			if from.forward+backward > bound {
				bound = from.forward + backward
			}
		}
		bounds[arrival.arc] = bound
	}
	a.forget(p)
}
