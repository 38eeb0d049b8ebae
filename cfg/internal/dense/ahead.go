package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/internal/flat/graph"
)

// Rows are filled from the last to the first, so all that can follow a span is
// parsed before it. An outlook makes a bound of that: for each value of a cell
// that ends at one position, the best score of the rest of a parse.
//
// What lies to the right is counted exactly: the phrases there, and the rules
// that take them in. What lies to the left is not known yet, so a phrase may
// end any rule that has it, as if the best conceivable words had come before.
// The early rows are the long ones, and for them that leaves little to hope for.
type outlook struct {
	values []float32 // by index in a cell
	groups []float32 // by symbol: the best value of its slots
	top    float32
}

const (
	// mostOutlookValues bounds the outlooks of a pass to 128 MiB. A larger pass does without.
	mostOutlookValues = 1 << 25
	// It takes so many positions for a row to cost more than its outlook. Without weights cells are sparse.
	leastWeighted, leastUnweighted = 10, 128
)

// climbing is how the rest of a parse can go on from a phrase without reading a word.
type climbing struct {
	// before is, by slot, the best conceivable score of what comes before its last symbol.
	before []float32
	// links lead from the symbol above to the one that is its last or only part.
	links     []link[float32]
	linksFrom graph.Groups
}

func (v *Viterbi) newClimbing() *climbing {
	c := &climbing{before: v.bestBefore(), links: make([]link[float32], 0, len(v.unary))}
	for _, u := range v.unary {
		c.links = append(c.links, link[float32]{to: u.from, from: u.to, weight: u.weight})
	}
	for symbol, g := range v.groups {
		first := len(c.links)
		for _, e := range g.endings {
			i := slices.IndexFunc(c.links[first:], func(l link[float32]) bool { return l.from == e.lhs })
			if i < 0 {
				c.links = append(c.links, link[float32]{to: int32(symbol), from: e.lhs, weight: c.before[e.slot]})
			} else {
				c.links[first+i].weight = max(c.links[first+i].weight, c.before[e.slot])
			}
		}
	}
	c.linksFrom = graph.Collect(v.symbols, func(add func(list, item int32)) {
		for i, l := range c.links {
			add(l.from, int32(i))
		}
	})
	return c
}

// bestBefore lowers the scores of all values from 0 towards those of their best
// derivations. Every round leaves upper bounds, so it may stop at any.
func (v *Viterbi) bestBefore() []float32 {
	const rounds = 6 // few rules are longer, and those are rare
	hasWord := make([]bool, v.symbols)
	for _, readings := range v.lexicon {
		for _, w := range readings {
			hasWord[w.symbol] = true
		}
	}
	cell, before := make([]float32, v.width), make([]float32, v.width)
	cell[v.head-1] = impossible
	symbols := make([]float32, v.symbols)
	for range rounds {
		buffer.Fill(symbols, impossible)
		for symbol := range v.groups {
			g := &v.groups[symbol]
			if g.size == 0 {
				continue
			}
			v.kernels.GatherMax(before[g.first:][:g.size], cell, &g.Gather)
			for slot := g.first; slot < g.first+g.size; slot++ {
				cell[slot] = before[slot] + cell[symbol]
			}
			for _, e := range g.endings {
				symbols[e.lhs] = max(symbols[e.lhs], cell[e.slot])
			}
		}
		for _, u := range v.unary {
			symbols[u.to] = max(symbols[u.to], cell[u.from]+u.weight)
		}
		for symbol, best := range symbols {
			if !hasWord[symbol] {
				cell[symbol] = best
			}
		}
	}
	return before
}

// prepareOutlooks makes room for the outlooks of a pass.
func (p *pass) prepareOutlooks() {
	if p.unknownOutlook.values == nil {
		p.unknownOutlook = outlook{values: make([]float32, p.width), groups: make([]float32, p.symbols)}
	}
	p.outlooks = p.outlooks[:0]
	if p.size < leastWeighted || !p.weighted && p.size < leastUnweighted || p.size*p.width > mostOutlookValues {
		return
	}
	stride := p.width + p.symbols
	p.outlookSpace = buffer.Resize(p.outlookSpace, p.size*stride)
	for space := range slices.Chunk(p.outlookSpace, stride) {
		p.outlooks = append(p.outlooks, outlook{values: space[:p.width], groups: space[p.width:]})
	}
}

// sees reports whether the row may use the outlook at a position. With several threads the
// next few rows are not finished, and the work done must not depend on how many there are.
func (r *row) sees(position int32) bool {
	return len(r.outlooks) > 0 && int(position-r.from) >= r.mostWorkers()
}

func (r *row) outlookAt(position int32) *outlook {
	if r.sees(position) {
		return &r.outlooks[position]
	}
	return &r.unknownOutlook
}

// remember notes a phrase of the row, for its outlook.
func (r *row) remember(symbol, to int32, score float32) {
	offset := to*int32(r.width+r.symbols) + r.groups[symbol].first
	r.begun[symbol] = append(r.begun[symbol], kernel.Term[float32]{Offset: offset, Weight: score})
}

// lookAhead makes the outlook at the row's position, once all later ones are
// there. It is join and extend transposed, and then the ways to climb.
func (r *row) lookAhead() {
	o := &r.outlooks[r.from]
	copy(o.values, r.blank)
	next := r.beginnings[r.from].best
	for i := range next {
		g := &r.groups[next[i].symbol]
		after := r.cell[g.first:][:g.size]
		r.kernels.MaxPlus(after, r.outlookSpace, r.begun[next[i].symbol])
		next[i].hoped = scatter(o.values, after, &g.Gather)
		copy(after, r.blank)
		r.work += scalarLanes * len(g.Sources)
	}
	o.values[r.head-1] = impossible
	o.values[r.start] = max(o.values[r.start], r.final[r.from])
	before := r.climbing().before
	for _, c := range r.continuing {
		g := &r.groups[c.symbol]
		best, bestEnded := impossible, o.values[c.symbol]
		for slot, value := range o.values[g.first:][:g.used] {
			best = better(best, value)
			bestEnded = better(bestEnded, value+before[int(g.first)+slot])
		}
		o.groups[c.symbol], o.values[c.symbol] = best, bestEnded
	}
	r.climb(o.values)
	o.top = slices.Max(o.values[:r.symbols])
	for _, c := range r.continuing {
		best := o.groups[c.symbol]
		for _, e := range r.groups[c.symbol].endings {
			o.values[e.slot] = o.values[e.lhs]
			best = better(best, o.values[e.lhs])
		}
		o.groups[c.symbol] = best
		o.top = max(o.top, best)
	}
	if r.isLoop(r.from) {
		r.blurOutlook()
	}
	r.work += scalarLanes * r.width
}

// scatter merges the value of each slot into its sources, and returns the best of those values.
func scatter(cell, slots []float32, g *kernel.Gather[float32]) (top float32) {
	top = impossible
	at := 0
	for block, depth := range g.Depths {
		end := at + int(depth)*kernel.Lanes
		for lane, value := range slots[block*kernel.Lanes:][:kernel.Lanes] {
			top = better(top, value)
			for i := at + lane; i < end && value > impossible; i += kernel.Lanes {
				cell[g.Sources[i]] = better(cell[g.Sources[i]], value+g.Weights[i])
			}
		}
		at = end
	}
	return top
}

// climb gives each symbol the outlook of the best that can stand above it.
func (r *row) climb(values []float32) {
	c := r.climbing()
	queue := r.queue[:0]
	for symbol := range int32(r.symbols) {
		if values[symbol] > impossible {
			queue = append(queue, symbol)
			r.queued[symbol] = true
		}
	}
	for i := 0; i < len(queue); i++ {
		above := queue[i]
		r.queued[above] = false
		for _, index := range c.linksFrom.At(above) {
			l := c.links[index]
			if value := values[above] + l.weight; value > values[l.to] {
				values[l.to] = value
				if !r.queued[l.to] {
					r.queued[l.to] = true
					queue = append(queue, l.to)
				}
			}
		}
	}
	r.queue = queue
}

// leastRegret bounds the parses within the gap of a pass that was stopped. Each
// either ends before the finished rows, or has an outlook where it enters them.
func (p *pass) leastRegret() float64 {
	finished := func(position int32) bool { return p.progress[position].Load() == math.MaxInt32 }
	if len(p.outlooks) == 0 || finished(0) {
		return 0
	}
	best := impossible
	for from := int32(0); !finished(from); from++ {
		best = max(best, p.behind[from]+p.final[from])
		for _, a := range p.leaving[from] {
			if finished(a.to) {
				best = max(best, p.behind[from]+float32(a.score)+p.outlooks[a.to].top)
			}
		}
	}
	return -float64(best)
}
