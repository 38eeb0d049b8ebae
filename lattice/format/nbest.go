package format

import (
	"bytes"
	"cmp"
	"hash/fnv"
	"strings"

	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/internal/text"
)

const (
	separator = "|||"
	// maxRemembered bounds the ids kept to notice one that comes back, at 8 MiB.
	maxRemembered = 1 << 18
)

func (s *source) cutNBest() {
	s.cutRuns(parseNBest, func(line []byte) []byte {
		first, _, found := bytes.Cut(line, []byte(separator))
		id := bytes.Trim(first, blanks)
		switch {
		case !found || bytes.ContainsAny(id, blanks):
			return nil
		case len(id) == 0:
			return []byte{} // which is not nil
		}
		return id
	})
}

// cutRuns makes an entry of each run of lines with one id; idOf gives nil for a line that has none.
// Merging runs would need the whole file, and joined lists reuse ids for different sentences.
func (s *source) cutRuns(parse parser, idOf func(line []byte) []byte) {
	var seen table.Table
	id := text.Stem(s.Name)
	for started := false; s.next(); s.keep() {
		first := idOf(s.Bytes())
		if first == nil || started && string(first) == id {
			continue
		}
		if started {
			s.emit(id, parse)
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
	s.emitLast(id, parse)
}

func parseNBest(c *cursor, o *Options) Input {
	r := newListReader(c, o)
	unscored := 0 // the first line without a score
	scored, withSource := false, hasSourceColumn(*c)
	for c.nextLine() {
		id, rest, found := strings.Cut(c.line, separator)
		hasID := found && rowOf(id).n == 1
		switch {
		case !hasID && c.line[c.at] == '#':
		case !hasID || strings.HasPrefix(rest, "|"):
			c.fail("this is not a line of an n-best list", "write id ||| words ||| features ||| total; "+orSentences)
		case strings.Contains(rest, separator):
			scored = true
			r.addPath(c.scoredCandidate(rest, withSource))
		default:
			unscored = cmp.Or(unscored, c.number)
			r.addPath(withoutSpans(rest), 0)
		}
	}
	if unscored > 0 && scored {
		c.failAt(unscored, "this line of the n-best list has no score, but others have", "check whether it is truncated")
	} else if unscored > 0 {
		c.warn("the n-best list has no scores, so each line scores 0", "")
	}
	return r.finish()
}

// hasSourceColumn looks ahead for a second field that never changes, with words or one more field after it.
func hasSourceColumn(c cursor) bool {
	var first []string
	found := false
	for c.nextRecord() {
		fields := strings.SplitN(c.line, separator, 6)
		if len(fields) < 4 {
			continue
		}
		if first == nil {
			first = fields
		}
		if strings.Trim(fields[1], blanks) != strings.Trim(first[1], blanks) {
			return false
		}
		totalIsFifth := len(fields) > 4 && !isTotal(fields[3]) && isTotal(fields[4])
		thirdIsWords := !holdsFeatures(fields[2]) && (fields[2] != first[2] || rowOf(fields[2]).n > 1)
		found = found || totalIsFifth || thirdIsWords
	}
	return found
}

// scoredCandidate reads what follows the id: [source |||] words ||| [features |||] total, and any later fields.
func (c *cursor) scoredCandidate(rest string, withSource bool) (words string, total float64) {
	if withSource {
		_, rest, _ = strings.Cut(rest, separator)
	}
	words, rest, _ = strings.Cut(rest, separator)
	if _, after, hasFeatures := strings.Cut(rest, separator); hasFeatures {
		rest = after
	}
	c.begin = len(c.line) - len(strings.TrimLeft(rest, blanks))
	field, _, _ := strings.Cut(rest, separator)
	return withoutSpans(words), c.score(c.real(strings.Trim(field, blanks), "the total score"))
}

func isTotal(field string) bool { return isReal(strings.Trim(field, blanks)) }

// holdsFeatures tells numbers, with or without names as in lm=-4 or lm: -4, from words.
func holdsFeatures(field string) bool {
	named := false
	for c := (cursor{line: field}); c.more(); {
		token := c.restOfField()
		value := token[strings.LastIndexAny(token, "=:")+1:]
		if named && isReal(token) || value != token && isReal(value) && !isWhole(token[:1]) {
			return true
		}
		named = value == ""
		if !named && !isReal(token) {
			return false
		}
	}
	return true
}

// withoutSpans drops Moses's marks of where phrases come from: |0-1|, or with -tt, |0-1,wa=0-0 1-1 ,total=-1.5|.
func withoutSpans(words string) string {
	if !strings.Contains(words, "|") {
		return words
	}
	var kept []string
	inMark := false
	for word := range strings.FieldsSeq(words) {
		span, _, detailed := strings.Cut(word, ",")
		inMark = inMark || isSpan(word) || detailed && isSpan(span+"|")
		if !inMark {
			kept = append(kept, word)
		}
		inMark = inMark && !strings.HasSuffix(word, "|")
	}
	return strings.Join(kept, " ")
}

// isSpan recognises |0-1|, with which Moses marks the source of a phrase.
func isSpan(word string) bool {
	if len(word) < len("|0-0|") || word[0] != '|' || word[len(word)-1] != '|' {
		return false
	}
	from, to, _ := strings.Cut(word[1:len(word)-1], "-")
	return isWhole(from) && isWhole(to)
}
