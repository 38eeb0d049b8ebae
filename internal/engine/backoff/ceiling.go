package backoff

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Ceiling bounds the scaled score of a sentence of the given words by a constant
// plus a score for each word: the most that it gets in any context.
func (t *Trie) Ceiling(meter *budget.Meter, words []string, scale float64) (byWord []float64, constant float64) {
	alphabet := t.Alphabet(words)
	a := alphabet.Unrestricted(meter, scale)
	backedOff := a.backOffGains()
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

// Unrestricted returns the automaton in which any letter may follow any other.
func (a *Alphabet) Unrestricted(meter *budget.Meter, scale float64) *Automaton {
	every := NewSets(meter, 1, a.Len()).At(0)
	for letter := range int32(a.Len()) {
		every.Add(letter)
	}
	return a.Automaton(meter, scale, func(int32) Set { return every })
}
