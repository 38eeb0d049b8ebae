package format

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/lattice"
)

// isTreebank tells trees from sentences with brackets: a label in capitals follows the bracket, and another inside.
func (s sample) isTreebank(head []byte) bool {
	first := slices.IndexFunc(s.lines, func(line string) bool { return line[0] == '(' })
	if first < 0 || !treebank.Begins(head) {
		return false
	}
	const enough = 4 // lines, if each bracket has its own
	opening := strings.Join(s.lines[first:min(len(s.lines), first+enough)], " ")
	return regexp.MustCompile(`^(\(\s*)?\(\p{Lu}[^\s()]*\s[^()]*\([^\s()]`).MatchString(opening)
}

// cutTreebank makes an entry of each tree's sentence.
func (s *source) cutTreebank() {
	trees := treebank.NewReader(s.in, s.Name)
	var given []string
	for !s.stopped && trees.Next() {
		words := s.options.appendWords(nil, trees.Tree())
		isGiven := func(warning string) bool { return slices.Contains(given, warning) }
		warnings := slices.DeleteFunc(slices.Clone(trees.Warnings()), isGiven)
		given = append(given, warnings...)
		s.send(Entry{ID: strconv.Itoa(s.entries + 1), Load: func() (Input, error) {
			return Input{Lattice: lattice.FromWords(words), Warnings: slices.Clone(warnings)}, nil
		}})
	}
	if trees.Err() != nil {
		s.fail(strconv.Itoa(s.entries+1), trees.Err())
	}
}

func (o *Options) appendWords(words []string, tree *forest.Tree) []string {
	switch {
	case tree.IsWord && !slices.Contains(o.Ignore, tree.Label):
		return append(words, tree.Label)
	case tree.Label == treebank.EmptyElement:
		return words
	}
	for _, child := range tree.Children {
		words = o.appendWords(words, child)
	}
	return words
}
