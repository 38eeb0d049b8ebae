package format

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

const epsilon = "<eps>"

// addAutomaton writes a trimmed lattice as a compact Kaldi entry with whole
// scores in the graph cost, or as an OpenFst transducer with both labels the
// same. Every weight is written, so that the columns are never in doubt.
func (w *Writer) addAutomaton(id string, l *lattice.Lattice) error {
	empty, afterCost := epsilon, "\n"
	if w.numbers != nil {
		empty = "0"
	}
	if w.format == Kaldi {
		w.put(asKey(id), " \n")
		afterCost = ",0,\n"
	}
	words, err := spellings(l, empty, w.spellLabel)
	if err != nil {
		return err
	}
	// A reader takes labels for numbers if all are, and a lone final state for a sentence.
	spelt := func(arc lattice.Arc) bool { return w.numbers != nil || !isWhole(words[arc.Label+1]) }
	switch {
	case l.NumStates() == 0 && w.format == Kaldi:
		w.put("0\tInfinity,Infinity,\n")
	case l.NumStates() == 0:
		w.put("0\t1\t", empty, "\t", empty, "\t0\n1\tInfinity\n")
	case !slices.ContainsFunc(l.Arcs, spelt):
		joinFinals(l)
	}
	for _, arc := range l.Arcs {
		w.putInt("", int(arc.From))
		w.putInt("\t", int(arc.To))
		w.put("\t", words[arc.Label+1])
		if w.format == OpenFst {
			w.put("\t", words[arc.Label+1])
		}
		w.putReal("\t", -arc.Score)
		w.put(afterCost)
	}
	for state, score := range l.Final {
		if l.IsFinal(int32(state)) {
			w.putInt("", state)
			w.putReal("\t", -score)
			w.put(afterCost)
		}
	}
	if w.format == Kaldi {
		w.put("\n")
	}
	return nil
}

func (w *Writer) spellLabel(word string) (string, error) {
	if err := w.checkWord(word, word == epsilon); err != nil || w.numbers == nil {
		return word, err
	}
	number, known := w.numbers.of[word]
	switch given := w.options.Symbols; {
	case known && number == 0:
		return "", w.refuseReserved(word)
	case !known && given != nil:
		return "", w.refuse("the word "+text.Quote(word)+", which is not in "+given.file, "add it to the table")
	case !known:
		number = int64(len(w.numbers.of))
		w.numbers.of[word], w.numbers.words[number] = number, word
	}
	return strconv.FormatInt(number, 10), nil
}

// numbering is a word table in both directions.
type numbering struct {
	words map[int64]string
	of    map[string]int64
}

// newNumbering starts from the given table, or else from the empty word alone.
func newNumbering(given *Symbols) *numbering {
	n := &numbering{words: map[int64]string{0: epsilon}, of: map[string]int64{}}
	if given != nil {
		n.words = given.words
	}
	for number, word := range n.words {
		if other, seen := n.of[word]; !seen || number < other {
			n.of[word] = number
		}
	}
	return n
}

func (n *numbering) table() (lines []byte) {
	for _, number := range slices.Sorted(maps.Keys(n.words)) {
		lines = fmt.Appendf(lines, "%s %d\n", n.words[number], number)
	}
	return lines
}
