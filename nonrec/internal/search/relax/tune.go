package relax

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/espalier/espalier/lattice"
)

// tuning is what the steps of [Automaton.Tune] carry over.
type tuning struct {
	counts []float64 // by arc: its uses in a good path, averaged over the steps
	steps  float64
}

// These were tuned on half of the reference translation forests. They decide how tight the bound is, not that it holds.
const (
	tuningSteps = 12   // thirty gain under a tenth of the distance to the best parse
	walks       = 48   // a step; three times as many gain next to nothing
	temperature = 0.08 // in nats: the walks keep near the best path, which alone sets the bound
	sweeps      = 6    // of the fitter, a step
	response    = 6    // half of what the temperature implies: shorter steps are slow, and longer ones swing
	rarest      = 3e-4 // the count of an arc that no walk takes, which keeps its score from rising freely
	recency     = 3    // at 1 the counts would be a plain mean; above it, later steps weigh more
)

// TuningWork estimates the steps that it takes to make and tune an automaton.
func (b *WordBound) TuningWork() float64 {
	const perRuleAndStep = 20
	return perRuleAndStep * tuningSteps * float64(b.slack.NumEdges())
}

// Tune lowers the scores of the best paths through a sample of the input, a
// sorted lattice. The sharpness rises from one value to the other.
//
// This is dual decomposition between the paths and the rules: the arcs that
// good paths take more often than any bag of rules would get lower scores, and
// the other arcs of those rules make up for it.
func (a *Automaton) Tune(ctx context.Context, sample *lattice.Lattice, blunt, sharp float64) {
	w := walker{Automaton: a, random: rand.New(rand.NewPCG(1, uint64(a.steps)))}
	w.rest = newBackward(sample, a.states)
	for step := range tuningSteps {
		a.fill(&w.rest)
		if w.rest.at(0)[boundary] == minusInfinity {
			return
		}
		weight := recency / (a.steps + recency)
		for i := range a.counts {
			a.counts[i] += weight * (rarest - a.counts[i])
		}
		for range walks {
			w.walk(weight / walks)
		}
		a.steps++
		sharpness := blunt * math.Pow(sharp/blunt, float64(step)/(tuningSteps-1))
		a.fitter.Fit(a.counts, Effort{Sharpness: sharpness, Sweeps: sweeps, Response: response})
		if bound := a.fitter.Bound(ctx); bound != nil {
			a.adopt(bound)
		}
		for e, amount := range a.fitter.amount {
			r := &a.rules[a.fitter.rules.Tag(int32(e))]
			r.use += amount * a.steps
		}
	}
}

// walker draws paths through a lattice and the automaton. At each step it prefers what loses least.
type walker struct {
	*Automaton
	rest   backward
	random *rand.Rand
	// Of the choices offered since the last draw:
	best, total float32
}

// offer adds a choice whose best way to the end has the given score, and reports whether it is the one drawn so far.
func (w *walker) offer(score float32) bool {
	const negligible = -7 // one choice in a thousand
	loss := (score - w.best) / temperature
	if !(loss > negligible) {
		return false
	}
	weight := float32(math.Exp(float64(min(loss, 0))))
	w.total += weight
	return w.random.Float32()*w.total <= weight
}

// walk adds weight to the count of each arc on one path.
func (w *walker) walk(weight float64) {
	// A loop of arcs that lose nothing is left sooner or later, unless rounding hides the way out.
	const mostIdle = 64
	p, state := int32(0), w.before[w.root]
	for idle := 0; idle < mostIdle; idle++ {
		here, next := w.rest.at(p), w.lookAhead(&w.rest, p)
		w.best, w.total = here[state], 0
		taken, skipTo := int32(-1), int32(-1)
		if state == w.end {
			w.offer(single(w.rest.Final[p] + w.bound.Constant))
		}
		for _, i := range w.leaving.At(state) {
			to, score := w.arcs[i].to, float32(w.bound.Words[i])
			if w.isHub(to) {
				score += here[to]
			} else if e := next.find(to); e != nil {
				score += e.score
			} else {
				continue
			}
			if w.offer(score) {
				taken = i
			}
		}
		for _, arc := range w.rest.arcsFrom(p) {
			if arc.Label == lattice.Empty && w.offer(single(arc.Score)+w.rest.at(arc.To)[state]) {
				skipTo = arc.To
			}
		}
		w.meter.Spend(2 + len(w.leaving.At(state))/8)
		switch {
		case skipTo >= 0:
			p, idle = skipTo, 0
		case taken < 0:
			return
		default:
			w.counts[taken] += weight
			state = w.arcs[taken].to
			if !w.isHub(state) {
				p, idle = w.read(p, *next.find(state)), 0
			}
		}
	}
}

// read draws a word from p that leads to a context, and returns the lattice's state after it.
func (w *walker) read(p int32, target entry) (to int32) {
	w.best, w.total = target.score, 0
	for _, arc := range w.rest.arcsFrom(p) {
		if arc.Label == lattice.Empty {
			continue
		}
		for _, e := range w.entered[arc.Label] {
			if e.context == target.context && w.offer(single(arc.Score)+e.score+w.rest.at(arc.To)[e.context]) {
				to = arc.To
			}
		}
	}
	return to
}
