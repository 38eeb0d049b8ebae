package backoff

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
)

// Hopes scores letters after a history of which only the end is known. A state
// then stands for itself and all the longer contexts that back off to it.
type Hopes struct {
	automaton *Automaton
	meter     *budget.Meter
	longer    graph.Groups // by state: those that back off to it
	// gains has, by state, the most that backing off to it can add: back-off weights may be above 1.
	gains  []float64
	listed []bool      // by state: its letters are in index
	index  table.Table // (state, letter) to its place in scores
	scores []float64
}

// Hopes prepares the bounds, which are worked out as they are needed.
func (a *Automaton) Hopes(meter *budget.Meter) *Hopes {
	h := &Hopes{automaton: a, meter: meter, gains: a.backOffGains(), listed: make([]bool, a.NumStates())}
	h.longer = graph.Collect(a.NumStates(), func(add func(list, item int32)) {
		for s, at := range a.states {
			if int32(s) != Root {
				add(at.backTo, int32(s))
			}
		}
	})
	return h
}

// backOffGains returns, for each state, the best score of backing off to it from anywhere, itself included.
func (a *Automaton) backOffGains() []float64 {
	gains := make([]float64, a.NumStates())
	for longer := range int32(a.NumStates()) {
		for s, gain := longer, 0.0; s != Root; {
			gain += a.states[s].backScore
			s = a.states[s].backTo
			gains[s] = max(gains[s], gain)
		}
	}
	return gains
}

// Certain reports whether no longer context ends as s does, so that its scores are exact.
func (h *Hopes) Certain(s int32) bool { return len(h.longer.At(s)) == 0 }

// Step reads a letter with the best score that it has in any context that ends as s does.
func (h *Hopes) Step(s, letter int32) Move {
	if !h.listed[s] {
		h.listed[s] = true
		h.list(s, s)
	}
	move := h.automaton.Step(s, letter)
	move.Score += h.gains[s]
	if i := h.index.Get(table.Key(s, letter)); i >= 0 {
		move.Score = max(move.Score, h.scores[i])
	}
	return move
}

// list credits s with the arcs of all the contexts that back off to another.
func (h *Hopes) list(s, other int32) {
	for _, longer := range h.longer.At(other) {
		at := &h.automaton.states[longer]
		h.meter.Spend(1 + int(at.to-at.from))
		for _, arc := range h.automaton.Arcs[at.from:at.to] {
			score := h.gains[longer] + arc.Score
			if i, added := h.index.Insert(table.Key(s, arc.Letter), int32(len(h.scores))); added {
				h.scores = append(h.scores, score)
			} else {
				h.scores[i] = max(h.scores[i], score)
			}
		}
		h.list(s, longer)
	}
}
