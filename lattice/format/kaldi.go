package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// cutKaldi starts an entry at each key. Keys may be numbers, so it is the blank
// line before a key that tells it from a final state.
func (s *source) cutKaldi() {
	key, afterBlank := "", true
	s.whenPaused(func() {
		if afterBlank && !continuesEntry(key) {
			s.emit(key, parseKaldi)
		}
	})
	for s.next() {
		line := bytes.Trim(s.Bytes(), blanks)
		if len(line) == 0 || isKaldiComment(line) {
			afterBlank = afterBlank || len(line) == 0
			if s.size > 0 {
				s.keep()
			}
			continue
		}
		switch {
		case s.size == 0:
			key = string(line)
		case afterBlank && !continuesEntry(string(line)):
			s.emit(key, parseKaldi)
			key = string(line)
		case (line[0] < '0' || line[0] > '9') && !bytes.ContainsAny(line, blanks):
			s.emit(key, parseUnclosedKaldi)
			key = string(line)
		}
		afterBlank = false
		s.keep()
	}
	if key == "" || continuesEntry(key) {
		key = text.Stem(s.Name)
	}
	s.emitLast(key, parseKaldi)
}

func isKaldiComment(line []byte) bool { return line[0] == '#' && (len(line) == 1 || isBlank(line[1])) }

// continuesEntry reports whether a line is an arc, or a final state with a weight.
func continuesEntry(line string) bool {
	r := rowOf(line)
	return isArc(&r) || r.n == 2 && isWhole(r.fields[0]) && isKaldiWeight(r.fields[1])
}

func isKaldiWeight(field string) bool {
	graph, rest, found := strings.Cut(field, ",")
	acoustic, _, _ := strings.Cut(rest, ",")
	return found && isReal(graph) && isReal(acoustic)
}

// parseUnclosedKaldi reads an entry that the next key follows with no blank
// line between. It is whole only if it ends in a final state.
func parseUnclosedKaldi(c *cursor, o *Options) Input {
	input := parseKaldi(c, o)
	if last := rowOf(c.line); last.n > 2 {
		c.failAt(c.number+1, "this line is no arc, and no blank line comes before it as before a key",
			"check whether the entry above is truncated")
	}
	return input
}

func parseKaldi(c *cursor, o *Options) Input {
	c.nextLine()
	if continuesEntry(c.line) {
		c.fail("a Kaldi entry must begin with its key",
			"add one; if this is OpenFst text, write its costs with a decimal point")
	} else if rowOf(c.line).n > 2 {
		c.expected("the key of a Kaldi entry", c.line, orSentences)
	}
	r := newAutomatonReader(c, o)
	if hasSingleCosts(*c) {
		return r.kaldiFst()
	}
	compact := isCompact(*c)
	wordColumn, columns := 3, "from to transition-id word graph,acoustic"
	if compact {
		wordColumn, columns = 2, "from to word graph,acoustic,ids"
	}
	for c.nextRecord() {
		row := c.row()
		r.checkState(&row, "put a blank line before each key; "+orSentences)
		switch {
		case row.n <= 2:
			score, _ := r.kaldiWeight(&row, 1)
			r.addFinal(&row, score)
		case row.n == wordColumn+1 || row.n == wordColumn+2:
			score, frames := r.kaldiWeight(&row, wordColumn+1)
			if !compact && c.whole(c.column(&row, 2), "a transition id") != 0 {
				frames = 1
			}
			r.addArc(&row, row.fields[wordColumn], score, frames)
		default:
			c.fail("this arc has the wrong number of columns", "the entry's arcs are written: "+columns)
		}
	}
	if r.NumStates() > 0 && !r.finalSeen {
		c.failEntry("the entry has no final state", "check whether it is truncated, or has a blank line inside")
	}
	return r.finish()
}

// hasSingleCosts looks ahead to tell an archive of plain automata from one of lattices.
func hasSingleCosts(c cursor) bool {
	single := false
	for c.nextRecord() {
		switch row := c.row(); {
		case row.n < 2:
		case isKaldiWeight(row.fields[row.n-1]) && row.n != 3:
			return false
		case row.n == 2 || row.n == 5:
			single = single || isReal(row.fields[row.n-1])
		case row.n == 4:
			single = single || !isWhole(row.fields[2]) && !strings.Contains(row.fields[3], ",")
		}
	}
	return single
}

const oneCost = "the arcs have one cost, not Kaldi's two, so the acoustic and graph scales have no effect"

func (o *Options) hasScales() bool { return o.AcousticScale != nil || o.GraphScale != nil }

// kaldiFst reads the rest of an entry as lattice-to-fst writes it, in OpenFst's text.
func (r *automatonReader) kaldiFst() Input {
	if r.options.hasScales() {
		r.warn(oneCost, "")
	}
	acceptor, _ := fourthIsCost(*r.cursor) // Kaldi itself always writes two labels
	return r.fstText(acceptor)
}

// isCompact looks ahead for a line that only one kind of lattice can have.
func isCompact(c cursor) bool {
	compact := false
	for c.nextRecord() {
		switch row := c.row(); {
		case row.n == 5:
			return false
		case row.n == 3:
			return true
		case row.n == 4 && isKaldiWeight(row.fields[3]):
			compact = true
			if strings.Count(row.fields[3], ",") == 2 {
				return true
			}
		}
	}
	return compact
}

// kaldiWeight reads graph,acoustic[,ids] from a column that may be missing, and counts the ids.
func (r *automatonReader) kaldiWeight(row *row, column int) (score float64, frames int32) {
	if column >= row.n {
		return 0, 0
	}
	weight := r.column(row, column)
	graph, rest, found := strings.Cut(weight, ",")
	acoustic, ids, _ := strings.Cut(rest, ",")
	if !found || strings.Contains(ids, ",") {
		r.fail(text.Quote(weight)+" is not a Kaldi weight", "write the graph and acoustic costs as in 1.5,20.25")
		return 0, 0
	}
	if ids != "" {
		frames = int32(strings.Count(ids, "_") + 1)
	}
	return r.score(r.options.kaldiScore(r.real(graph, "a graph cost"), r.real(acoustic, "an acoustic cost"))), frames
}

func (o *Options) kaldiScore(graphCost, acousticCost float64) float64 {
	if graphCost > maxScore && acousticCost > maxScore {
		return -graphCost // Kaldi's zero, at any scale
	}
	return -scaled(scaleOr(o.GraphScale, 1), graphCost) - scaled(scaleOr(o.AcousticScale, 1), acousticCost)
}

// spellsWords reports whether a sample of an archive has a word that is no number.
// Its entries that have only digits, such as 4 0 7, are then spelt out too.
func (s sample) spellsWords() bool {
	return slices.ContainsFunc(s.rows, func(r row) bool {
		if !isArc(&r) || !isKaldiWeight(r.fields[r.n-1]) || r.n == 3 {
			return false
		}
		return !isWhole(r.fields[r.n-2])
	})
}
