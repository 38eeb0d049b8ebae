package memory

import (
	"bytes"

	"github.com/espalier/espalier/internal/text/filekind"
)

// tally counts what in a text tells the size of its content.
type tally struct{ bytes, blanks, lines, brackets, bars, quotes, padding int64 }

func (t *tally) add(piece []byte) {
	count := func(c byte) int64 { return int64(bytes.Count(piece, []byte{c})) }
	t.bytes += int64(len(piece))
	t.blanks += count(' ') + count('\t')
	t.padding += 2 * int64(bytes.Count(piece, []byte("  ")))
	t.lines += count('\n')
	t.brackets += count('(')
	t.bars += count('|')
	t.quotes += count('\'') + count('"')
}

// Bytes of memory for each thing counted. The rates are those of the densest
// files: one-letter words, and no weights.
const (
	perByte         = 4   // the text, its buffer while that doubles, and the words cut from it
	perSentenceWord = 224 // a state, an arc, and their places in the indexes
	perField        = 96  // a lattice's field or bracket is at most one arc
	perLine         = 64  // a line of a lattice may add a state
	perListedWord   = 128 // a word of a long line in a list is an arc and a state
	perSymbol       = 32  // a child of a rule, in each form of the grammar
	perRule         = 288 // a rule, in each form of the grammar
	perNode         = 384 // a tree's node, or the rule that binarising a long rule adds for a word

	// The rate for a line or rule covers only so many words. Each further one costs more.
	wordsOfLine = 32
	wordsOfRule = 6
)

// need estimates the memory for loading the text and preparing it for a search.
func (t *tally) need(kind filekind.Kind) int64 {
	words, rules := t.blanks-t.padding, t.lines+t.bars
	switch kind {
	case filekind.ARPA: // which is weighed as it grows
		return 0
	case filekind.Sentences:
		return perByte*t.bytes + perSentenceWord*t.blanks
	case filekind.Input:
		need := perByte*t.bytes + perField*(t.blanks+t.brackets) + perLine*t.lines
		if t.bars > 0 { // an n-best list or a target graph, whose lines hold sentences
			need += perListedWord * max(0, words-wordsOfLine*t.lines)
		}
		return need
	case filekind.XMG: // whose words are mostly markup
		words = 0
	default:
		words = max(words, t.quotes/2) - 2*t.brackets
	}
	nodes := t.brackets + max(0, words-wordsOfRule*rules)
	return perByte*t.bytes + perSymbol*t.blanks + perRule*rules + perNode*nodes
}
