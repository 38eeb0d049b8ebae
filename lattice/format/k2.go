package format

import (
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// k2's text has OpenFst's shape, but its last column is a score, and the label -1 leads to its one final state.
const (
	k2End = "-1"
	// What Python's str() puts around it.
	k2Single, k2Vector, k2Element, k2Properties = "k2.Fsa:", "k2.FsaVec:", "FsaVec[", "properties_str"
)

// isK2 reports whether a sample is k2's by more than its arcs into the final state, which may be far down.
func (s sample) isK2() bool {
	if len(s.lines) == 0 {
		return false
	}
	if strings.HasPrefix(s.lines[0], k2Single) || strings.HasPrefix(s.lines[0], k2Vector) {
		return true
	}
	// More columns than OpenFst has.
	return strings.HasPrefix(s.lines[0], "0 ") && len(s.lines) > 1 && s.rows[0].n > 5 && s.mostly(func(line string) bool {
		fields := strings.Fields(line)
		for _, field := range fields[:max(len(fields)-1, 0)] {
			if !isK2Label(field) && field != "[" && field != "]" {
				return false
			}
		}
		return len(fields) > 0 && isReal(fields[len(fields)-1]) && strings.ContainsAny(line, "[.-")
	})
}

func isK2Label(field string) bool { return field == k2End || isWhole(field) }

// endsAsK2 looks ahead for numbered labels and arcs of -1 into a final state on the last line.
func endsAsK2(c cursor) bool {
	end := ""
	var last row
	for c.nextRecord() {
		last = c.row()
		if last.n > 2 && !isK2Label(last.fields[2]) {
			return false
		}
		if last.fields[2] == k2End {
			end = last.fields[1]
		}
	}
	return end != "" && (last.n > 1 && last.fields[2] == k2End || last.n == 1 && last.fields[0] == end)
}

// cutK2 makes an entry of each automaton, and leaves out the attributes that str() lists after them.
func (s *source) cutK2() {
	stem := text.Stem(s.Name)
	numbered := func() string { return stem + "-" + strconv.Itoa(s.entries+1) }
	inAttributes := false
	for s.next() {
		line := strings.TrimLeft(s.Text(), blanks)
		switch {
		case strings.HasPrefix(line, k2Vector), strings.HasPrefix(line, k2Properties):
			inAttributes = true
		case strings.HasPrefix(line, k2Single), strings.HasPrefix(line, k2Element):
			inAttributes = false
			s.emitLast(numbered(), parseK2)
			// An empty automaton prints nothing, so the next one's heading is on the same line.
			for range strings.Count(line, k2Element) - 1 {
				s.emit(numbered(), parseK2)
			}
		}
		if !inAttributes {
			s.keep()
		}
	}
	if s.entries > 0 {
		stem = numbered()
	}
	s.emitLast(stem, parseK2)
}

type k2Reader struct {
	*automatonReader
	costs              bool // the scores were negated, by to_str(openfst=True)
	positive, negative bool // some score is
	severalLabels      bool
}

func parseK2(c *cursor, o *Options) Input {
	r := &k2Reader{automatonReader: newAutomatonReader(c, o), costs: o.Format == OpenFst}
	for c.nextRecord() {
		c.at = max(c.at, strings.LastIndexByte(c.line, ':')+1) // after a heading
		ahead := *c
		switch row := ahead.row(); row.n {
		case 0:
		case 1:
			r.checkState(&row, orSentences)
			r.addFinal(&row, 0)
		default:
			r.checkState(&row, orSentences)
			c.at = row.begins[1] + len(row.fields[1])
			words, score := r.labelsAndScore()
			r.addChain(&row, words, score)
		}
	}
	if r.NumStates() > 0 && !r.finalSeen {
		c.failAt(c.number, "this k2 text has no final state", "check whether it is truncated; "+orSentences)
	}
	if r.positive && !r.negative && o.Format == "" {
		c.warn("this is k2's text, whose last column is read as scores, but none is negative",
			"if it was written with to_str(openfst=True), give Options.Format=openfst, and otherwise Options.Format=k2")
	}
	if r.severalLabels {
		c.warn("the arcs have several attributes; the words are taken from the first list, or else the first number",
			"if that is not aux_labels, delete the others before printing")
	}
	return r.finish()
}

// labelsAndScore reads the rest of an arc: a label, attributes that are numbers or lists of them, and a score.
func (r *k2Reader) labelsAndScore() (words []string, score float64) {
	rest := strings.ReplaceAll(r.line[r.at:], "[", " [ ")
	fields := strings.Fields(strings.ReplaceAll(rest, "]", " ] "))
	r.more()
	if last := len(fields) - 1; last > 0 && fields[last] != "]" {
		score = r.real(fields[last], "a score")
		fields = fields[:last]
	}
	r.positive = r.positive || score > 0
	r.negative = r.negative || score < 0
	if r.costs {
		score = -score
	}
	var numbers []string
	var lists [][]string
	inList := false
	for _, field := range fields {
		switch {
		case field == "[" && !inList:
			inList = true
			lists = append(lists, nil)
		case field == "]" && inList:
			inList = false
		case !isK2Label(field):
			r.expected("a label's number", field, orSentences)
		case inList:
			lists[len(lists)-1] = append(lists[len(lists)-1], field)
		default:
			numbers = append(numbers, field)
		}
	}
	switch {
	case inList || len(numbers) == 0:
		r.expected("an arc of k2, as in 0 1 7 [ 3 ] -0.5", r.line, "check whether the file is truncated")
	case len(lists) > 0:
		words = lists[0]
	default:
		words = numbers[min(1, len(numbers)-1):][:1]
	}
	r.severalLabels = r.severalLabels || len(lists) > 1 || len(lists) == 0 && len(numbers) > 2
	return words, r.score(score)
}

// addChain adds an arc for each word, or one empty arc, with the score on the first.
func (r *k2Reader) addChain(row *row, words []string, score float64) {
	from := r.stateIn(row, 0)
	to := r.stateIn(row, 1)
	if len(words) == 0 {
		words = []string{k2End}
	}
	for i, word := range words {
		next := to
		if i < len(words)-1 {
			next = r.innerState()
		}
		if word == k2End {
			word = "0"
		}
		r.timedArc(from, next, r.labelIndex(word), score, 0)
		from, score = next, 0
	}
}
