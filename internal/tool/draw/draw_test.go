package draw

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// texts requires well-formed SVG, and returns what it shows.
func texts(t *testing.T, svg []byte) (shown []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return shown
		}
		require.NoError(t, err)
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "text" {
			var content string
			require.NoError(t, decoder.DecodeElement(&content, &start))
			shown = append(shown, content)
		}
	}
}

func TestWordsStayText(t *testing.T) {
	words := []string{`"`, `a\`, `\N`, `\n\l`, "<unk>", "<b>x</b>", "&amp;", "&#65;", "]]>", "node", "{a|b}", "%s", "中文", "\x1b[0m\x07", "\uffff"}
	shown := slices.Concat(words[:len(words)-2], []string{`\x1b[0m\x07`, `\uffff`})
	tree := &forest.Tree{Label: "S"}
	for _, word := range words {
		tree.Children = append(tree.Children, &forest.Tree{Label: word, IsWord: true})
	}
	laid := []*Tree{LayOut("", tree, 100)}
	require.Subset(t, texts(t, TreesAsSVG(laid, "")), shown)

	if _, err := exec.LookPath("dot"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("Graphviz is not installed")
	}
	l := lattice.FromWords(words)
	ofLattice, err := Lattice(t.Context(), l, Options{Size: 100})
	require.NoError(t, err)
	ofForest, err := Forest(t.Context(), l.Forest(), Options{Size: 100}, true)
	require.NoError(t, err)
	for _, dot := range [][]byte{ofLattice.DOT, ofForest.DOT, TreesAsDOT(laid, "")} {
		svg, err := Graphviz(t.Context(), dot, "svg")
		require.NoError(t, err)
		labels := texts(t, svg)
		for _, word := range shown {
			require.True(t, slices.ContainsFunc(labels, func(label string) bool { return label == word || strings.Contains(label, "“"+word+"”") }), "%q in %q", word, labels)
		}
	}
}

var drawnArc = regexp.MustCompile(`s\d+ -> s\d+ \[label="(\d+)(.*)`)

// Every arc has its number as its word, so the picture can be read back.
func TestPrunedLatticeHasWholePathsAndMarksThem(t *testing.T) {
	pruned := 0
	for seed := range 300 {
		l := testkit.RandomLattice(testkit.Random(seed), []string{"a"}, 7)
		l.Words = nil
		for i := range l.Arcs {
			l.Arcs[i].Label, l.Words = int32(i), append(l.Words, strconv.Itoa(i))
			if seed%3 == 0 {
				l.Arcs[i].Score = 0 // all paths tie
			}
		}
		paths := testkit.Paths(l, 10)
		if len(paths) == 0 {
			continue
		}
		top, other := semiring.Zero(), paths[seed%len(paths)].Words
		for _, path := range paths {
			top = max(top, path.Score)
		}
		const size = 12 // any two paths fit
		picture, err := Lattice(t.Context(), l, Options{Size: size, Grammatical: append([]string{}, other...)})
		require.NoError(t, err)
		kept, blue := &lattice.Lattice{Words: l.Words, Start: l.Start, Final: l.Final}, []string{}
		marked := *kept
		for _, match := range drawnArc.FindAllStringSubmatch(string(picture.DOT), -1) {
			arc := l.Arcs[slices.Index(l.Words, match[1])]
			if kept.Arcs = append(kept.Arcs, arc); strings.Contains(match[2], "penwidth") {
				marked.Arcs = append(marked.Arcs, arc)
			}
			if strings.Contains(match[2], grammaticalColour) {
				blue = append(blue, match[1])
			}
		}
		require.ElementsMatch(t, other, blue, seed)
		require.True(t, slices.ContainsFunc(testkit.Paths(&marked, 10), func(p testkit.Path) bool { return p.Score > top-1e-9 }), seed)
		require.LessOrEqual(t, len(kept.Arcs), size, seed)
		require.Equal(t, len(kept.Arcs) < len(l.Arcs), picture.Note != "", seed)
		if picture.Note != "" {
			pruned++
			require.Len(t, kept.Trim().Arcs, len(kept.Arcs), seed)
		}
	}
	require.Greater(t, pruned, 10)
}

func readTree(t *testing.T, brackets string) *forest.Tree {
	r := treebank.NewReader(strings.NewReader(brackets), "")
	require.True(t, r.Next())
	return r.Tree()
}

func TestTextAlignsWideAndCombiningCharacters(t *testing.T) {
	laid := LayOut("", readTree(t, "(S (A 中文字) (B q\u0303q\u0303q\u0303) (C 👩\u200d🔬) (D x))"), 100)
	require.Equal(t, ""+
		"          S\n"+
		"   ┌─────┬┴───┬──┐\n"+
		"   A     B    C  D\n"+
		"   │     │    │  │\n"+
		"中文字  q\u0303q\u0303q\u0303  👩\u200d🔬  x\n", string(laid.Text(80)))
}

func TestDeepAndLargeTreesAreCut(t *testing.T) {
	deep := readTree(t, strings.Repeat("(S a ", 5000)+strings.Repeat(")", 5000))
	laid := LayOut("", deep, 1_000_000)
	require.Contains(t, laid.Note, "top 100 levels")
	require.Equal(t, 2*maxDepth, bytes.Count(laid.Text(1000), []byte("\n"))-1)

	laid = LayOut("", deep, 4)
	require.Contains(t, laid.Note, "top 4 nodes")
	require.Equal(t, "S\n├─ a\n└─ S\n   ├─ a\n   └─ …\n", string(laid.Text(1)))
}
