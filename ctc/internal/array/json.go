package array

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// jsonStart matches a list of lists, alone or as the first value of an object.
var jsonStart = regexp.MustCompile(`^\s*(\{\s*"([^"\\]|\\.)*"\s*:\s*)?\[\s*\[[\s\[]*[-+.0-9NIn\]]`)

// IsJSON reports whether a text begins as a matrix in JSON does.
func IsJSON(head []byte) bool { return jsonStart.Match(head) }

// jsonReader reads what encoding/json does not: the -Infinity that Python writes for the log of 0.
type jsonReader struct {
	content []byte
	at      int
	err     error
}

// ReadJSON reads a list of rows, a list of such matrices, one of either a line, or an object that names them.
func ReadJSON(content []byte) []Batch {
	r := &jsonReader{content: content}
	var batches []Batch
	var unnamed []Table
	for r.peek() != 0 && r.err == nil {
		if r.peek() == '{' {
			batches = append(batches, r.object()...)
		} else {
			unnamed = append(unnamed, r.tables()...)
		}
	}
	if r.at < len(content) {
		r.fail("the JSON should end here", "save it again")
	}
	if len(unnamed) > 0 {
		batches = append(batches, batchOf("", unnamed...))
	}
	if r.err == nil && len(batches) == 0 {
		r.err = &text.Error{Cause: noFrames, Remedy: shapeRemedy}
	}
	if r.err != nil {
		return append(batches, Batch{Err: r.err})
	}
	return batches
}

// peek returns the next byte that is no space, or 0 at the end.
func (r *jsonReader) peek() byte {
	for ; r.at < len(r.content); r.at++ {
		if c := r.content[r.at]; c != ' ' && c != '\n' && c != '\r' && c != '\t' && c != '\x1a' {
			return c
		}
	}
	return 0
}

func (r *jsonReader) fail(cause, remedy string) {
	if r.err != nil {
		return
	}
	if r.at == len(r.content) {
		cause, remedy = "the JSON is cut short", "copy or save it again"
	}
	before := r.content[:r.at]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	r.err = &text.Error{
		Line:   bytes.Count(before, []byte("\n")) + 1,
		Column: text.Column(string(line), len(line)),
		Cause:  cause,
		Remedy: remedy,
	}
}

func (r *jsonReader) expect(c byte) {
	if r.peek() != c {
		r.fail("a "+string(c)+" is missing here", shapeRemedy+", a list for each frame")
		return
	}
	r.at++
}

// items reads the items between two brackets.
func (r *jsonReader) items(opening, closing byte, item func()) {
	r.expect(opening)
	for r.err == nil && r.peek() != closing {
		item()
		if r.err == nil && r.peek() != closing {
			r.expect(',')
		}
	}
	if r.err == nil {
		r.at++
	}
}

func (r *jsonReader) object() (batches []Batch) {
	r.items('{', '}', func() {
		var key string
		decoder := json.NewDecoder(bytes.NewReader(r.content[r.at:]))
		if decoder.Decode(&key) != nil {
			r.fail("a name in quotes is missing here", "give each matrix of the object a name")
			return
		}
		r.at += int(decoder.InputOffset())
		r.expect(':')
		tables := r.tables()
		if r.err == nil {
			batches = append(batches, batchOf(key, tables...))
		}
	})
	return batches
}

// tables reads a matrix or a list of them. After a fault it returns those that were whole.
func (r *jsonReader) tables() (tables []Table) {
	start, depth := r.at, 0
	for ; r.peek() == '['; r.at++ {
		depth++
	}
	r.at = start
	add := func() {
		table := r.table()
		if r.err == nil {
			tables = append(tables, table)
		}
	}
	if depth > 2 {
		r.items('[', ']', add)
	} else {
		add()
	}
	return tables
}

func (r *jsonReader) table() (t Table) {
	r.items('[', ']', func() {
		r.peek()
		start, before := r.at, len(t.Cells.Doubles)
		r.items('[', ']', func() { t.Cells.Doubles = append(t.Cells.Doubles, r.number()) })
		columns := len(t.Cells.Doubles) - before
		switch {
		case r.err != nil:
		case columns == 0:
			r.at = start
			r.fail("this row is empty", shapeRemedy)
		case before == 0:
			t.Columns = columns
		case columns != t.Columns:
			r.at = start
			r.fail(unevenRow(columns, t.Columns), unevenRemedy)
		}
	})
	if t.Columns == 0 && r.err == nil {
		r.at--
		r.fail(noFrames, shapeRemedy)
	}
	return t
}

func (r *jsonReader) number() float64 {
	end := r.at
	for end < len(r.content) && !strings.ContainsRune(",] \t\r\n", rune(r.content[end])) {
		end++
	}
	field := string(r.content[r.at:end])
	value, ok := parseNumber(field)
	if !ok {
		r.fail(text.Quote(field)+" is not a number", shapeRemedy+", with -Infinity for the log of 0")
		return 0
	}
	r.at = end
	return value
}
