package format

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

const (
	wordsAreNumbers  = "the words are numbers, and are read as they are"
	giveSymbols      = "to spell them out, give their table with Options.Symbols"
	giveRightSymbols = "give the table that the lattice was made with to Options.Symbols"
)

// automatonReader has what the texts of Kaldi, OpenFst and k2 share: a line is an arc or a
// final state, the first line's state is the start, and labels may be numbers.
type automatonReader struct {
	*cursor
	timedBuilder
	labels    symbol.Table // as the file spells them
	firstUse  []int        // the line of each
	finalSeen bool
	described []bool // by state: some line begins with it
}

func newAutomatonReader(c *cursor, o *Options) *automatonReader {
	return &automatonReader{cursor: c, timedBuilder: timedBuilder{builder: newBuilder(o, c.countLines())}}
}

func (r *automatonReader) stateIn(row *row, column int) int32 {
	state := r.state(r.whole(r.column(row, column), "a state number"))
	if int(state) == len(r.described) {
		r.described = append(r.described, false)
	}
	r.described[state] = r.described[state] || column == 0
	return state
}

// innerState adds a state that the file has no number for.
func (r *automatonReader) innerState() int32 {
	r.states.count++
	r.described = append(r.described, true)
	return r.AddState()
}

func (r *automatonReader) addArc(row *row, label string, score float64, frames int32) {
	from := r.stateIn(row, 0)
	to := r.stateIn(row, 1)
	r.timedArc(from, to, r.labelIndex(label), score, frames)
}

// labelIndex returns what stands for a label until [automatonReader.finish].
func (r *automatonReader) labelIndex(label string) int32 {
	index := r.labels.Intern(label)
	if int(index) == len(r.firstUse) {
		r.firstUse = append(r.firstUse, r.number)
	}
	return index
}

// addFinal makes a state final. As in OpenFst, a later line replaces an earlier one.
func (r *automatonReader) addFinal(row *row, score float64) {
	state := r.stateIn(row, 0)
	r.Final[state], r.finalSeen = score, true
}

// finish turns labels into words. They are numbers only if all of them are,
// since a lattice with its words spelt out may have the word 0.
func (r *automatonReader) finish() Input {
	symbols := r.options.Symbols
	numbered := !r.options.Spelt &&
		!slices.ContainsFunc(r.labels.Names, func(label string) bool { return !isWhole(label) })
	words := make([]int32, len(r.labels.Names))
	for i, label := range r.labels.Names {
		number, _ := parseWhole(label)
		switch {
		case numbered && number == 0, !numbered && symbols != nil && symbols.words[0] == label:
			words[i] = lattice.Empty
		case numbered && symbols != nil:
			word, ok := symbols.words[number]
			if !ok {
				r.failAt(r.firstUse[i], "word number "+label+" is not in "+symbols.file, giveRightSymbols)
			}
			words[i] = r.label(word)
		default:
			words[i] = r.label(label)
		}
	}
	if numbered && symbols == nil && len(r.labels.Names) > 0 {
		r.warn(wordsAreNumbers+", but 0 as no word",
			giveSymbols+"; if they are words already, give Options.Spelt; "+orSentences)
	}
	if slices.Contains(r.described, false) {
		r.warn("some state is not final and has no arc leaving it", "check whether the file is truncated")
	}
	for i := range r.Arcs {
		r.Arcs[i].Label = words[r.Arcs[i].Label]
	}
	return r.timedInput()
}

// checkState refuses a line that does not begin with a state number.
func (r *automatonReader) checkState(row *row, remedy string) {
	if !isWhole(r.column(row, 0)) {
		r.fail("expected an arc or a final state, not "+text.Quote(strings.TrimSpace(r.line)), remedy)
	}
}
