package backoff

// Range is an interval of scores.
type Range struct{ Low, High float64 }

func (r Range) shift(x float64) Range { return Range{Low: r.Low + x, High: r.High + x} }

func (r Range) plus(o Range) Range { return Range{Low: r.Low + o.Low, High: r.High + o.High} }

// AtMost lowers both ends to limit.
func (r Range) AtMost(limit float64) Range {
	return Range{Low: min(r.Low, limit), High: min(r.High, limit)}
}

func (r *Range) cover(o Range) {
	if o.Low < r.Low {
		r.Low = o.Low
	}
	if o.High > r.High {
		r.High = o.High
	}
}

// Gains bounds what a context is worth. The gain of state s on the rest of a
// sentence is its score from s minus its score from Root. Only the first few
// words contribute, so the bounds do not loosen as sentences grow.
type Gains struct {
	*Automaton
	// OnArc holds, by arc, the gain of the arc's state on whatever begins with its letter.
	OnArc []Range

	overBack []Range // by state: its gain over the state that it backs off to
	known    []bool
	limit    float64
}

// Gains computes the bounds, in time linear in the arcs. With a finite limit
// they are only guesses: a longer context is taken to add at most that much on
// the words after the next.
func (a *Automaton) Gains(limit float64) *Gains {
	g := &Gains{
		Automaton: a,
		OnArc:     make([]Range, len(a.Arcs)),
		overBack:  make([]Range, len(a.states)),
		known:     make([]bool, len(a.states)),
		limit:     limit,
	}
	for i := int(a.states[Root].to); i < len(a.Arcs); i++ {
		g.OnArc[i] = g.over(a.Arcs[i], a.Step(Root, a.Arcs[i].Letter))
	}
	return g
}

// over bounds the gain of taking arc over reading its letter in a shorter context.
func (g *Gains) over(arc Arc, shorter Move) Range {
	gain := Range{}.shift(arc.Score - shorter.Score)
	for s := arc.To; s != shorter.To; s = g.states[s].backTo {
		gain = gain.plus(g.gainOverBack(s))
	}
	return gain
}

func (g *Gains) gainOverBack(s int32) Range {
	if !g.known[s] {
		at := g.states[s]
		gain := Range{}.shift(at.backScore)
		for _, arc := range g.Arcs[at.from:at.to] {
			gain.cover(g.over(arc, g.Step(at.backTo, arc.Letter)))
		}
		g.overBack[s], g.known[s] = gain.AtMost(g.limit), true
	}
	return g.overBack[s]
}

// Before bounds the gain of s on whatever begins with a letter of next, given
// the same bound for the state that s backs off to.
func (g *Gains) Before(s int32, next Set, ofBack Range) (gain Range, extended bool) {
	at := &g.states[s]
	gain = ofBack.shift(at.backScore)
	for i := at.from; i < at.to; i++ {
		if next.Has(g.Arcs[i].Letter) {
			gain.cover(g.OnArc[i])
			extended = true
		}
	}
	return gain, extended
}
