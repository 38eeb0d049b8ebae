package lattice

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scorekey"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/semiring"
)

const (
	// maxSubsetSize bounds the arcs and subset members that determinising an
	// acyclic lattice may hold, at about a gigabyte: the result can be exponential.
	maxSubsetSize = 1 << 25
	// A cyclic lattice may have no deterministic form at all, so it is given up
	// sooner: at cyclicSubsetSize, plus cyclicGrowth for each of its arcs.
	cyclicSubsetSize, cyclicGrowth = 1 << 20, 64
	// maxLoopTurns bounds the turns round a loop of empty arcs before its sum
	// settles, which is enough for a loop of weight 0.999.
	maxLoopTurns = 1 << 16
)

// appendScore adds a score to a key, rounded so that sums which are equal on paper agree.
func appendScore(key []byte, score float64) []byte {
	return binary.LittleEndian.AppendUint64(key, scorekey.Of(score))
}

// Determinize returns a lattice with one path for each sentence, whose score
// merges in ring the scores of the sentence's paths (Mohri 1997). It has no
// empty arcs, and each state's arcs are ordered by label. Words are told apart
// by their index in the table. It has no times, since a sentence's paths differ in theirs.
//
// The result can be exponentially larger, and a cyclic lattice may have none;
// both end in a limit error.
func (l *Lattice) Determinize(ctx context.Context, ring semiring.Semiring) (result *Lattice, err error) {
	l = l.Trim()
	if l.NumStates() == 0 {
		return l, nil
	}
	defer budget.Recover(&err)
	d := newDeterminizer(l, ring, budget.NewMeter(ctx))
	d.state([]subsetMember{{state: l.Start, residual: 0}})
	for state := 0; state < len(d.subsets); state++ {
		d.expand(int32(state))
	}
	return d.out.Trim(), nil
}

// subsetMember is a state of the input, with the score still owed on reaching it.
type subsetMember struct {
	state    int32
	residual float64
}

type determinizer struct {
	in, out *Lattice
	ring    semiring.Semiring
	meter   *budget.Meter
	leaving graph.Groups
	cyclic  bool
	room    int

	subsets [][]subsetMember // by state of the result, until it is expanded
	states  map[string]int32

	key            []byte
	moves          []Arc
	queue          heap.Max[int32]
	reached        []int32
	total, pending []float64 // by state of the input, during one closure
}

func newDeterminizer(l *Lattice, ring semiring.Semiring, meter *budget.Meter) *determinizer {
	d := &determinizer{
		in: l, out: &Lattice{Words: l.Words}, ring: ring, meter: meter, leaving: l.arcsFrom(),
		cyclic: !l.Sorted(), room: maxSubsetSize, states: map[string]int32{},
		total: semiring.Zeros(l.NumStates()), pending: semiring.Zeros(l.NumStates()),
	}
	if d.cyclic {
		d.room = min(d.room, cyclicSubsetSize+cyclicGrowth*len(l.Arcs))
	}
	return d
}

// state returns the state of a subset that is ordered by state.
func (d *determinizer) state(subset []subsetMember) int32 {
	d.key = d.key[:0]
	for _, m := range subset {
		d.key = appendScore(binary.LittleEndian.AppendUint32(d.key, uint32(m.state)), m.residual)
	}
	state, known := d.states[string(d.key)]
	if !known {
		state = d.out.AddState()
		d.states[string(d.key)] = state
		d.subsets = append(d.subsets, slices.Clone(subset))
		d.room -= len(subset)
	}
	d.room--
	if d.room < 0 {
		advice := "prune it first"
		if d.cyclic {
			advice = "it may have no deterministic form, as when two loops read the same words with different scores"
		}
		cause := fmt.Sprintf("determinising the lattice was given up at %d states", len(d.subsets))
		budget.Stop(budget.TooLarge(cause + "; " + advice))
	}
	return state
}

func (d *determinizer) expand(from int32) {
	d.moves = d.moves[:0]
	for _, state := range d.followEmpties(d.subsets[from]) {
		score := d.total[state]
		d.total[state] = semiring.Zero()
		d.out.Final[from] = d.ring.Plus(d.out.Final[from], score+d.in.Final[state])
		for _, i := range d.leaving.At(state) {
			if arc := d.in.Arcs[i]; arc.Label != Empty {
				d.moves = append(d.moves, Arc{From: from, To: arc.To, Label: arc.Label, Score: score + arc.Score})
			}
		}
	}
	d.meter.Spend(1 + len(d.moves))
	slices.SortFunc(d.moves, func(a, b Arc) int { return cmp.Or(cmp.Compare(a.Label, b.Label), cmp.Compare(a.To, b.To)) })
	subset := d.subsets[from]
	d.subsets[from] = nil
	for moves := d.moves; len(moves) > 0; {
		label, score := moves[0].Label, semiring.Zero()
		for subset = subset[:0]; len(moves) > 0 && moves[0].Label == label; moves = moves[1:] {
			if len(subset) == 0 || subset[len(subset)-1].state != moves[0].To {
				subset = append(subset, subsetMember{state: moves[0].To, residual: semiring.Zero()})
			}
			last := &subset[len(subset)-1]
			last.residual = d.ring.Plus(last.residual, moves[0].Score)
			score = d.ring.Plus(score, moves[0].Score)
		}
		for i := range subset {
			subset[i].residual -= score
		}
		d.out.Arcs = append(d.out.Arcs, Arc{From: from, To: d.state(subset), Label: label, Score: score})
	}
}

// followEmpties returns the states that empty arcs reach from subset, and
// leaves their scores in total. Lowest first, only states on loops come up twice.
func (d *determinizer) followEmpties(subset []subsetMember) []int32 {
	d.reached = d.reached[:0]
	for _, m := range subset {
		d.reach(m.state, m.residual)
	}
	for turns := 0; d.queue.Len() > 0; {
		state := d.queue.Pop()
		score := d.pending[state]
		d.pending[state] = semiring.Zero()
		d.meter.Spend(1 + len(d.leaving.At(state)))
		for _, i := range d.leaving.At(state) {
			if arc := d.in.Arcs[i]; arc.Label == Empty && d.reach(arc.To, score+arc.Score) && arc.To <= state {
				turns++
			}
		}
		if turns > maxLoopTurns+cyclicGrowth*len(d.in.Arcs) {
			budget.Stop(budget.TooLarge("the scores round a loop of empty arcs do not settle, " +
				"since its weight is near 1 or above; lower the scores on it"))
		}
	}
	return d.reached
}

// reach adds one more way to state, and reports whether that changed its score.
func (d *determinizer) reach(state int32, score float64) bool {
	const settled = 1e-14
	before := d.total[state]
	after := d.ring.Plus(before, score)
	if semiring.IsZero(before) {
		d.reached = append(d.reached, state)
	} else if after-before <= settled {
		return false
	}
	if semiring.IsZero(d.pending[state]) {
		d.queue.Push(-float64(state), state)
	}
	d.total[state], d.pending[state] = after, d.ring.Plus(d.pending[state], score)
	return true
}
