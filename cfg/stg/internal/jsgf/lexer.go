package jsgf

import (
	"strings"

	"github.com/espalier/espalier/internal/text"
)

type kind uint8

const (
	end      kind = iota // of the file, or after a fault
	bare                 // a word or keyword
	quoted               // "New York"
	ruleName             // <city>
	tag                  // {anything}
	weight               // /0.5/
	sign                 // one of signs
)

const (
	signs      = ";=|*+()[]"
	delimiters = signs + `"<>{}/`
)

// token holds its text without the delimiters round it.
type token struct {
	kind   kind
	text   string
	offset int
}

// is reports whether t is the given keyword or sign.
func (t token) is(spelling string) bool {
	return (t.kind == bare || t.kind == sign) && t.text == spelling
}

type lexer struct {
	file, source string
	at           int
	err          error // the first fault
	srgs         bool  // and not JSGF
}

func (l *lexer) errorAt(offset int, cause, remedy string) error {
	before := l.source[:offset]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return &text.Error{
		File:   l.file,
		Line:   1 + strings.Count(before, "\n"),
		Column: text.Column(line, len(line)),
		Cause:  cause,
		Remedy: remedy,
	}
}

// fail records a fault unless there is one already, and ends the file.
func (l *lexer) fail(offset int, cause, remedy string) token {
	if l.err == nil {
		l.err = l.errorAt(offset, cause, remedy)
	}
	l.at = len(l.source)
	return token{offset: offset}
}

func (l *lexer) skipSpaceAndComments() {
	for {
		rest := strings.TrimLeftFunc(l.source[l.at:], text.IsSpace)
		l.at = len(l.source) - len(rest)
		switch {
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			l.at += len(comment)
		case !strings.HasPrefix(rest, "/*"):
			return
		case strings.Contains(rest[2:], "*/"):
			l.at += strings.Index(rest[2:], "*/") + len("/**/")
		default:
			l.fail(l.at, "this comment is never closed", "end it with */")
		}
	}
}

func (l *lexer) next() token {
	before := l.at
	l.skipSpaceAndComments()
	start, rest := l.at, l.source[l.at:]
	switch {
	case rest == "":
		return token{offset: before}
	case rest[0] == '"':
		return l.enclosed(quoted, '"', "\n", `close it, or write \" inside quotes`)
	case rest[0] == '{' && l.srgs:
		return l.abnfTag()
	case rest[0] == '{':
		return l.enclosed(tag, '}', "", "end the tag with }")
	case rest[0] == '<':
		return l.enclosed(ruleName, '>', "\n<", "write a rule's name as <city>, or put the word in double quotes")
	case rest[0] == '/':
		return l.enclosed(weight, '/', "\n;|", "write a weight as /0.5/, or put the word in double quotes")
	case rest[0] == '>' || rest[0] == '}':
		return l.fail(start, "this "+rest[:1]+" closes nothing",
			`put it in double quotes if it is a word, or write \} inside a tag`)
	case strings.IndexByte(signs, rest[0]) >= 0:
		l.at++
		return token{kind: sign, text: rest[:1], offset: start}
	case strings.HasPrefix(rest, "“") || strings.HasPrefix(rest, "„"):
		return l.fail(start, "this is a typographic quote", `put words in straight quotes, "`)
	}
	size := strings.IndexFunc(rest, func(r rune) bool { return text.IsSpace(r) || strings.ContainsRune(delimiters, r) })
	if size < 0 {
		size = len(rest)
	}
	l.at += size
	return token{kind: bare, text: rest[:size], offset: start}
}

// enclosed reads up to closer, which must come before any of the forbidden
// bytes. In quotes and tags a backslash escapes the closer and itself.
func (l *lexer) enclosed(k kind, closer byte, forbidden, remedy string) token {
	start := l.at
	escapes := (k == quoted || k == tag) && !l.srgs
	var content []byte
	for i := start + 1; i < len(l.source) && strings.IndexByte(forbidden, l.source[i]) < 0; i++ {
		if l.source[i] == closer {
			l.at = i + 1
			return token{kind: k, text: string(content), offset: start}
		}
		if escapes && l.source[i] == '\\' && i+1 < len(l.source) && (l.source[i+1] == closer || l.source[i+1] == '\\') {
			i++
		}
		content = append(content, l.source[i])
	}
	return l.fail(start, "this "+l.source[start:start+1]+" is never closed", remedy)
}
