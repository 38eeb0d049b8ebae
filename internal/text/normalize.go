package text

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// Normalize gives a word that was spelt with escapes the form that [Lines] would have given it.
func Normalize(word []byte) string {
	word, _ = normalize(word, false)
	return string(word)
}

// normalize returns composed UTF-8, and whether it had to read Windows-1252.
func normalize(line []byte, keepMarks bool) (normal []byte, legacy bool) {
	legacy = !utf8.Valid(line)
	if legacy {
		line = fromLegacy(line)
	}
	// Joining files leaves their byte-order marks inside.
	if mark := []byte("\ufeff"); !keepMarks && bytes.Contains(line, mark) {
		line = bytes.ReplaceAll(line, mark, nil)
	}
	return norm.NFC.Bytes(withoutColours(line)), legacy
}

// fromLegacy reads a line that is not UTF-8 as Windows-1252. If it is UTF-8
// but for a stray byte or two, only those are read so.
func fromLegacy(line []byte) []byte {
	balance := 0 // well-formed characters beyond ASCII, less stray bytes
	for rest := line; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		rest = rest[size:]
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
	}
	decoded := make([]byte, 0, len(line)+len(line)/8)
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if size == 1 || balance < 0 {
			r, size = charmap.Windows1252.DecodeByte(line[0]), 1
		}
		decoded = utf8.AppendRune(decoded, r)
		line = line[size:]
	}
	return decoded
}

// withoutColours drops the codes that grep and the like leave in a saved file.
func withoutColours(line []byte) []byte {
	introducer := []byte("\x1b[")
	if !bytes.Contains(line, introducer) {
		return line
	}
	plain := make([]byte, 0, len(line))
	for {
		before, code, found := bytes.Cut(line, introducer)
		plain = append(plain, before...)
		if !found {
			return plain
		}
		if end := bytes.TrimLeft(code, "0123456789;"); len(end) > 0 && (end[0] == 'm' || end[0] == 'K') {
			line = end[1:]
		} else {
			plain = append(plain, introducer...)
			line = code
		}
	}
}

// IsSpace reports whether r separates words: white space of any script, the
// zero-width space, or the end-of-file mark of DOS.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\x1a' }

// foldSpaces turns every space other than a tab into a plain one.
func foldSpaces(line []byte) []byte {
	odd := func(r rune) bool { return r != ' ' && r != '\t' && IsSpace(r) }
	if !bytes.ContainsFunc(line, odd) {
		return line
	}
	return bytes.Map(func(r rune) rune {
		if odd(r) {
			return ' '
		}
		return r
	}, line)
}

// isPlain reports whether line holds only tabs and printable ASCII, as most lines do.
func isPlain(line []byte) bool {
	for _, c := range line {
		if c-' ' >= utf8.RuneSelf-' ' && c != '\t' {
			return false
		}
	}
	return true
}
