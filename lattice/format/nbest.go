package format

import (
	"bytes"
	"hash/fnv"
	"strings"

	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

const (
	separator = "|||"
	// maxRemembered bounds the ids kept to notice one that comes back, at 8 MiB.
	maxRemembered = 1 << 18
)

// cutNBest makes an entry of each run of lines with one id. Merging runs would
// need the whole file, and joined lists reuse ids for different sentences.
func (s *source) cutNBest() {
	var seen table.Table
	id := text.Stem(s.Name)
	for started := false; s.next(); s.keep() {
		first, _, found := bytes.Cut(s.Bytes(), []byte(separator))
		first = bytes.Trim(first, blanks)
		if !found || bytes.ContainsAny(first, blanks) || started && string(first) == id {
			continue
		}
		if started {
			s.emit(id, parseNBest)
		}
		id, started = string(first), true
		hash := fnv.New64a()
		hash.Write(first)
		if seen.Get(hash.Sum64()) >= 0 {
			s.block.warnings = append(s.block.warnings,
				s.ErrorAt(0, "id "+text.Quote(id)+" comes back after other ids, and is read as another input",
					"to join its lines, sort the file with sort -s -t'|' -k1,1V").Error())
		} else if seen.Len() < maxRemembered {
			seen.Insert(hash.Sum64(), 0)
		}
	}
	s.emitLast(id, parseNBest)
}

// nbestReader builds a tree of prefixes with one path for each line.
type nbestReader struct {
	*cursor
	*builder
	children table.Table // by state and label
	best     []float64   // by state: the best total of a line through it
}

func parseNBest(c *cursor, o *Options) Input {
	r := &nbestReader{cursor: c, builder: newBuilder(o, 0), best: []float64{0}}
	r.AddState()
	lines := 0
	for c.nextLine() {
		if id, _, found := strings.Cut(c.line, separator); c.line[c.at] != '#' || found && rowOf(id).n == 1 {
			r.candidate()
			lines++
		}
	}
	if lines == 0 {
		c.failEntry("the n-best list has no lines", "")
	}
	// Each arc gets what the best line through it loses there, so that the
	// score of a prefix is already that of its best completion.
	for i := range r.Arcs {
		arc := &r.Arcs[i]
		arc.Score = r.best[arc.To] - r.best[arc.From]
	}
	for state := range r.Final {
		r.Final[state] -= r.best[state]
	}
	return r.input()
}

// candidate reads id ||| words ||| features ||| total, where the features may be left out.
func (r *nbestReader) candidate() {
	id, rest, _ := strings.Cut(r.line, separator)
	words, rest, found := strings.Cut(rest, separator)
	if !found || rowOf(id).n != 1 || strings.HasPrefix(words, "|") {
		r.fail("this is not a line of an n-best list", "write id ||| words ||| features ||| total; "+orSentences)
		return
	}
	if _, after, hasFeatures := strings.Cut(rest, separator); hasFeatures {
		rest = after
	}
	r.begin = len(r.line) - len(strings.TrimLeft(rest, blanks))
	field, _, _ := strings.Cut(rest, separator)
	if total := r.score(r.real(strings.Trim(field, blanks), "the total score")); !semiring.IsZero(total) {
		r.addPath(words, total)
	}
}

func (r *nbestReader) addPath(words string, total float64) {
	state := int32(0)
	for fields := (cursor{line: words}); fields.more(); {
		word := fields.restOfField()
		if isSpan(word) {
			continue
		}
		if label := r.label(word); label != lattice.Empty {
			child, added := r.children.Insert(table.Key(state, label), int32(r.NumStates()))
			if added {
				r.branch(state, label, total)
			}
			state, r.best[child] = child, max(r.best[child], total)
		}
	}
	if r.IsFinal(state) { // the same words again are another path
		state = r.branch(state, lattice.Empty, total)
	}
	r.Final[state] = total
}

func (r *nbestReader) branch(from, label int32, total float64) int32 {
	to := r.AddState()
	r.arc(from, to, label, 0)
	r.best = append(r.best, total)
	return to
}

// isSpan recognises |0-1|, with which Moses marks the source of a phrase.
func isSpan(word string) bool {
	if len(word) < len("|0-0|") || word[0] != '|' || word[len(word)-1] != '|' {
		return false
	}
	from, to, _ := strings.Cut(word[1:len(word)-1], "-")
	return isWhole(from) && isWhole(to)
}
