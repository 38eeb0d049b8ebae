package wer

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/wer"
)

// References gives the words of each id. It is a map[string][]string.
type References = wer.References

// ReadReferences reads one reference a line: the id and then the words, or as
// in sclite's trn files, the words and then the id in round brackets. An id
// that comes first ends at the first tab, or without one, at the first space.
// The name is used in messages.
func ReadReferences(r io.Reader, name string) (references References, warnings []string, err error) {
	in := text.NewLines(r, name)
	var lines []string
	for in.Next() {
		lines = append(lines, strings.TrimSpace(in.Text()))
	}
	if in.Err() != nil {
		return nil, nil, in.Err()
	}
	split := idLast
	if slices.ContainsFunc(lines, func(line string) bool { return line != "" && !endsInID(line) }) {
		split = idFirst
	}
	references, definedAt := References{}, map[string]int{}
	for i, line := range lines {
		if line == "" || isComment(line) {
			continue
		}
		id, words := split(line)
		if first, again := definedAt[id]; again {
			cause := fmt.Sprintf("line %d already gave the reference of %s", first, text.Quote(id))
			return nil, nil, &text.Error{
				File:   name,
				Line:   i + 1,
				Cause:  cause,
				Remedy: "write one line for each input: its id, a tab, its words",
			}
		}
		// Sphinx's transcripts mark the ends of a sentence, which lattices read as empty.
		references[id] = slices.DeleteFunc(strings.Fields(words), func(w string) bool { return w == "<s>" || w == "</s>" })
		definedAt[id] = i + 1
	}
	if len(references) == 0 {
		return nil, nil, &text.Error{
			File:   name,
			Cause:  "there are no references in the file",
			Remedy: "write one a line: the id, a tab, the words",
		}
	}
	return references, in.Warnings, nil
}

// isComment knows ours and sclite's.
func isComment(line string) bool { return line[0] == '#' || strings.HasPrefix(line, ";;") }

func endsInID(line string) bool {
	return isComment(line) || strings.HasSuffix(line, ")") && strings.Contains(line, "(")
}

func idLast(line string) (id, words string) {
	open := strings.LastIndexByte(line, '(')
	return strings.TrimSpace(line[open+1 : len(line)-1]), line[:open]
}

func idFirst(line string) (id, words string) {
	id, words, found := strings.Cut(line, "\t")
	if !found {
		id, words, _ = strings.Cut(line, " ")
	}
	return strings.TrimSpace(id), words
}
