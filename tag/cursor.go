package tag

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/espalier/espalier/internal/text"
)

// cursor reads the tokens of the .tag notation from one line at a time.
type cursor struct {
	*text.Lines
	line string
	at   int
	// counted is an offset whose column is known, so that a line with many
	// names is not counted again from its start for each.
	counted, column int
}

// A boundary says which characters, besides spaces, end a bare token.
type boundary func(r rune) bool

func endsWord(r rune) bool  { return r == '(' || r == ')' || r == '#' }
func endsLabel(r rune) bool { return endsWord(r) || r == '!' || r == '*' || r == '@' || r == '↓' }
func endsName(r rune) bool  { return endsWord(r) || r == ':' || r == ',' || r == '{' || r == '}' }

func isSpace(r rune) bool {
	return (r <= ' ' || r >= utf8.RuneSelf) && (unicode.IsSpace(r) || r == '\u200b' || r == '\x1a')
}

func (c *cursor) nextLine() bool {
	if !c.Next() {
		return false
	}
	c.line = c.Text()
	c.at = 0
	c.counted = 0
	c.column = 1
	return true
}

// peek returns the next byte, or 0 at the end of the line.
func (c *cursor) peek() byte {
	if c.at == len(c.line) {
		return 0
	}
	return c.line[c.at]
}

func (c *cursor) take(s string) bool {
	found := strings.HasPrefix(c.line[c.at:], s)
	if found {
		c.at += len(s)
	}
	return found
}

func (c *cursor) skipSpace() {
	c.at = len(c.line) - len(strings.TrimLeftFunc(c.line[c.at:], isSpace))
}

// atEnd skips spaces and reports whether at most a comment is left.
func (c *cursor) atEnd() bool {
	c.skipSpace()
	return c.peek() == 0 || c.peek() == '#'
}

func (c *cursor) atBoundary(ends boundary) bool {
	r, size := utf8.DecodeRuneInString(c.line[c.at:])
	return size == 0 || isSpace(r) || ends(r)
}

func (c *cursor) bare(ends boundary) string {
	rest := c.line[c.at:]
	if end := strings.IndexFunc(rest, func(r rune) bool { return ends(r) || isSpace(r) }); end >= 0 {
		rest = rest[:end]
	}
	c.at += len(rest)
	return rest
}

// token reads a quoted or a bare token, which may be empty.
func (c *cursor) token(ends boundary) (s string, quoted bool, err error) {
	switch begin := c.at; c.peek() {
	case '"':
		s, quoted = c.quoted()
		if !quoted {
			return "", false, c.errorAt(begin, "this quote is never closed", `close it; write a quotation mark as "\""`)
		}
		return s, true, nil
	case '\'':
		// An apostrophe is not always a quote: in (G 's) (N dogs') there are two words.
		s, quoted = c.quoted()
		if quoted && c.atBoundary(ends) && !spansWords(s) {
			return s, true, nil
		}
		c.at = begin
	}
	return c.bare(ends), false, nil
}

// spansWords reports whether the text between two apostrophes cannot be meant as one word.
func spansWords(s string) bool {
	return strings.TrimFunc(s, isSpace) != s || strings.Contains(s, ")(") ||
		strings.ContainsAny(s, "()") && strings.ContainsFunc(s, isSpace)
}

// quoted reads up to the closing quote. A backslash escapes only the quote and itself.
func (c *cursor) quoted() (s string, closed bool) {
	quote := c.peek()
	var unescaped []byte
	for c.at++; c.at < len(c.line); c.at++ {
		if c.peek() == quote {
			c.at++
			return string(unescaped), true
		}
		if next := c.at + 1; c.peek() == '\\' && next < len(c.line) && (c.line[next] == quote || c.line[next] == '\\') {
			c.at++
		}
		unescaped = append(unescaped, c.peek())
	}
	return "", false
}

// mentionAt notes a place in the line, at or after the last one noted.
func (c *cursor) mentionAt(offset int) mention {
	c.column += utf8.RuneCountInString(c.line[c.counted:offset])
	c.counted = offset
	return mention{line: c.Number, column: c.column}
}

func (c *cursor) errorAt(offset int, cause, remedy string) error {
	return c.ErrorAt(offset, cause, remedy)
}

func (c *cursor) errorIn(m mention, cause, remedy string) error {
	return &text.Error{File: c.Name, Line: m.line, Column: m.column, Cause: cause, Remedy: remedy}
}
