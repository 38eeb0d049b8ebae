package format

import (
	"encoding/json"
	"fmt"

	"github.com/espalier/espalier/internal/text"
)

// maxNesting bounds the JSON values that are skipped by recursion. cdec's own nest three deep.
const maxNesting = 100

// jsonScanner walks JSON in place. encoding/json allocates for every edge, and
// cannot say on which line a value is wrong.
type jsonScanner struct{ *cursor }

// peek returns the next byte that is not white space, or 0 at the end or after a fault.
func (j jsonScanner) peek() byte {
	if j.err != nil || !j.more() && !j.nextLine() {
		return 0
	}
	return j.line[j.at]
}

func (j jsonScanner) accept(mark byte) bool {
	found := j.peek() == mark
	if found {
		j.at++
	}
	return found
}

func (j jsonScanner) expect(mark byte) {
	if !j.accept(mark) {
		j.refuse(`"` + string(mark) + `"`)
	}
}

func (j jsonScanner) refuse(wanted string) {
	if j.err == nil {
		j.expected(wanted, j.line[j.begin:], "check whether the file is truncated, or is other JSON than a cdec forest")
	}
}

func (j jsonScanner) list(opening, closing byte, item func()) {
	j.expect(opening)
	if j.accept(closing) {
		return
	}
	for more := j.err == nil; more; more = j.accept(',') {
		item()
	}
	j.expect(closing)
}

func (j jsonScanner) array(item func()) { j.list('[', ']', item) }

// object calls value for each key, repeated ones too.
func (j jsonScanner) object(value func(key string)) {
	j.list('{', '}', func() {
		key := j.string()
		j.expect(':')
		value(key)
	})
}

func (j jsonScanner) string() string {
	if j.peek() != '"' {
		j.refuse("a string")
		return ""
	}
	end, escaped := j.at+1, false
	for ; end < len(j.line) && j.line[end] != '"'; end++ {
		if j.line[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	if end >= len(j.line) {
		j.refuse("a closed string")
		return ""
	}
	j.at = end + 1
	if !escaped {
		return j.line[j.begin+1 : end]
	}
	var s string
	if json.Unmarshal([]byte(j.line[j.begin:j.at]), &s) != nil {
		j.refuse("a string with JSON's escapes")
	}
	return text.Normalize([]byte(s))
}

// atom returns a number or a literal as it is written.
func (j jsonScanner) atom() string {
	if j.peek() == 0 || j.bareValue() == "" {
		j.refuse("a value")
	}
	return j.line[j.begin:j.at]
}

// skip passes over a value that has the given number of others around it.
func (j jsonScanner) skip(depth int) {
	switch next := j.peek(); {
	case depth > maxNesting:
		j.fail(fmt.Sprintf("the JSON nests deeper than the limit of %d", maxNesting), "")
	case next == '[':
		j.array(func() { j.skip(depth + 1) })
	case next == '{':
		j.object(func(string) { j.skip(depth + 1) })
	case next == '"':
		j.string()
	default:
		j.atom()
	}
}
