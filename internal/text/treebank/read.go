// Package treebank reads Penn-bracketed trees, one at a time and in linear time. It
// also gives a grammar's trees the treebank's labels back, and scores them against it.
package treebank

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
)

// MaxDepth bounds the nesting of a tree, so that code may recurse over it.
// Treebanks stay below a hundred levels.
const MaxDepth = 100_000

// Reader streams the trees of a file. Only a root may have an empty label.
type Reader struct {
	// Verbatim keeps ids, bare traces and bracketed words as they stand.
	Verbatim bool

	lines    *text.Lines
	line     string
	at       int
	tree     *forest.Tree
	err      error
	warnings []*text.Error
	// Where the current tree begins, as a line and a byte offset in it.
	firstLine           string
	firstNumber, offset int
}

// NewReader decodes r. The name is used in messages.
func NewReader(r io.Reader, name string) *Reader { return &Reader{lines: text.NewLines(r, name)} }

// Tree returns the current tree.
func (r *Reader) Tree() *forest.Tree { return r.tree }

// Warnings are about the file's encoding, and about what was not taken as it stands.
func (r *Reader) Warnings() []string {
	warnings := slices.Clone(r.lines.Warnings)
	for _, w := range r.warnings {
		warnings = append(warnings, w.Error())
	}
	return warnings
}

// Err returns the fault that ended the file early, if any.
func (r *Reader) Err() error {
	if err := r.lines.Err(); err != nil {
		return err
	}
	return r.err
}

// Next advances to the next tree. When it returns false, check Err.
func (r *Reader) Next() bool {
	for r.err == nil && r.skipSpace() {
		switch rest := r.line[r.at:]; {
		case rest[0] == '(':
			r.firstLine = r.line
			r.firstNumber = r.lines.Number
			r.offset = r.at
			r.tree, r.err = r.bracket(1)
			if r.err == nil && !r.Verbatim {
				r.tidy(r.tree)
			}
			return r.err == nil
		case rest[0] == ')':
			r.err = r.lines.ErrorAt(r.at, "this ) closes no bracket", "remove it, or look for a missing ( in the tree before it")
		case isRemark(rest):
			r.at = len(r.line)
		default:
			r.err = r.lines.ErrorAt(r.at, text.Quote(rest)+" is outside any tree",
				"write trees as in (S (NP i) (VP sleep)), and begin comments with #")
		}
	}
	return false
}

// isRemark knows what treebanks put between trees: comments, the Penn
// Treebank's copyright banner, and the Chinese Treebank's markup.
func isRemark(rest string) bool {
	return strings.IndexByte("#%;*", rest[0]) >= 0 ||
		rest[0] == '<' && strings.HasSuffix(strings.TrimSpace(rest), ">") && !strings.Contains(rest, "(")
}

// skipSpace moves to the next token, and reports whether there is one.
func (r *Reader) skipSpace() bool {
	for {
		r.at = len(r.line) - len(strings.TrimLeftFunc(r.line[r.at:], separates))
		if r.at < len(r.line) {
			return true
		}
		if !r.lines.Next() {
			return false
		}
		r.line, r.at = r.lines.Text(), 0
	}
}

// separates also takes in the byte-order marks that joining files leaves behind.
func separates(c rune) bool { return text.IsSpace(c) || c == '\ufeff' }

// token reads a label or word, which is empty at a bracket.
func (r *Reader) token() string {
	from := r.at
	for r.at < len(r.line) {
		c, size := utf8.DecodeRuneInString(r.line[r.at:])
		if c == '(' || c == ')' || separates(c) {
			break
		}
		r.at += size
	}
	return r.line[from:r.at]
}

// bracket reads from an opening bracket to the one that closes it.
func (r *Reader) bracket(depth int) (*forest.Tree, error) {
	if depth > MaxDepth {
		return nil, r.errorInTree(fmt.Sprintf("this tree is nested deeper than the limit of %d", MaxDepth),
			"check that its brackets are closed")
	}
	line := r.line
	number := r.lines.Number
	offset := r.at
	r.at++
	r.skipSpace()
	t := &forest.Tree{Label: r.token()}
	if t.Label == "" && depth > 1 && !r.inFailedParse(offset) {
		return nil, &text.Error{File: r.lines.Name, Line: number, Column: text.Column(line, offset),
			Cause:  fmt.Sprintf("this bracket has no label, inside the tree that begins on line %d", r.firstNumber),
			Remedy: "close that tree, or write a bracket that is a word as -LRB- or -RRB-"}
	}
	for r.skipSpace() {
		switch r.line[r.at] {
		case ')':
			r.at++
			return t, nil
		case '(':
			child, err := r.bracket(depth + 1)
			if err != nil {
				return nil, err
			}
			if child.Label != "" {
				t.Children = append(t.Children, child)
			}
		default:
			t.Children = append(t.Children, &forest.Tree{Label: r.token(), IsWord: true})
		}
	}
	return nil, r.errorInTree("the tree that begins here is never closed", "add the missing )")
}

// inFailedParse reports whether a bracket is the inner one of (()), which parsers write for no tree.
func (r *Reader) inFailedParse(offset int) bool {
	return r.lines.Number == r.firstNumber && offset == r.offset+1 && strings.HasPrefix(r.line[r.offset:], "(())")
}

func (r *Reader) errorInTree(cause, remedy string) *text.Error {
	return &text.Error{
		File:   r.lines.Name,
		Line:   r.firstNumber,
		Column: text.Column(r.firstLine, r.offset),
		Cause:  cause,
		Remedy: remedy,
	}
}

// Begins reports whether a file's decoded beginning is that of a labelled tree.
func Begins(head []byte) bool {
	r := NewReader(strings.NewReader(string(head)), "")
	for r.skipSpace() && isRemark(r.line[r.at:]) {
		r.at = len(r.line)
	}
	if r.at == len(r.line) || r.line[r.at] != '(' {
		return false
	}
	for r.skipSpace() && strings.IndexByte("()", r.line[r.at]) >= 0 {
		r.at++
	}
	label := r.token()
	// In PLF a quoted word or a comma comes first.
	return label != "" && strings.IndexByte(`'",`, label[0]) < 0
}
