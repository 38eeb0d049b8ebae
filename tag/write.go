package tag

import (
	"bufio"
	"io"
	"strings"

	"github.com/emirpasic/gods/v2/sets/linkedhashset"

	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

// Write writes the grammar one tree a line, so that [Read] gives it back.
// Weights of 1 are left out.
func (g *Grammar) Write(w io.Writer) error {
	out := g.newWriter(w)
	out.put("%start ", out.labels[g.start], "\n")
	for i := range g.trees {
		out.tree(&g.trees[i])
		out.put("\n")
	}
	return out.Flush()
}

type writer struct {
	*bufio.Writer
	g             *Grammar
	labels, words []string // as they are spelt
}

func (g *Grammar) newWriter(w io.Writer) writer {
	return writer{
		Writer: bufio.NewWriter(w),
		g:      g,
		labels: spellAll(g.labels.Names, endsLabel),
		words:  spellAll(g.words.Names, endsLabel),
	}
}

func (w writer) tree(t *elementary) {
	if t.name != "" {
		w.put(spell(t.name, endsName), ": ")
	}
	w.node(&t.root)
	if semiring.IsZero(t.score) {
		w.put(" [0]")
	} else if t.score != 0 {
		w.put(" [", notation.FormatWeight(t.score), "]")
	}
}

func (w writer) put(pieces ...string) {
	for _, s := range pieces {
		_, _ = w.WriteString(s) // Flush reports the first error
	}
}

func (w writer) node(n *node) {
	switch n.kind {
	case emptyNode:
		w.put(emptyLeaf)
	case wordNode:
		w.put(w.words[n.label])
	case footNode:
		w.put("(", w.labels[n.label], "*)")
	case substitutionNode:
		w.put("(", w.labels[n.label], "!)")
	case innerNode:
		w.put("(", w.labels[n.label])
		w.constraint(n.constraint)
		for i := range n.children {
			w.put(" ")
			w.node(&n.children[i])
		}
		w.put(")")
	}
}

func (w writer) constraint(c constraint) {
	switch {
	case c.obligatory:
		w.put("@OA")
	case c.selection == noTree:
		w.put("@NA")
		return
	case c.selection != anyTree:
		w.put("@SA")
	}
	if c.selection == anyTree {
		return
	}
	names := linkedhashset.New[string]()
	for _, tree := range w.g.selections[c.selection] {
		names.Add(w.g.trees[tree].name)
	}
	w.put("{", strings.Join(spellAll(names.Values(), endsName), ","), "}")
}

func spellAll(tokens []string, ends boundary) []string {
	spelt := make([]string, len(tokens))
	for i, token := range tokens {
		spelt[i] = spell(token, ends)
	}
	return spelt
}

// spell quotes a token that could be read as anything but itself.
func spell(token string, ends boundary) string {
	special := func(r rune) bool { return ends(r) || isSpace(r) || strings.ContainsRune("\"'“‘[{%\ufeff", r) }
	if token != "" && token != emptyLeaf && !strings.ContainsFunc(token, special) {
		return token
	}
	quoted := []byte{'"'}
	for _, c := range []byte(token) {
		switch c {
		case '"', '\\':
			quoted = append(quoted, '\\')
		case '\n', '\r': // the notation has no way to spell them
			c = ' '
		}
		quoted = append(quoted, c)
	}
	return string(append(quoted, '"'))
}
