package format

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/espalier/espalier/internal/text"
)

// moreSLF reports whether the line has another field before any comment.
func (c *cursor) moreSLF() bool { return c.more() && c.line[c.at] != '#' && c.err == nil }

// slfField reads name=value, leaving quotes and escapes in the value. A field
// of another shape is returned as a value without a name.
func (c *cursor) slfField() (name, value string) {
	field := c.field()
	equals := 0
	for equals < len(field) && field[equals] != '=' {
		equals++
	}
	if equals == 0 || equals == len(field) {
		return "", field
	}
	from := c.begin + equals + 1
	value = field[equals+1:]
	if value != "" && (isQuote(value[0]) || value[len(value)-1] == '\\') {
		c.at = from + slfValueLength(c.line[from:])
	}
	return field[:equals], c.line[from:c.at]
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

// quotedLength measures the quoted string that s begins with, or returns 0.
// PocketSphinx writes W='s, so a quote must close at the end of a field to count.
func quotedLength(s string) int {
	if s == "" || !isQuote(s[0]) {
		return 0
	}
	for i := 1; i < len(s); i++ {
		if s[i] == '\\' {
			i++
		} else if s[i] == s[0] {
			if i+1 == len(s) || isBlank(s[i+1]) {
				return i + 1
			}
			break
		}
	}
	return 0
}

func slfValueLength(s string) int {
	n := quotedLength(s)
	for ; n < len(s) && !isBlank(s[n]); n++ {
		if s[n] == '\\' && n+1 < len(s) {
			n++
		}
	}
	return n
}

// slfString undoes HTK's quotes and escapes.
func slfString(value string) string {
	if n := quotedLength(value); n > 0 {
		value = value[1 : n-1]
	}
	if !strings.Contains(value, `\`) {
		return value
	}
	// HTK writes a byte as three octal digits, and SRILM puts a 0 before them. Read as HTK's, those are control codes.
	if word := unescape(value, true); utf8.Valid(word) {
		return text.Normalize(word)
	}
	return text.Normalize(unescape(value, false))
}

func unescape(value string, zeroFirst bool) []byte {
	word := make([]byte, 0, len(value))
	for i := 0; i < len(value); i++ {
		c := value[i]
		if c == '\\' && i+1 < len(value) {
			i++
			c = value[i]
			if high, ok := octalByte(value[i+1:]); ok && zeroFirst && c == '0' && high >= utf8.RuneSelf {
				c = high
				i += 3
			} else if octal, ok := octalByte(value[i:]); ok {
				c = octal
				i += 2
			}
		}
		word = append(word, c)
	}
	return word
}

// octalByte reads the three octal digits that s begins with.
func octalByte(s string) (b byte, ok bool) {
	if len(s) < 3 {
		return 0, false
	}
	n, err := strconv.ParseUint(s[:3], 8, 8)
	return byte(n), err == nil
}

// withoutVariant turns word(2), a pronunciation in Sphinx's dictionaries, into word.
func withoutVariant(value string) string {
	if inner, ok := strings.CutSuffix(value, ")"); ok {
		if open := strings.LastIndexByte(inner, '('); open > 0 && inner[open-1] != '\\' && isWhole(inner[open+1:]) {
			return value[:open]
		}
	}
	return value
}
