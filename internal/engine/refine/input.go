package refine

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

// leastFan is the number of words between two states past which a context for each is too many.
const leastFan = 32

// input is a lattice with its fans told apart: runs of many different words between the same two states.
type input struct {
	*lattice.Lattice
	alphabet *backoff.Alphabet
	plain    [][]int32   // by state: its arcs outside fans
	fans     [][][]int32 // by state
	aheads   []ahead
	sets     backoff.Sets
}

// ahead is what can be read next at a state, after any empty arcs.
type ahead struct {
	known bool
	fans  bool
	// letters and set are those outside fans, and the end of the sentence.
	letters []int32
	set     backoff.Set
}

// WidestFan returns the number of words in the widest fan of l, or 0 if it has none.
func WidestFan(l *lattice.Lattice) (widest int) {
	eachRun(l, func(first, end int) {
		if end-first >= leastFan {
			widest = max(widest, end-first)
		}
	})
	return widest
}

// eachRun cuts the arcs into runs of different words between the same states.
func eachRun(l *lattice.Lattice, visit func(first, end int)) {
	lastSeen := make([]int, len(l.Words)) // by label: one past its last arc
	for first, end := 0, 0; first < len(l.Arcs); first = end {
		for ; end < len(l.Arcs); end++ {
			arc := l.Arcs[end]
			if arc.From != l.Arcs[first].From || arc.To != l.Arcs[first].To ||
				arc.Label == lattice.Empty || lastSeen[arc.Label] > first {
				break
			}
			lastSeen[arc.Label] = end + 1
		}
		end = max(end, first+1)
		visit(first, end)
	}
}

func newInput(meter *budget.Meter, l *lattice.Lattice, alphabet *backoff.Alphabet) input {
	n := l.NumStates()
	in := input{Lattice: l, alphabet: alphabet, plain: make([][]int32, n), fans: make([][][]int32, n),
		aheads: make([]ahead, n), sets: backoff.NewSets(meter, n, alphabet.Len())}
	eachRun(l, func(first, end int) {
		run := make([]int32, end-first)
		for i := range run {
			run[i] = int32(first + i)
		}
		if from := l.Arcs[first].From; len(run) >= leastFan {
			in.fans[from] = append(in.fans[from], run)
		} else {
			in.plain[from] = append(in.plain[from], run...)
		}
	})
	return in
}

func (in *input) ahead(state int32) *ahead {
	a := &in.aheads[state]
	if a.known {
		return a
	}
	a.known = true
	a.set = in.sets.At(state)
	add := func(letter int32) {
		if !a.set.Has(letter) {
			a.set.Add(letter)
			a.letters = append(a.letters, letter)
		}
	}
	reached := []int32{state}
	for i := 0; i < len(reached); i++ {
		via := reached[i]
		a.fans = a.fans || len(in.fans[via]) > 0
		if in.IsFinal(via) {
			add(in.alphabet.End)
		}
		for _, index := range in.plain[via] {
			if arc := in.Arcs[index]; arc.Label != lattice.Empty {
				add(in.alphabet.Letters[arc.Label])
			} else if !slices.Contains(reached, arc.To) {
				reached = append(reached, arc.To)
			}
		}
	}
	return a
}
