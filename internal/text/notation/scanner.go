// Package notation reads and writes the tokens that the native notations for
// grammars, forests and automata have in common.
package notation

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// MaxFile bounds a file, at a hundred times the largest forest we have met.
const MaxFile = 2 << 30

// Scanner yields the tokens of one statement at a time. A statement is a line,
// continued after a final backslash or by lines that begin with a bar.
type Scanner struct {
	// Tokens is the current statement. It is never empty, and is reused by Next.
	Tokens   []Token
	Warnings []string

	name   string
	source string
	next   int             // offset of the next line
	line   int             // number of the last line read
	odd    map[string]bool // names with operator characters that some rule defines
	// hashWarned keeps the warning of a tag taken for a comment to one.
	hashWarned bool
	err        error
}

// NewScanner reads all of r. The name is used in messages.
func NewScanner(r io.Reader, name string) *Scanner {
	s := &Scanner{name: name}
	lines := text.NewLines(r, name)
	var source strings.Builder
	if sized, ok := r.(interface{ Len() int }); ok {
		source.Grow(sized.Len() + 1)
	}
	for lines.Next() {
		line := lines.Bytes()
		if source.Len()+len(line) > MaxFile {
			s.err = lines.ErrorAt(0,
				fmt.Sprintf("the file is larger than the limit of %d GiB", MaxFile>>30), "prune or split it")
			return s
		}
		if source.Len() == 0 {
			line = asStartDirective(line)
		}
		s.noteOddName(line)
		if source.Cap()-source.Len() <= len(line) {
			source.Grow(len(line) + 1) // doubles, where Write would grow by a quarter
		}
		source.Write(line)
		source.WriteByte('\n')
	}
	s.source = source.String()
	s.err = lines.Err()
	s.Warnings = lines.Warnings
	return s
}

// asStartDirective rewrites the line with which NLTK begins a grammar that it prints.
func asStartDirective(line []byte) []byte {
	_, start, found := bytes.Cut(bytes.TrimSpace(line), []byte(" productions (start state = "))
	if !found || !bytes.HasPrefix(bytes.TrimSpace(line), []byte("Grammar with ")) {
		return line
	}
	return append([]byte("%start "), bytes.TrimSuffix(start, []byte(")"))...)
}

// noteOddName records a left side such as @NP, S+VP, N' or a comma, which from
// then on is a name wherever it stands.
func (s *Scanner) noteOddName(line []byte) {
	line = bytes.TrimLeft(line, " \t")
	end, odd := 0, bytes.HasPrefix(line, []byte("@"))
	for ; end < len(line) && class[line[end]] != space; end++ {
		odd = odd || class[line[end]] > high
	}
	if !odd {
		return
	}
	name := string(line[:end])
	right, hasArrow := bytes.CutPrefix(bytes.TrimLeft(line[end:], " \t"), []byte("->"))
	if !hasArrow || strings.IndexByte(`#'"|`, line[0]) >= 0 && !isPennTag(name, right) {
		return
	}
	if s.odd == nil {
		s.odd = map[string]bool{}
	}
	s.odd[name] = true
}

// isPennTag knows the two tags that look like an empty word and a comment. A
// comment may have an arrow, so # counts only in a rule for a word.
func isPennTag(name string, right []byte) bool {
	right = bytes.TrimLeft(right, " \t")
	isPound := func(word string) bool {
		return bytes.HasPrefix(right, []byte("'"+word+"'")) || bytes.HasPrefix(right, []byte(`"`+word+`"`))
	}
	return name == "''" || name == "#" && slices.ContainsFunc([]string{"#", "£"}, isPound)
}

// Source returns the decoded file.
func (s *Scanner) Source() string { return s.source }

// Next advances to the next statement. When it returns false, check Err.
func (s *Scanner) Next() bool {
	s.Tokens = s.Tokens[:0]
	continued := false
	for s.err == nil && s.next < len(s.source) {
		rest := s.source[s.next:]
		line := rest[:strings.IndexByte(rest, '\n')]
		if len(s.Tokens) > 0 && !continued && !s.continuesRule(line) {
			break
		}
		s.line++
		continued = s.lexLine(line)
		s.next += len(line) + 1
	}
	return s.err == nil && len(s.Tokens) > 0
}

// continuesRule reports whether line is blank, a comment, or more alternatives.
func (s *Scanner) continuesRule(line string) bool {
	for i := range len(line) {
		if class[line[i]] != space {
			return line[i] == '|' || s.beginsComment(line, i)
		}
	}
	return true
}

// Err returns the fault that ended the file early, if any.
func (s *Scanner) Err() error { return s.err }

// ErrorAt describes a fault at a token.
func (s *Scanner) ErrorAt(t Token, cause, remedy string) *text.Error {
	begin := strings.LastIndexByte(s.source[:t.offset], '\n') + 1
	return &text.Error{
		File:   s.name,
		Line:   t.Line,
		Column: text.Column(s.source[begin:], t.offset-begin),
		Cause:  cause,
		Remedy: remedy,
	}
}
