package backoff

import "math/bits"

// Move is a change of state and its score.
type Move struct {
	To    int32
	Score float64
}

// Arc is a listed n-gram.
type Arc struct {
	Letter, To int32
	Score      float64
}

type state struct {
	from, to  int32 // its arcs, by letter
	blocks    int32 // where its index begins, or -1 if it has too few arcs for one
	backTo    int32
	backScore float64
	sieve     uint64 // a bit for each letter with an arc, modulo 64; most look-ups end here
}

// block indexes a state's arcs for 32 consecutive letters.
type block struct {
	letters  uint32 // a bit for each that has an arc
	firstArc int32
}

// Automaton is a model cut down to one input: a deterministic automaton with
// failure transitions. Its states are the contexts that the input can extend.
// Any other context backs off at once, so a back-off weight may be paid a word
// early; the scores of whole sentences are the model's.
type Automaton struct {
	Start Move
	Arcs  []Arc // those of Root come first, by letter

	states []state
	blocks []block
}

// NumStates returns the number of states.
func (a *Automaton) NumStates() int { return len(a.states) }

// Arc returns the arc of s itself that reads letter, or -1. Root has one for every letter.
func (a *Automaton) Arc(s, letter int32) int32 {
	if a.states[s].sieve>>(letter&63)&1 == 0 {
		return -1
	}
	return a.lookUp(s, letter)
}

func (a *Automaton) lookUp(s, letter int32) int32 {
	at := &a.states[s]
	if at.blocks < 0 {
		return a.search(at.from, at.to, letter)
	}
	b, bit := a.blocks[at.blocks+letter>>5], uint32(1)<<(letter&31)
	if b.letters&bit == 0 {
		return -1
	}
	return b.firstArc + int32(bits.OnesCount32(b.letters&(bit-1)))
}

// Find returns the arc that reads letter, and the score of backing off from s until there is one.
func (a *Automaton) Find(s, letter int32) (arc int32, backoff float64) {
	for s != Root {
		at := &a.states[s]
		if at.sieve>>(letter&63)&1 != 0 {
			if arc := a.lookUp(s, letter); arc >= 0 {
				return arc, backoff
			}
		}
		s, backoff = at.backTo, backoff+at.backScore
	}
	return letter, backoff
}

func (a *Automaton) search(from, to, letter int32) int32 {
	for from < to {
		switch middle := (from + to) >> 1; {
		case a.Arcs[middle].Letter < letter:
			from = middle + 1
		case a.Arcs[middle].Letter > letter:
			to = middle
		default:
			return middle
		}
	}
	return -1
}

// Step reads one letter.
func (a *Automaton) Step(s, letter int32) Move {
	arc, backoff := a.Find(s, letter)
	return Move{To: a.Arcs[arc].To, Score: backoff + a.Arcs[arc].Score}
}

// Back returns the failure transition of a state. That of Root is never taken.
func (a *Automaton) Back(s int32) Move {
	return Move{To: a.states[s].backTo, Score: a.states[s].backScore}
}

// Shorten backs off from s for as long as no letter that may come next extends the context.
func (a *Automaton) Shorten(s int32, next Set) Move {
	score := 0.0
	for s != Root {
		at := &a.states[s]
		for i := at.from; i < at.to; i++ {
			if next.Has(a.Arcs[i].Letter) {
				return Move{To: s, Score: score}
			}
		}
		s, score = at.backTo, score+at.backScore
	}
	return Move{To: Root, Score: score}
}
