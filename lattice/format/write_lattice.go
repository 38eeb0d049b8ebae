package format

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// singleEnded returns a trimmed lattice of the same paths in which no arc enters
// the start, and the last state is the only final one, of score 0 and left by
// no arc. A lattice without paths becomes two such states and no arc.
func singleEnded(l *lattice.Lattice) *lattice.Lattice {
	l = l.Trim()
	if l.NumStates() == 0 {
		return &lattice.Lattice{Final: []float64{semiring.Zero(), 0}}
	}
	if slices.ContainsFunc(l.Arcs, func(arc lattice.Arc) bool { return arc.To == l.Start }) {
		start := addStateAt(l, l.Start)
		l.Arcs = append(l.Arcs, lattice.Arc{From: start, To: l.Start, Label: lattice.Empty})
		l.Start = start
		l = l.Trim()
	}
	last := int32(l.NumStates() - 1)
	if l.Final[last] != 0 ||
		slices.ContainsFunc(l.Final[:last], func(score float64) bool { return !semiring.IsZero(score) }) ||
		slices.ContainsFunc(l.Arcs, func(arc lattice.Arc) bool { return arc.From == last }) {
		joinFinals(l)
		l = l.Trim()
	}
	return l
}

// joinFinals moves the final scores to empty arcs into a new state, in place.
func joinFinals(l *lattice.Lattice) {
	end := addStateAt(l, l.Start)
	for state := range end {
		if l.IsFinal(state) {
			if l.Times != nil {
				l.Times[end] = max(l.Times[end], l.Times[state])
			}
			l.Arcs = append(l.Arcs, lattice.Arc{From: state, To: end, Label: lattice.Empty, Score: l.Final[state]})
			l.Final[state] = semiring.Zero()
		}
	}
	l.Final[end] = 0
}

// oneWordANode makes all the arcs into a state of a single-ended lattice have one label, as HTK demands. Where they
// differ, each word gets a state of its own, with an empty arc onwards. Copying the arcs that leave would be quadratic.
func oneWordANode(l *lattice.Lattice) *lattice.Lattice {
	const mixed = unstated - 1
	entering := slices.Repeat([]int32{unstated}, l.NumStates())
	for _, arc := range l.Arcs {
		if label := &entering[arc.To]; *label == unstated {
			*label = arc.Label
		} else if *label != arc.Label {
			*label = mixed
		}
	}
	if !slices.Contains(entering, mixed) {
		return l
	}
	var own table.Table // by state and word
	for i, arc := range l.Arcs {
		if entering[arc.To] != mixed || arc.Label == lattice.Empty {
			continue
		}
		state, added := own.Insert(table.Key(arc.To, arc.Label), int32(l.NumStates()))
		if added {
			addStateAt(l, arc.To)
			l.Arcs = append(l.Arcs, lattice.Arc{From: state, To: arc.To, Label: lattice.Empty})
		}
		l.Arcs[i].To = state
	}
	return l.Trim()
}

// addSLF writes a single-ended lattice with words on links and whole scores in a=.
func (w *Writer) addSLF(ctx context.Context, id string, l *lattice.Lattice) error {
	words, err := spellings(l, slfNull, func(word string) (string, error) {
		if word == slfNull || word == "" {
			return "", w.refuseReserved(word)
		}
		return slfEscape(word), nil
	})
	if err != nil {
		return err
	}
	var logShares []float64
	if w.options.Posteriors {
		logShares, err = l.Posteriors(ctx)
		if err != nil {
			return err
		}
	}
	w.buffer = fmt.Appendf(w.buffer, "VERSION=1.0\nUTTERANCE=%s\nstart=0 end=%d\nN=%d L=%d\n", slfEscape(id),
		l.NumStates()-1, l.NumStates(), len(l.Arcs))
	for state := range l.NumStates() {
		w.putInt("I=", state)
		if l.Times != nil {
			w.putReal(" t=", l.Times[state])
		}
		w.put("\n")
	}
	for i, arc := range l.Arcs {
		w.putInt("J=", i)
		w.putInt(" S=", int(arc.From))
		w.putInt(" E=", int(arc.To))
		w.put(" W=", words[arc.Label+1])
		w.putReal(" a=", arc.Score)
		if logShares != nil {
			w.buffer = fmt.Appendf(w.buffer, " p=%.9g", math.Exp(logShares[i]))
		}
		w.put("\n")
	}
	return nil
}

func slfEscape(word string) string {
	var escaped []byte
	variant := len(withoutVariant(strings.ReplaceAll(word, `\`, "_"))) // where a (2) begins
	for i, r := range word {
		switch {
		case r < ' ' || text.IsSpace(r):
			for _, c := range []byte(string(r)) {
				escaped = fmt.Appendf(escaped, `\%03o`, c)
			}
		case r == '\\' || i == 0 && isQuote(word[0]) || i == variant:
			escaped = append(escaped, '\\', byte(r))
		default:
			escaped = append(escaped, string(r)...)
		}
	}
	return string(escaped)
}

// addPLF writes a single-ended lattice with its scores as logarithms, or for Moses as probabilities.
func (w *Writer) addPLF(l *lattice.Lattice) error {
	if !l.Sorted() {
		return w.refuse("a lattice with a cycle", "choose slf, kaldi or openfst")
	}
	words, err := spellings(l, "*EPS*", func(word string) (string, error) {
		return strings.ReplaceAll(strings.ReplaceAll(word, `\`, `\\`), `'`, `\'`), w.checkWord(word, word == "*EPS*")
	})
	if err != nil {
		return err
	}
	beyondMoses := func(arc lattice.Arc) bool { return math.Abs(arc.Score) > maxMosesScore }
	if w.options.Moses && slices.ContainsFunc(l.Arcs, beyondMoses) {
		pushToStart(l)
	}
	w.put("(")
	arcs := l.Arcs
	for state := range int32(l.NumStates() - 1) {
		w.put("(")
		for ; len(arcs) > 0 && arcs[0].From == state; arcs = arcs[1:] {
			score, err := w.plfScore(arcs[0].Score)
			if err != nil {
				return err
			}
			w.put("('", words[arcs[0].Label+1])
			w.putReal("',", score)
			w.putInt(",", int(arcs[0].To-state))
			w.put("),")
		}
		w.put("),")
	}
	w.put(")\n")
	return nil
}

// maxMosesScore bounds the logarithm of what Moses can read, since it keeps probabilities in 32 bits.
const maxMosesScore = 87

// pushToStart moves the scores of a sorted, single-ended lattice forward in place, and keeps those of its paths.
// An arc then scores what taking it loses, which a beam bounds, and the first arcs also have the best path's score.
func pushToStart(l *lattice.Lattice) {
	ahead := slices.Clone(l.Final) // by state: the best score from there on
	for _, arc := range slices.Backward(l.Arcs) {
		ahead[arc.From] = max(ahead[arc.From], arc.Score+ahead[arc.To])
	}
	ahead[l.Start] = 0
	for i, arc := range l.Arcs {
		l.Arcs[i].Score += ahead[arc.To] - ahead[arc.From]
	}
}

func (w *Writer) plfScore(score float64) (float64, error) {
	switch {
	case !w.options.Moses:
		return score, nil
	case math.Abs(score) > maxMosesScore:
		return 0, w.refuse(fmt.Sprintf("the score %g as a probability that Moses can read", score),
			"prune with Options.Beam=50, and give Options.Normalize")
	}
	return math.Exp(score), nil
}
