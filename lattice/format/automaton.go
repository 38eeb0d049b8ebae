package format

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

// automatonReader has what Kaldi and OpenFst text share: a line is an arc or a
// final state, the first line's state is the start, and labels may be numbers.
type automatonReader struct {
	*cursor
	*builder
	labels    symbol.Table // as the file spells them
	firstUse  []int        // the line of each
	finalSeen bool
	described []bool // by state: some line begins with it
}

func newAutomatonReader(c *cursor, o *Options) *automatonReader {
	return &automatonReader{cursor: c, builder: newBuilder(o, c.countLines())}
}

func (r *automatonReader) stateIn(row *row, column int) int32 {
	state := r.state(r.whole(r.column(row, column), "a state number"))
	if int(state) == len(r.described) {
		r.described = append(r.described, false)
	}
	r.described[state] = r.described[state] || column == 0
	return state
}

func (r *automatonReader) addArc(row *row, label string, score float64) {
	from := r.stateIn(row, 0)
	to := r.stateIn(row, 1)
	index := r.labels.Intern(label)
	if int(index) == len(r.firstUse) {
		r.firstUse = append(r.firstUse, r.number)
	}
	r.arc(from, to, index, score)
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
	numbered := !slices.ContainsFunc(r.labels.Names, func(label string) bool { return !isWhole(label) })
	words := make([]int32, len(r.labels.Names))
	for i, label := range r.labels.Names {
		number, _ := parseWhole(label)
		switch {
		case numbered && number == 0, !numbered && symbols != nil && symbols.words[0] == label:
			words[i] = lattice.Empty
		case numbered && symbols != nil:
			word, ok := symbols.words[number]
			if !ok {
				r.failAt(r.firstUse[i], "word number "+label+" is not in "+symbols.file,
					"give the table that the lattice was made with to Options.Symbols")
			}
			words[i] = r.label(word)
		default:
			words[i] = r.label(label)
		}
	}
	if numbered && symbols == nil && len(r.words.Names) > 0 {
		r.warn("the words are numbers, and are read as they are",
			"to spell them out, give their table with Options.Symbols; "+orSentences)
	}
	if slices.Contains(r.described, false) {
		r.warn("some state is not final and has no arc leaving it", "check whether the file is truncated")
	}
	for i := range r.Arcs {
		r.Arcs[i].Label = words[r.Arcs[i].Label]
	}
	return r.input()
}

// checkState refuses a line that does not begin with a state number.
func (r *automatonReader) checkState(row *row, remedy string) {
	if !isWhole(r.column(row, 0)) {
		r.fail("expected an arc or a final state, not "+text.Quote(strings.TrimSpace(r.line)), remedy)
	}
}
