package backoff

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Ceiling bounds the scaled score of a sentence of the given words by a constant
// plus a score for each word: the most that it gets in any context.
func (t *Trie) Ceiling(meter *budget.Meter, words []string, scale float64) (byWord []float64, constant float64) {
	alphabet := t.Alphabet(words)
	every := NewSets(meter, 1, alphabet.Len()).At(0)
	for letter := range int32(alphabet.Len()) {
		every.Add(letter)
	}
	a := alphabet.Automaton(meter, scale, func(int32) Set { return every })
	// Back-off weights may be above 1, so a state can be worth more when it is reached from a longer one.
	backedOff := make([]float64, a.NumStates())
	for longer := range int32(a.NumStates()) {
		for s, gain := longer, 0.0; s != Root; {
			gain += a.states[s].backScore
			s = a.states[s].backTo
			backedOff[s] = max(backedOff[s], gain)
		}
	}
	byLetter := semiring.Zeros(alphabet.Len())
	for s, at := range a.states {
		for _, arc := range a.Arcs[at.from:at.to] {
			byLetter[arc.Letter] = max(byLetter[arc.Letter], backedOff[s]+arc.Score)
		}
	}
	for _, letter := range alphabet.Letters {
		byWord = append(byWord, byLetter[letter])
	}
	return byWord, a.Start.Score + byLetter[alphabet.End]
}
