package format

import (
	"bytes"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// cutKaldi starts an entry at each key. Keys may be numbers, so it is the blank
// line before a key that tells it from a final state.
func (s *source) cutKaldi() {
	key, afterBlank := "", true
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
	r, compact := newAutomatonReader(c, o), isCompact(*c)
	wordColumn, columns := 3, "from to transition-id word graph,acoustic"
	if compact {
		wordColumn, columns = 2, "from to word graph,acoustic,ids"
	}
	for c.nextRecord() {
		row := c.row()
		r.checkState(&row, "put a blank line before each key; "+orSentences)
		switch {
		case row.n <= 2:
			r.addFinal(&row, r.kaldiScore(&row, 1))
		case row.n == wordColumn+1 || row.n == wordColumn+2:
			if !compact {
				c.whole(c.column(&row, 2), "a transition id")
			}
			r.addArc(&row, row.fields[wordColumn], r.kaldiScore(&row, wordColumn+1))
		default:
			c.fail("this arc has the wrong number of columns", "the entry's arcs are written: "+columns)
		}
	}
	if r.NumStates() > 0 && !r.finalSeen {
		c.failEntry("the entry has no final state", "check whether it is truncated, or has a blank line inside")
	}
	return r.finish()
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

// kaldiScore reads graph,acoustic[,ids] from a column that may be missing.
func (r *automatonReader) kaldiScore(row *row, column int) float64 {
	if column >= row.n {
		return 0
	}
	weight := r.column(row, column)
	graph, rest, found := strings.Cut(weight, ",")
	acoustic, ids, _ := strings.Cut(rest, ",")
	if !found || strings.Contains(ids, ",") {
		r.fail(text.Quote(weight)+" is not a Kaldi weight", "write the graph and acoustic costs as in 1.5,20.25")
		return 0
	}
	graphCost, acousticCost := r.real(graph, "a graph cost"), r.real(acoustic, "an acoustic cost")
	if graphCost > maxScore && acousticCost > maxScore {
		return r.score(-graphCost) // Kaldi's zero, at any scale
	}
	graphCost = scaled(scaleOr(r.options.GraphScale, 1), graphCost)
	acousticCost = scaled(scaleOr(r.options.AcousticScale, 1), acousticCost)
	return r.score(-graphCost - acousticCost)
}
