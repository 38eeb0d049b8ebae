package lattice

import (
	"fmt"
	"maps"
	"slices"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/semiring"
)

// Builder makes a lattice from words. The zero value is ready to use.
//
// A state is any number from 0 up, such as a position or a frame, and exists
// once it is mentioned. Paths start at state 0, and end only where
// [Builder.SetFinal] says.
type Builder struct {
	arcs  []wordArc
	final map[int]float64
	times map[int]float64
}

// wordArc is an arc as the caller gave it.
type wordArc struct {
	from, to int
	word     string
	score    float64
}

// AddArc adds an arc that reads word, or nothing if word is "".
func (b *Builder) AddArc(from, to int, word string, score float64) {
	b.arcs = append(b.arcs, wordArc{from: from, to: to, word: word, score: score})
}

// SetFinal lets paths end at state, and adds score to those that do.
func (b *Builder) SetFinal(state int, score float64) {
	if b.final == nil {
		b.final = map[int]float64{}
	}
	b.final[state] = score
}

// SetTime gives a state its time in seconds. Either every state gets one, or none.
func (b *Builder) SetTime(state int, seconds float64) {
	if b.times == nil {
		b.times = map[int]float64{}
	}
	b.times[state] = seconds
}

// Finish returns the lattice, with its arcs in the order given. Its states keep
// their order, and their numbers too unless some were skipped. It fails on a
// negative state, on a score that is NaN or plus infinity, and if only some states have times.
func (b *Builder) Finish() (*Lattice, error) {
	states := b.states()
	if states[0] < 0 {
		return nil, fmt.Errorf("the lattice has the state %d, but states count from 0", states[0])
	}
	number := func(state int) int32 {
		place, _ := slices.BinarySearch(states, state)
		return int32(place)
	}
	l := &Lattice{Arcs: make([]Arc, len(b.arcs)), Final: semiring.Zeros(len(states))}
	var words symbol.Table
	for i, arc := range b.arcs {
		label := Empty
		if arc.word != "" {
			label = words.Intern(arc.word)
		}
		l.Arcs[i] = Arc{From: number(arc.from), To: number(arc.to), Label: label, Score: arc.score}
	}
	l.Words = words.Names
	for state, score := range b.final {
		l.Final[number(state)] = score
	}
	for _, state := range states {
		if time, ok := b.times[state]; ok {
			l.Times = append(l.Times, time)
		} else if b.times != nil {
			return nil, fmt.Errorf("state %d of the lattice has no time, though others have", state)
		}
	}
	if err := l.Validate(); err != nil {
		return nil, err
	}
	return l, nil
}

// states returns the start and every state that was mentioned, in order.
func (b *Builder) states() []int {
	states := slices.AppendSeq([]int{0}, maps.Keys(b.final))
	for _, arc := range b.arcs {
		states = append(states, arc.from, arc.to)
	}
	slices.Sort(states)
	return slices.Compact(states)
}
