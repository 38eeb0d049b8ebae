package jsgf

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/espalier/espalier/internal/text"
)

// maxFile bounds a file, at room for a list of several million names.
const maxFile = 128 << 20

const jsgfMagic, abnfMagic = "#JSGF", "#ABNF"

// header is the line #JSGF V1.0 [encoding [locale]]; or the like for ABNF.
type header struct {
	version, encoding string
	end               int // the offset after it, or 0 if there is none
	closed            bool
}

// findHeader looks past comments, since tools put a licence at the top of any file.
func findHeader(content, magic string) header {
	l := &lexer{source: content}
	l.skipSpaceAndComments()
	rest := content[l.at:]
	if len(rest) < len(magic) || !strings.EqualFold(rest[:len(magic)], magic) {
		return header{}
	}
	end := strings.IndexAny(rest, ";\r\n")
	if end < 0 {
		end = len(rest)
	}
	fields := append(strings.Fields(rest[len(magic):end]), "", "")
	h := header{version: fields[0], encoding: fields[1], end: l.at + end}
	h.closed = end < len(rest) && rest[end] == ';'
	if h.closed {
		h.end++
	}
	return h
}

// Detect reports whether a decoded file begins, after any comments, with a JSGF
// header, a grammar declaration or a rule.
func Detect(head []byte) bool {
	source := string(head)
	h := findHeader(source, jsgfMagic)
	if number := strings.TrimLeft(h.version, "vV"); h.closed && number != "" && '0' <= number[0] && number[0] <= '9' {
		return true
	}
	l := &lexer{source: source, at: h.end}
	first := l.next()
	if first.is("grammar") {
		return l.next().kind == bare && l.next().is(";")
	}
	if first.is("public") {
		first = l.next()
	}
	return first.kind == ruleName && l.next().is("=")
}

func declaredEncoding(content string) string {
	declaration, _, _ := strings.Cut(content, "?>")
	if !strings.HasPrefix(declaration, "<?xml") {
		return cmp.Or(findHeader(content, jsgfMagic).encoding, findHeader(content, abnfMagic).encoding)
	}
	_, value, _ := strings.Cut(declaration, "encoding")
	isPunctuation := func(r rune) bool { return strings.ContainsRune(`="' `, r) }
	return append(strings.FieldsFunc(value, isPunctuation), "")[0]
}

// decode returns a file as composed UTF-8 with plain line ends.
func decode(r io.Reader, name string) (source string, warnings []string, err error) {
	var content []byte
	unwrapped, err := text.Decode(r)
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(unwrapped, maxFile+1))
	}
	switch {
	case err != nil:
		return "", nil, text.InFile(name, err)
	case len(content) > maxFile:
		return "", nil, &text.Error{
			File:   name,
			Cause:  fmt.Sprintf("the file is larger than the limit of %d MiB", maxFile>>20),
			Remedy: "split it, and import the parts",
		}
	}
	content, warnings, err = transcode(content, name)
	if err != nil {
		return "", nil, err
	}
	var b strings.Builder
	lines := text.NewLines(bytes.NewReader(content), name)
	for lines.Next() {
		b.Write(lines.Bytes())
		b.WriteByte('\n')
	}
	return b.String(), append(warnings, lines.Warnings...), lines.Err()
}

// transcode applies the encoding that the header declares. Editors save UTF-8
// whatever it says, and other encodings hardly ever look like UTF-8, so that wins.
func transcode(content []byte, name string) (decoded []byte, warnings []string, err error) {
	declared := declaredEncoding(string(content))
	isUTF8, isASCII := utf8.Valid(content), !bytes.ContainsFunc(content, func(r rune) bool { return r >= utf8.RuneSelf })
	const escape = 0x1b // shifts between the character sets of JIS, which is all ASCII bytes
	lower := strings.ToLower(declared)
	if lower == "" || strings.HasPrefix(lower, "utf") || strings.HasPrefix(lower, "unicode") ||
		isASCII && bytes.IndexByte(content, escape) < 0 {
		return content, nil, nil
	}
	if isUTF8 && !isASCII {
		return content, []string{
			fmt.Sprintf("%s:1: the header declares %s, but the file is UTF-8 and is read as that", name, text.Quote(declared)),
		}, nil
	}
	charset := findEncoding(declared)
	if charset == nil {
		return nil, nil, &text.Error{
			File:   name,
			Line:   1,
			Cause:  "the header declares the unknown encoding " + text.Quote(declared),
			Remedy: "convert the file to UTF-8 with iconv",
		}
	}
	decoded, err = charset.NewDecoder().Bytes(content)
	if bad := bytes.IndexRune(decoded, utf8.RuneError); err != nil || bad >= 0 {
		l := &lexer{file: name, source: string(decoded)}
		return nil, nil, l.errorAt(max(bad, 0), "this is not "+text.Quote(declared)+", which the header declares",
			"correct the header, or convert the file to UTF-8")
	}
	return decoded, nil, nil
}

// findEncoding knows the labels of the web, and Java's spellings of them.
func findEncoding(name string) encoding.Encoding {
	name = strings.ToLower(name)
	if name == "jis" {
		name = "iso-2022-jp"
	}
	dashed := strings.ReplaceAll(name, "_", "-")
	for _, label := range []string{name, dashed, "iso-" + dashed, strings.Replace(name, "iso2022", "iso-2022-", 1)} {
		if charset, err := htmlindex.Get(label); err == nil && charset != encoding.Replacement {
			return charset
		}
	}
	return nil
}
