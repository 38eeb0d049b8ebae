package relax

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Unfold returns a sorted lattice with every derivation that the automaton lets
// reach floor, and no arc that is on none of those. It may have empty arcs, and
// a sentence on several paths. whole says that nothing at all was left out.
// Its work is charged to meter, whose limits the caller recovers.
//
// It starts from one arc that is labelled with the root, and replaces such arcs
// by the edges of their nodes, parents first. The matrices give the best ways to
// and from every arc at all times, so nothing is built that would be pruned later.
func (p *Product) Unfold(meter *budget.Meter, floor float64) (l *lattice.Lattice, whole bool) {
	p.meter = meter
	floor -= p.base
	u := &unfolder{
		Product: p,
		floor:   max(float32(min(p.top, floor)-p.tolerance(floor, p.parts)), lowest),
		out:     &lattice.Lattice{Words: p.forest.Words()},
		calls:   make([][]call, len(p.nodes)),
	}
	start, end := u.newState(), u.newState()
	u.out.Final[end] = p.base
	u.calls[p.forest.Root()] = []call{{
		from: start, to: end, forward: []entry{{context: boundary}}, backward: p.columns[:p.contexts],
	}}
	for v := p.forest.Root(); v >= 0; v-- {
		u.expand(v)
	}
	return withFewerEmptyArcs(u.out.Trim()), !u.dropped
}

// lowest is below every score that is possible.
const lowest = -0x1p127

// call is an arc that is labelled with a node.
type call struct {
	from, to int32
	score    float64
	forward  []entry   // the best ways to the node, with score; only those that can reach the floor
	backward []float32 // the best ways from it to the end
}

type unfolder struct {
	*Product
	floor   float32
	dropped bool
	out     *lattice.Lattice
	calls   [][]call // by node

	// The rest is about the copy of a node that is being made.
	shape              *shape
	prefixes, suffixes []place
	vectors            []float32 // by suffix: the best ways from before it to the end
	merged             sparseMax
}

// place is a prefix or suffix in one copy of a node.
type place struct {
	state   int32 // or -1 if no edge has needed it
	forward []entry
	kept    []float32 // a lasting copy of a suffix's vector
}

func (u *unfolder) newState() int32 {
	if u.out.NumStates() == u.mostStates() {
		budget.Stop(budget.TooLarge("the unfolding has too many states"))
	}
	u.meter.Spend(8)
	u.out.Final = grow.Append(u.out.Final, semiring.Zero())
	return int32(u.out.NumStates() - 1)
}

func (u *unfolder) addArc(from, to, label int32, score float64) {
	u.meter.Spend(2)
	u.out.Arcs = grow.Append(u.out.Arcs, lattice.Arc{From: from, To: to, Label: label, Score: score})
}

// expand replaces the calls of a node by copies of it. Calls from one state share
// a copy, and so do calls to one state. That keeps both left and right recursion,
// as in a lattice or in glue rules, from growing exponentially.
func (u *unfolder) expand(v forest.Symbol) {
	calls := u.calls[v]
	u.calls[v] = nil
	if len(calls) == 0 {
		return
	}
	u.shape = u.shapeOf(v)
	// A source is numbered as its state, and a target as the complement of that.
	var index table.Table
	var sizes []int
	end := func(key int32) int32 {
		i, added := index.Insert(uint64(uint32(key)), int32(len(sizes)))
		if added {
			sizes = append(sizes, 0)
		}
		return i
	}
	for _, c := range calls {
		from, to := end(c.from), end(^c.to)
		sizes[from]++
		sizes[to]++
	}
	groups := make([][]call, len(sizes))
	for _, c := range calls {
		group := end(^c.to)
		if from := end(c.from); sizes[from] > sizes[group] {
			group = from
		}
		groups[group] = append(groups[group], c)
	}
	u.meter.Spend(4 * len(calls))
	for _, group := range groups {
		switch {
		case len(group) == 0:
		case len(group) == 1:
			u.copyNode(group[0])
		case slices.ContainsFunc(group, func(c call) bool { return c.to != group[0].to }):
			u.copyNode(u.joinFromOneState(group))
		default:
			u.copyNode(u.joinToOneState(group))
		}
	}
}

func (u *unfolder) joinToOneState(group []call) call {
	joined := call{from: u.newState(), to: group[0].to, backward: group[0].backward}
	u.merged.reset(u.contexts)
	for _, c := range group {
		u.addArc(c.from, joined.from, lattice.Empty, c.score)
		for _, e := range c.forward {
			u.merged.offer(e.context, e.score)
		}
	}
	joined.forward = slices.Clone(u.merged.entries)
	return joined
}

func (u *unfolder) joinFromOneState(group []call) call {
	joined := call{from: group[0].from, to: u.newState(), backward: make([]float32, u.contexts)}
	u.merged.reset(u.contexts)
	u.terms, u.vectors = u.terms[:0], u.vectors[:0]
	for _, c := range group {
		u.addArc(joined.to, c.to, lattice.Empty, c.score)
		for _, e := range c.forward {
			u.merged.offer(e.context, e.score-single(c.score))
		}
		u.terms = append(u.terms, term{Offset: int32(len(u.vectors)), Weight: single(c.score)})
		u.vectors = append(u.vectors, c.backward...)
	}
	u.sum(joined.backward, u.vectors, u.terms)
	joined.forward = slices.Clone(u.merged.entries)
	return joined
}

func (u *unfolder) vector(suffix int32) []float32 {
	return u.vectors[int(suffix)*u.contexts:][:u.contexts]
}

// copyNode puts those edges of the node in hand that can reach the floor in place of a call.
func (u *unfolder) copyNode(c call) {
	s := u.shape
	u.prefixes = freshPlaces(u.prefixes, len(s.prefixes))
	u.suffixes = freshPlaces(u.suffixes, len(s.suffixes))
	u.prefixes[0].state = c.from
	u.prefixes[0].forward = append(u.prefixes[0].forward, c.forward...)
	u.suffixes[0].state = c.to
	u.suffixes[0].kept = c.backward
	u.vectors = append(u.vectors[:0], c.backward...)
	u.vectors = slices.Grow(u.vectors, len(s.suffixes)*u.contexts)[:len(s.suffixes)*u.contexts]
	for i := 1; i < len(s.suffixes); i++ {
		u.through(u.vector(int32(i)), s.suffixes[i].symbol, u.vector(s.suffixes[i].rest))
	}
	for i := 1; i < len(s.prefixes); i++ {
		u.advance(&u.prefixes[i], u.prefixes[s.prefixes[i].rest].forward, s.prefixes[i].symbol)
	}
	for _, e := range s.edges {
		if forward := u.useful(u.prefixes[e.prefix].forward, single(e.regret), e.suffix); len(forward) > 0 {
			u.begin(u.prefixState(e.prefix), e.suffix, c.score+e.regret, forward)
		}
	}
	for i := int32(len(s.suffixes)) - 1; i > 0; i-- {
		if at := &u.suffixes[i]; at.state >= 0 {
			u.begin(at.state, i, 0, u.useful(at.forward, 0, i))
		}
	}
	u.meter.Spend(len(s.edges))
}

func freshPlaces(places []place, n int) []place {
	places = buffer.Resize(places, n)
	for i := range places {
		places[i] = place{state: -1, forward: places[i].forward[:0]}
	}
	return places
}

// useful returns the ways forward that can reach the floor through a suffix, with
// score added. They are valid until the next call.
func (u *unfolder) useful(forward []entry, score float32, suffix int32) []entry {
	rest := u.vector(suffix)
	u.merged.reset(u.contexts)
	for _, e := range forward {
		if whole := e.score + score + rest[e.context]; whole >= u.floor {
			u.merged.offer(e.context, e.score+score)
		} else if whole > minusInfinity {
			u.dropped = true
		}
	}
	return u.merged.entries
}

// advance adds to a place the best ways forward through a symbol.
func (u *unfolder) advance(to *place, forward []entry, symbol forest.Symbol) {
	const additionsPerStep = 32
	columns := 0
	u.eachColumn(symbol, func(context int32, column []float32, score float32) {
		best := minusInfinity
		for _, e := range forward {
			if sum := e.score + column[e.context]; sum > best {
				best = sum
			}
		}
		if best > minusInfinity {
			to.forward = append(to.forward, entry{context: context, score: best + score})
		}
		columns++
	})
	u.meter.Spend(1 + columns*(2+len(forward))/additionsPerStep)
}

func (u *unfolder) stateOf(p *place) int32 {
	if p.state < 0 {
		p.state = u.newState()
	}
	return p.state
}

// prefixState returns the state after a prefix, with the arcs that lead to it.
func (u *unfolder) prefixState(prefix int32) int32 {
	for i, isNew := prefix, u.prefixes[prefix].state < 0; isNew; i = u.shape.prefixes[i].rest {
		last := u.shape.prefixes[i]
		isNew = u.prefixes[last.rest].state < 0
		u.addArc(u.stateOf(&u.prefixes[last.rest]), u.stateOf(&u.prefixes[i]), last.symbol.WordIndex(), 0)
	}
	return u.prefixes[prefix].state
}

// begin adds the arc or call for the first symbol of a suffix.
func (u *unfolder) begin(from, suffix int32, score float64, forward []entry) {
	if suffix == 0 {
		u.addArc(from, u.suffixes[0].state, lattice.Empty, score)
		return
	}
	first := u.shape.suffixes[suffix]
	next := &u.suffixes[first.rest]
	if u.shape.suffixes[first.rest].hasNode {
		u.advance(next, forward, first.symbol)
	}
	if first.symbol.IsWord() {
		u.addArc(from, u.stateOf(next), first.symbol.WordIndex(), score)
		return
	}
	if next.kept == nil {
		next.kept = slices.Clone(u.vector(first.rest))
	}
	u.calls[first.symbol] = append(u.calls[first.symbol], call{
		from: from, to: u.stateOf(next), score: score, forward: slices.Clone(forward), backward: next.kept,
	})
	u.meter.Spend(4)
}

// withFewerEmptyArcs joins the two ends of each empty arc of a sorted lattice
// that is the only way into its target, or the only way out of its source.
func withFewerEmptyArcs(l *lattice.Lattice) *lattice.Lattice {
	for _, intoTarget := range []bool{true, false} {
		ends := func(arc *lattice.Arc) (near, far *int32) {
			if intoTarget {
				return &arc.To, &arc.From
			}
			return &arc.From, &arc.To
		}
		degree := make([]int32, l.NumStates())
		for i := range l.Arcs {
			near, _ := ends(&l.Arcs[i])
			degree[*near]++
		}
		// A state that is joined to another maps to the empty arc between them.
		joined := make([]*lattice.Arc, l.NumStates())
		for i := range l.Arcs {
			arc := &l.Arcs[i]
			if !intoTarget {
				arc = &l.Arcs[len(l.Arcs)-1-i]
			}
			near, far := ends(arc)
			if link := joined[*far]; link != nil {
				_, other := ends(link)
				*far = *other
				arc.Score += link.Score
			}
			if arc.Label == lattice.Empty && degree[*near] == 1 && *near != l.Start && !l.IsFinal(*near) {
				joined[*near] = arc
			}
		}
		l = l.Trim() // the joined states have become dead ends
	}
	return l
}
