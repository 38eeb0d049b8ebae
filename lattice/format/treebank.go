package format

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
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
	warnedOfBare := false
	for !s.stopped && trees.Next() {
		sentence := treeSentence{ignore: s.options.Ignore}
		sentence.add(trees.Tree())
		warnings := slices.Clone(trees.Warnings()[s.warned:])
		s.warned += len(warnings)
		if sentence.bare != "" && !warnedOfBare {
			warnedOfBare = true
			warnings = append(warnings, s.Name+": brackets with a label alone, such as "+text.Quote("("+sentence.bare+")")+
				", give no word; write words as in (NN otters), or if this is a TAG, read it with espalier.ReadGrammar")
		}
		s.send(Entry{ID: strconv.Itoa(s.entries + 1), Load: func() (Input, error) {
			return Input{Lattice: lattice.FromWords(sentence.words), Warnings: slices.Clone(warnings)}, nil
		}})
	}
	if trees.Err() != nil {
		s.fail(strconv.Itoa(s.entries+1), trees.Err())
	}
}

// treeSentence collects the words of a tree.
type treeSentence struct {
	ignore, words []string
	bare          string // some label with nothing under it
}

func (s *treeSentence) add(tree *forest.Tree) {
	switch {
	case tree.IsWord && !slices.Contains(s.ignore, tree.Label):
		s.words = append(s.words, tree.Label)
	case tree.IsWord, tree.Label == treebank.EmptyElement:
	case len(tree.Children) == 0:
		s.bare = tree.Label
	default:
		for _, child := range tree.Children {
			// The Penn historical corpora put a sentence's id and metadata beside it, under a root without a label.
			isAside := tree.Label == "" && (child.Label == "ID" || child.Label == "METADATA")
			if !isAside {
				s.add(child)
			}
		}
	}
}
