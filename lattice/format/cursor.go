package format

import (
	"io"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// blanks are the only spaces that the decoding layer leaves in a line.
const blanks = " \t"

// orSentences ends the remedy where detection may have been wrong.
const orSentences = "if the file holds sentences, give Options.Format=text"

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// cursor walks the lines and fields of an entry, which are pieces of its text
// and cost no allocation. It keeps the first fault and then finds no more lines.
type cursor struct {
	block
	err error

	rest      string // of the current chunk
	nextChunk int
	line      string
	number    int // of the line in the file
	begin, at int // the last field is line[begin:at]
}

func (b block) cursor() *cursor {
	b.warnings = slices.Clone(b.warnings)
	return &cursor{block: b, number: b.firstLine - 1}
}

// reader returns the whole text.
func (b block) reader() io.Reader {
	parts := make([]io.Reader, len(b.chunks))
	for i, chunk := range b.chunks {
		parts[i] = strings.NewReader(chunk)
	}
	return io.MultiReader(parts...)
}

// countLines bounds the number of arcs or edges, so that they are allocated once.
func (b block) countLines() int {
	const shortestArc = len("0 1 a\n")
	n := 0
	for _, chunk := range b.chunks {
		n += min(strings.Count(chunk, "\n"), len(chunk)/shortestArc)
	}
	return n
}

// nextLine moves to the first field of the next line that is not blank.
func (c *cursor) nextLine() bool {
	for c.err == nil {
		if c.rest == "" {
			if c.nextChunk == len(c.chunks) {
				break
			}
			c.rest = c.chunks[c.nextChunk]
			c.nextChunk++
		}
		end := strings.IndexByte(c.rest, '\n')
		c.line = c.rest[:end]
		c.rest = c.rest[end+1:]
		c.at = 0
		c.number++
		if c.more() {
			return true
		}
	}
	return false
}

// nextRecord is nextLine for formats in which # begins a comment line.
func (c *cursor) nextRecord() bool {
	for c.nextLine() {
		if c.line[c.at] != '#' {
			return true
		}
	}
	return false
}

// more skips blanks and reports whether the line goes on.
func (c *cursor) more() bool {
	line, at := c.line, c.at
	for at < len(line) && isBlank(line[at]) {
		at++
	}
	c.begin, c.at = at, at
	return at < len(line)
}

// field returns the next field of the line, or "" at its end.
func (c *cursor) field() string {
	c.more()
	return c.restOfField()
}

func (c *cursor) restOfField() string {
	line := c.line
	from := c.at
	at := c.at
	for at < len(line) && !isBlank(line[at]) {
		at++
	}
	c.at = at
	return line[from:at]
}

// bareValue reads up to a blank, a comma or a closing bracket.
func (c *cursor) bareValue() string {
	line := c.line
	from := c.at
	at := c.at
	for ; at < len(line); at++ {
		if b := line[at]; b == ',' || b == ')' || b == ']' || b == '}' || isBlank(b) {
			break
		}
	}
	c.at = at
	return line[from:at]
}

// fail records a fault at the last field.
func (c *cursor) fail(cause, remedy string) {
	if c.err == nil {
		c.err = &text.Error{File: c.file, Line: c.number, Column: text.Column(c.line, c.begin), Cause: cause, Remedy: remedy}
	}
}

// failAt records a fault of a whole line.
func (c *cursor) failAt(line int, cause, remedy string) {
	if c.err == nil {
		c.err = &text.Error{File: c.file, Line: line, Cause: cause, Remedy: remedy}
	}
}

// failEntry records a fault of the entry as a whole, at its first line.
func (c *cursor) failEntry(cause, remedy string) { c.failAt(c.firstLine, cause, remedy) }

// expected records that the last field is not what the format has there.
func (c *cursor) expected(what, found, remedy string) {
	if found == "" {
		c.fail("expected "+what+", but there is none", remedy)
	} else {
		c.fail("expected "+what+", not "+text.Quote(found), remedy)
	}
}

// warn adds a warning. It names no line, so that a caller can show it once for a whole archive.
func (c *cursor) warn(cause, remedy string) {
	warning := (&text.Error{File: c.file, Cause: cause, Remedy: remedy}).Error()
	if !slices.Contains(c.warnings, warning) {
		c.warnings = append(c.warnings, warning)
	}
}

// remember adds a name to a set for a warning, unless that is long enough.
func remember(set *map[string]bool, name string) {
	const mostNamed = 8
	if *set == nil {
		*set = map[string]bool{}
	}
	if len(*set) < mostNamed {
		(*set)[name] = true
	}
}

// quotedList shows such a set.
func quotedList(set map[string]bool) string {
	var quoted []string
	for name := range set {
		quoted = append(quoted, text.Quote(name))
	}
	slices.Sort(quoted)
	return strings.Join(quoted, ", ")
}

// row is the fields of a line of Kaldi or OpenFst text.
type row struct {
	n      int // how many there are, counting no further than one too many
	fields [6]string
	begins [6]int
}

func (c *cursor) row() (r row) {
	for ; r.n < len(r.fields) && c.more(); r.n++ {
		r.begins[r.n] = c.at
		r.fields[r.n] = c.restOfField()
	}
	return r
}

// column returns a field of the row and makes it the place of faults.
func (c *cursor) column(r *row, i int) string {
	c.begin = r.begins[i]
	return r.fields[i]
}

func rowOf(line string) row { return (&cursor{line: line}).row() }
