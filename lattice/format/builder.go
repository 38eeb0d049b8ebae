package format

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// isEmpty reports whether a word of a lattice or decoder's forest stands for no word.
func (o *Options) isEmpty(word string) bool {
	switch word {
	case "", "!NULL", "!SENT_START", "!SENT_END", "!ENTER", "!EXIT", "<s>", "</s>", "<eps>", "*EPS*", "*DELETE*",
		"<epsilon>", "@0@", "@_EPSILON_SYMBOL_@", slfPause:
		return true
	}
	return slices.Contains(o.Ignore, word)
}

// vocabulary numbers the words of an entry.
type vocabulary struct {
	options *Options
	words   symbol.Table
}

// label returns the number of a word, or [lattice.Empty].
func (v *vocabulary) label(word string) int32 {
	if label := v.words.Lookup(word); label >= 0 {
		return label
	}
	if v.options.isEmpty(word) {
		return lattice.Empty
	}
	return v.words.Intern(strings.Clone(word)) // or one word would keep the entry's text alive
}

// renumbering numbers a file's numbers from 0 as they appear, so that a huge one costs nothing.
type renumbering struct {
	small []int32 // by number: its index plus one
	large table.Table
	count int32
}

func newRenumbering(expected int) renumbering { return renumbering{small: make([]int32, expected+1)} }

// add returns the index of a number that is not negative.
func (r *renumbering) add(number int64) (index int32, added bool) {
	if number >= int64(len(r.small)) {
		index, added = r.large.Insert(uint64(number), r.count)
	} else if known := r.small[number]; known > 0 {
		index = known - 1
	} else {
		index = r.count
		added = true
		r.small[number] = r.count + 1
	}
	if added {
		r.count++
	}
	return index, added
}

// builder collects a lattice.
type builder struct {
	vocabulary
	lattice.Lattice
	states renumbering
}

// newBuilder makes room for a lattice written on about so many lines.
func newBuilder(o *Options, lines int) *builder {
	l := lattice.Lattice{Arcs: make([]lattice.Arc, 0, lines), Final: make([]float64, 0, min(lines, 64))}
	return &builder{vocabulary: vocabulary{options: o}, Lattice: l, states: newRenumbering(lines)}
}

// state returns the state that the file calls number.
func (b *builder) state(number int64) int32 {
	state, added := b.states.add(number)
	if added {
		b.AddState()
	}
	return state
}

// arc adds an arc unless it is impossible.
func (b *builder) arc(from, to, label int32, score float64) {
	if !semiring.IsZero(score) {
		b.Arcs = append(b.Arcs, lattice.Arc{From: from, To: to, Label: label, Score: score})
	}
}

func (b *builder) input() Input {
	l := b.Lattice
	l.Words = b.words.Names
	return Input{Lattice: &l}
}

// addStateAt adds a state that has the time of another.
func addStateAt(l *lattice.Lattice, other int32) int32 {
	if l.Times != nil {
		l.Times = append(l.Times, l.Times[other])
	}
	return l.AddState()
}
