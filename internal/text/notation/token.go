package notation

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/espalier/espalier/internal/text"
)

// Kind is the class of a token.
type Kind uint8

// The kinds of token.
const (
	Name      Kind = iota // NP
	Word                  // 'the', without its quotes; may be empty
	Arrow                 // ->
	Bar                   // |
	Weight                // [0.5]
	Operator              // one of ( ) { } , ? * + @ <
	Directive             // %start, without its percent sign
)

// Token is one unit of a statement.
type Token struct {
	Kind   Kind
	Text   string
	Score  float64 // the logarithm of a Weight; minus infinity for [0]
	Line   int
	offset int
}

// Classes of bytes. Those above high end a name.
const (
	plain = iota
	space
	high // part of a multi-byte character
	operator
	special
)

var class = func() (c [256]uint8) {
	for b := utf8.RuneSelf; b < len(c); b++ {
		c[b] = high
	}
	for kind, members := range [...]string{space: " \t\v\f\x1a", operator: "(){},?*+", special: `'"|[]#`} {
		for _, b := range members {
			c[b] = uint8(kind)
		}
	}
	return c
}()

// lexLine appends the tokens of a line and reports whether it ends in a backslash.
// NLTK has no escapes, so a line such as X -> '\' is tried again without them.
func (s *Scanner) lexLine(line string) (continued bool) {
	before := len(s.Tokens)
	continued, err := s.lex(line, true)
	if err != nil && strings.Contains(line, `\`) {
		s.Tokens = s.Tokens[:before]
		if continued, again := s.lex(line, false); again == nil {
			return continued
		}
	}
	if err != nil {
		s.err = err
	}
	return continued
}

func (s *Scanner) lex(line string, escapes bool) (continued bool, err *text.Error) {
	arrowSeen := len(s.Tokens) > 0
	for at := skipSpace(line, 0); at < len(line); at = skipSpace(line, at) {
		t := Token{Line: s.line, offset: s.next + at}
		if line[at] == '#' && s.beginsComment(line, at) {
			s.checkComment(t, line[at:])
			break
		}
		rest, size := line[at:], 1
		odd := s.oddName(line, at)
		switch c := rest[0]; {
		case odd > 0:
			size = odd
		case c == '\'' || c == '"':
			t.Text, size = unquote(rest, escapes)
			if size == 0 {
				return false, s.ErrorAt(t, "this quote is never closed",
					`close it; write an apostrophe inside double quotes, as in "it's"`)
			}
			t.Kind = Word
		case c == '[':
			size, err = s.lexWeight(rest, &t)
			if err != nil {
				return false, err
			}
		case c == ']':
			return false, s.ErrorAt(t, "this ] closes no weight", "write a weight as [0.5] and a word as ']'")
		case c == '|':
			t.Kind = Bar
		case c == '-' && strings.HasPrefix(rest, "->"):
			t.Kind = Arrow
			size = 2
			arrowSeen = true
		case c == '\\' && skipSpace(rest, 1) == len(rest):
			return true, nil
		case class[c] == operator || c == '@' || c == '<' && nameLength(rest, true) == 1:
			t.Kind = Operator
		case c >= utf8.RuneSelf && startsWithCurlyQuote(rest):
			return false, s.ErrorAt(t, "this is a typographic quote", `put words in straight quotes, ' or "`)
		case strings.HasPrefix(rest, "→"):
			t.Kind = Arrow
			size = len("→")
			arrowSeen = true
		case c == '%' && len(s.Tokens) == 0:
			begin := skipSpace(rest, 1)
			size = begin + nameLength(rest[begin:], true)
			t.Kind, t.Text = Directive, rest[begin:size]
		default:
			size = nameLength(rest, arrowSeen)
		}
		if t.Kind != Word && t.Kind != Directive {
			t.Text = rest[:size]
		}
		s.Tokens = append(s.Tokens, t)
		at += size
	}
	return false, nil
}

// beginsComment reports whether line[at] is a # that is not the name of the Penn Treebank's tag.
func (s *Scanner) beginsComment(line string, at int) bool {
	if line[at] != '#' || s.oddName(line, at) == 0 {
		return line[at] == '#'
	}
	beginsLine := skipSpace(line, 0) == at
	return beginsLine && !strings.HasPrefix(line[skipSpace(line, at+1):], "->")
}

// checkComment warns of a comment that took a rule's weight with it, or all of its right side.
func (s *Scanner) checkComment(t Token, comment string) {
	if s.hashWarned || len(s.Tokens) == 0 || !strings.HasPrefix(comment, "# ") && comment != "#" {
		return
	}
	last := s.Tokens[len(s.Tokens)-1]
	weight, endsInBracket := strings.CutSuffix(strings.TrimSpace(comment[strings.LastIndexByte(comment, '[')+1:]), "]")
	_, isWeight := ParseWeight(weight)
	tookWeight := endsInBracket && isWeight && last.Kind != Weight
	tookChildren := last.Kind == Arrow && comment == strings.ToUpper(comment)
	if last.Line == t.Line && (tookWeight || tookChildren) {
		s.hashWarned = true
		s.Warnings = append(s.Warnings, s.ErrorAt(t, "this # begins a comment, so the rule ends here",
			"if it is a tag, rename it or add the rule # -> '#'").Error())
	}
}

func startsWithCurlyQuote(s string) bool {
	r, _ := utf8.DecodeRuneInString(s)
	return strings.ContainsRune("‘’“”", r)
}

func skipSpace(line string, at int) int {
	for at < len(line) {
		if class[line[at]] == space {
			at++
		} else if size := wideSpace(line[at:]); size > 0 {
			at += size
		} else {
			break
		}
	}
	return at
}

// wideSpace returns the size of the non-ASCII space that s begins with, or 0.
func wideSpace(s string) int {
	if class[s[0]] != high {
		return 0
	}
	if r, size := utf8.DecodeRuneInString(s); unicode.IsSpace(r) || r == '\u200b' {
		return size
	}
	return 0
}

// nameLength measures a name. Before a rule's arrow, an arrow ends it too.
func nameLength(s string, arrowSeen bool) int {
	n := 0
	for n < len(s) && (class[s[n]] == plain || class[s[n]] == high && wideSpace(s[n:]) == 0) {
		if !arrowSeen && s[n] == '-' && strings.HasPrefix(s[n:], "->") || n > 0 && s[n:] == `\` {
			break
		}
		n++
	}
	return n
}

// oddName returns the length of the longest defined odd name at line[at:], or 0.
func (s *Scanner) oddName(line string, at int) int {
	if s.odd == nil {
		return 0
	}
	const longest = 1024 // keeps a line without spaces from taking quadratic time
	rest, end := line[at:], 0
	for end < min(len(rest), longest) && class[rest[end]] != space {
		end++
	}
	standsAlone := at == 0 || class[line[at-1]] == space
	for n := end; n > 1 || n == 1 && standsAlone && end == 1; n-- {
		if (n == end || class[rest[n]] > high) && s.odd[rest[:n]] {
			return n
		}
	}
	return 0
}

// unquote reads the quoted word that s begins with. Its size is 0 if it is not closed.
func unquote(s string, escapes bool) (word string, size int) {
	quote, from := s[0], 1
	var unescaped []byte
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == quote && unescaped == nil:
			return s[1:i], i + 1
		case s[i] == quote:
			return string(append(unescaped, s[from:i]...)), i + 1
		case escapes && s[i] == '\\' && i+1 < len(s) && (s[i+1] == quote || s[i+1] == '\\'):
			unescaped = append(append(unescaped, s[from:i]...), s[i+1])
			i++
			from = i + 1
		}
	}
	return "", 0
}

func (s *Scanner) lexWeight(rest string, t *Token) (size int, err *text.Error) {
	end := strings.IndexByte(rest, ']')
	if end < 0 {
		return 0, s.ErrorAt(*t, "this [ is never closed", "write a weight as [0.5] and a word as '['")
	}
	score, ok := ParseWeight(rest[1:end])
	if !ok && strings.ContainsAny(rest[:end], "=?") {
		return 0, s.ErrorAt(
			*t,
			text.Quote(rest[:end+1])+" looks like features, and feature grammars are not supported",
			"spell the values into the names, as in NP_sg",
		)
	}
	if !ok {
		return 0, s.ErrorAt(*t, text.Quote(rest[:end+1])+" is not a weight",
			"write a positive number with a decimal point, not its logarithm, as in [0.5] or [1e-3]")
	}
	t.Kind, t.Score = Weight, score
	return end + 1, nil
}
