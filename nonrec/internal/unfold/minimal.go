package unfold

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scorekey"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Minimal returns the minimal deterministic lattice of f's sentences, with scores merged in ring.
func Minimal(ctx context.Context, f *forest.Forest, ring semiring.Semiring) (l *lattice.Lattice, err error) {
	if f.Empty() {
		return &lattice.Lattice{Words: f.Words()}, nil
	}
	if LongestSentence(f) > MaxArcs {
		return nil, errUnfoldedSize()
	}
	defer budget.Recover(&err)
	u := newUnfolder(budget.NewMeter(ctx), f, ring)
	for v := range forest.Symbol(f.NumNodes()) {
		u.unfoldNode(v, math.Inf(-1), math.MaxInt)
	}
	return u.store.lattice(u.nodes[f.Root()], f.Words()), nil
}

// Pruned is the result of [Above].
type Pruned struct {
	Lattice     *lattice.Lattice
	Lost        float64 // the best score that the lattice lacks
	MostSubsets int     // that any node used
}

// Above is [Minimal] for the best scores of the sentences that reach floor, with at most
// maxSubsets subsets for a node. outside has, by node, the best score of the rest of a
// derivation through it. The caller recovers the meter's limits.
func Above(meter *budget.Meter, f *forest.Forest, outside []float64, floor float64, maxSubsets int) Pruned {
	u := newUnfolder(meter, f, semiring.Viterbi)
	p := Pruned{Lost: semiring.Zero(), MostSubsets: 1}
	for v := range forest.Symbol(f.NumNodes()) {
		lost := u.unfoldNode(v, floor-outside[v], maxSubsets)
		p.Lost = max(p.Lost, outside[v]+lost)
		p.MostSubsets = max(p.MostSubsets, len(u.subsets))
	}
	p.Lattice = u.store.lattice(u.nodes[f.Root()], f.Words())
	return p
}

// unfolder finds the language of each node from those of its children, by the
// weighted subset construction. Under [semiring.Viterbi] it can leave out what
// scores below a floor: stored languages weigh 1, so a prefix's score is that of
// its best sentence.
type unfolder struct {
	forest *forest.Forest
	meter  *budget.Meter
	store  languageStore
	nodes  []language
	words  []language

	// The rest is about the node in hand.
	floor, lost float64 // lost is the best score left out
	// Under [semiring.Log], dropped sums what the subset in hand has left out, in units of the floor.
	dropped float64
	futures futures
	subsets []subset
	members []subsetMember
	arcs    []storedArc // to a subset or, complemented, to a state of the store
	index   table.Table
	queue   heap.Max[int32]
	moves   []subsetMove
	scratch []storedArc
}

// subsetMember is a place in an edge: a state in one child's language, and the children after it.
type subsetMember struct {
	state, future int32
	score         float64
}

type subsetMove struct {
	label int32
	subsetMember
}

type subset struct {
	firstMember, endMember int32
	firstArc, endArc       int32
	prefix, final          float64 // prefix is the best score of getting here
	lost                   float64 // the summed weight of the ways on from here that are left out
	expanded, stored       bool
	language               language
}

func newUnfolder(meter *budget.Meter, f *forest.Forest, ring semiring.Semiring) *unfolder {
	return &unfolder{
		forest: f, meter: meter, store: languageStore{ring: ring},
		nodes: slices.Repeat([]language{noLanguage()}, f.NumNodes()),
		words: slices.Repeat([]language{noLanguage()}, len(f.Words())),
	}
}

func (u *unfolder) languageOf(symbol forest.Symbol) language {
	if symbol.IsNode() {
		return u.nodes[symbol]
	}
	word := &u.words[symbol.WordIndex()]
	if word.empty() {
		*word = u.store.word(symbol.WordIndex())
	}
	return *word
}

// unfoldNode finds the sentences of v that score at least floor, and some that
// do not. After maxSubsets subsets it only finishes the sentences it has begun.
// It returns the best score that it left out.
func (u *unfolder) unfoldNode(v forest.Symbol, floor float64, maxSubsets int) (lost float64) {
	u.floor, u.lost = floor, semiring.Zero()
	u.subsets = u.subsets[:0]
	u.members = u.members[:0]
	u.arcs = u.arcs[:0]
	u.futures.cells = u.futures.cells[:0]
	u.index.Clear()
	u.futures.index.Clear()
	emptySentence := u.store.intern(0, nil).state
	for e, end := u.forest.Edges(v); e < end; e++ {
		score := u.forest.Weight(e).Score()
		for _, child := range u.forest.Children(e) {
			score += u.languageOf(child).score
		}
		if !semiring.IsZero(score) && u.keeps(score) {
			u.members = append(u.members, subsetMember{
				state: emptySentence, future: u.futures.prepend(u.forest.Children(e), noFuture), score: score,
			})
		}
	}
	u.subsets = append(u.subsets, subset{endMember: int32(len(u.members))})
	u.queue.Push(0, 0)
	for expanded := 0; u.queue.Len() > 0; {
		// Following each best arc at once finishes sentences even when all scores tie.
		s := u.queue.Pop()
		if expanded >= maxSubsets && !u.subsets[s].expanded {
			u.lost = max(u.lost, u.subsets[s].prefix)
			continue
		}
		for ; s >= 0 && !u.subsets[s].expanded; expanded++ {
			s = u.expand(s)
		}
	}
	u.nodes[v] = u.storeSubsets()
	return u.lost
}

// keeps reports whether a score reaches the floor, and remembers the best that does not.
func (u *unfolder) keeps(score float64) bool {
	if score >= u.floor {
		return true
	}
	if score > u.lost {
		u.lost = score
	}
	if u.store.ring == semiring.Log {
		// The least amount keeps an underflow from passing for nothing lost.
		u.dropped += max(math.Exp(score-u.floor), math.SmallestNonzeroFloat64)
	}
	return false
}

// expand makes the arcs of a subset. It returns where the best leads, which is
// negative if nothing is left to expand there.
func (u *unfolder) expand(s int32) (next int32) {
	final, prefix := u.collectMoves(u.subsets[s]), u.subsets[s].prefix
	slices.SortFunc(u.moves, func(a, b subsetMove) int {
		if a.label != b.label {
			return int(a.label - b.label)
		}
		return cmp.Compare(table.Key(a.state, a.future), table.Key(b.state, b.future))
	})
	u.subsets = grow.Room(u.subsets, len(u.moves))
	u.members = grow.Room(u.members, len(u.moves))
	u.arcs = grow.Room(u.arcs, len(u.moves))
	firstArc := len(u.arcs)
	best := final
	next = -1
	for moves := u.moves; len(moves) > 0; {
		n := 1
		for n < len(moves) && moves[n].label == moves[0].label {
			n++
		}
		arc := u.arcOf(moves[:n], prefix)
		if arc.score > best {
			best, next = arc.score, arc.to
		}
		u.arcs = append(u.arcs, arc)
		moves = moves[n:]
	}
	const subsetSize = 4 // in arcs
	if subsetSize*len(u.subsets)+len(u.members)+len(u.arcs)+len(u.store.arcs)+len(u.store.states) > MaxArcs {
		budget.Stop(errUnfoldedSize())
	}
	done := &u.subsets[s]
	done.firstArc = int32(firstArc)
	done.endArc = int32(len(u.arcs))
	done.final = final
	done.expanded = true
	done.lost = semiring.Zero()
	if u.dropped > 0 {
		done.lost = math.Log(u.dropped) + u.floor - prefix
		u.dropped = 0
	}
	return next
}

// collectMoves lists the words that the members can read next, and returns the score of ending.
func (u *unfolder) collectMoves(s subset) (final float64) {
	u.moves, final = u.moves[:0], semiring.Zero()
	for _, m := range u.members[s.firstMember:s.endMember] {
		for {
			arcs := u.store.arcsOf(m.state)
			u.meter.Spend(1 + len(arcs)/8)
			for _, arc := range arcs {
				if score := m.score + arc.score; u.keeps(s.prefix + score) {
					u.moves = append(u.moves, subsetMove{
						label:        arc.label,
						subsetMember: u.settle(subsetMember{state: arc.to, future: m.future, score: score}),
					})
				}
			}
			m.score += u.store.states[m.state].final
			if semiring.IsZero(m.score) || !u.keeps(s.prefix+m.score) {
				break
			}
			if m.future == noFuture {
				final = u.store.ring.Plus(final, m.score)
				break
			}
			m = u.nextChild(m)
		}
	}
	u.meter.Spend(len(u.moves))
	return final
}

func (u *unfolder) nextChild(m subsetMember) subsetMember {
	cell := u.futures.at(m.future)
	return subsetMember{state: u.languageOf(cell.first).state, future: cell.rest, score: m.score}
}

// settle moves a member that has read all of its child on to the next.
func (u *unfolder) settle(m subsetMember) subsetMember {
	if state := u.store.states[m.state]; state.from == state.to && m.future != noFuture {
		return u.nextChild(m)
	}
	return m
}

// arcOf returns the arc for sorted moves of one label, and queues its subset.
func (u *unfolder) arcOf(moves []subsetMove, prefix float64) storedArc {
	ring := u.store.ring
	first := len(u.members)
	total := semiring.Zero()
	for i, move := range moves {
		if last := len(u.members) - 1; i > 0 && u.members[last].state == move.state && u.members[last].future == move.future {
			u.members[last].score = ring.Plus(u.members[last].score, move.score)
		} else {
			u.members = append(u.members, move.subsetMember)
		}
		total = ring.Plus(total, move.score)
	}
	if only := u.members[first]; len(u.members) == first+1 && only.future == noFuture {
		// What is left of a last child is in the store already.
		u.members = u.members[:first]
		return storedArc{label: moves[0].label, to: ^only.state, score: total}
	}
	for i := first; i < len(u.members); i++ {
		u.members[i].score -= total
	}
	to := u.subsetFrom(first)
	if target := &u.subsets[to]; !target.expanded && prefix+total > target.prefix {
		target.prefix = prefix + total
		u.queue.Push(target.prefix, to)
	}
	return storedArc{label: moves[0].label, to: to, score: total}
}

// subsetFrom returns the subset of the members from first on, and drops them if it is known.
func (u *unfolder) subsetFrom(first int) int32 {
	members, hash := u.members[first:], uint64(0)
	for _, m := range members {
		hash = mixHash(hash, table.Key(m.state, m.future), m.score)
	}
	same := func(a, b subsetMember) bool {
		return a.state == b.state && a.future == b.future && scorekey.Of(a.score) == scorekey.Of(b.score)
	}
	for ; ; hash++ {
		s, added := u.index.Insert(hash, int32(len(u.subsets)))
		if added {
			u.meter.Spend(4)
			u.subsets = append(u.subsets, subset{
				firstMember: int32(first), endMember: int32(len(u.members)), prefix: semiring.Zero(),
			})
			return s
		}
		if known := u.subsets[s]; slices.EqualFunc(u.members[known.firstMember:known.endMember], members, same) {
			u.members = u.members[:first]
			return s
		}
	}
}

// storeSubsets puts the expanded subsets in the store, successors first, and
// returns the language of the first.
func (u *unfolder) storeSubsets() language {
	for stack := []int32{0}; len(stack) > 0; {
		depth := len(stack)
		s := &u.subsets[stack[depth-1]]
		if s.stored {
			stack = stack[:depth-1]
			continue
		}
		u.scratch = u.scratch[:0]
		for _, arc := range u.arcs[s.firstArc:s.endArc] {
			if arc.to < 0 {
				u.scratch = append(u.scratch, storedArc{label: arc.label, to: ^arc.to, score: arc.score})
				continue
			}
			switch to := &u.subsets[arc.to]; {
			case !to.expanded:
			case !to.stored:
				stack = append(stack, arc.to)
			case !to.language.empty():
				u.scratch = append(u.scratch, storedArc{
					label: arc.label, to: to.language.state, score: arc.score + to.language.score,
				})
			}
		}
		if len(stack) == depth {
			s.language, s.stored = u.store.intern(s.final, u.scratch), true
			if u.store.ring == semiring.Log && !semiring.IsZero(u.lost) {
				u.addLaterLosses(s)
			}
		}
	}
	return u.subsets[0].language
}
