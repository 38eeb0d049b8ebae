package transcribe

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/flat/table"
)

const (
	emptyText = 0
	// boundary stands between words. It is no byte of UTF-8.
	boundary = 0xff
)

// texts numbers strings as the nodes of a trie, so that however a text was cut into labels it has one number.
// The zero value is ready to use.
type texts struct {
	nodes []textNode // by number, less one
	index table.Table
}

type textNode struct {
	parent int32
	last   byte
}

// add returns a text with a label after it. Boundaries at the start, or after another, leave no trace.
func (t *texts) add(text int32, piece ctc.Piece) int32 {
	if piece.Separates && text != emptyText && t.trimmed(text) == text {
		text = t.child(text, boundary)
	}
	for i := range len(piece.Text) {
		text = t.child(text, piece.Text[i])
	}
	return text
}

func (t *texts) child(text int32, last byte) int32 {
	child, added := t.index.Insert(table.Key(text, int32(last)), int32(len(t.nodes))+1)
	if added {
		t.nodes = append(t.nodes, textNode{parent: text, last: last})
	}
	return child
}

// trimmed returns a text without a closing boundary.
func (t *texts) trimmed(text int32) int32 {
	if text != emptyText && t.nodes[text-1].last == boundary {
		return t.nodes[text-1].parent
	}
	return text
}

func (t *texts) spell(text int32) string {
	var spelt []byte
	for ; text != emptyText; text = t.nodes[text-1].parent {
		spelt = append(spelt, t.nodes[text-1].last)
	}
	slices.Reverse(spelt)
	return string(spelt)
}

func (t *texts) words(text int32) []string {
	if text == emptyText {
		return nil
	}
	return strings.Split(t.spell(text), string([]byte{boundary}))
}
