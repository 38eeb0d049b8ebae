package draw_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/draw"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/train"
)

func ExampleTree() {
	trees, _, err := train.ReadTrees(strings.NewReader("(Sentence (NP dogs) (VP bark))"), "")
	if err != nil {
		log.Fatal(err)
	}
	for _, tree := range trees {
		picture, err := draw.Tree(context.Background(), tree, draw.Options{To: draw.Text})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s", picture)
	}
	// Output:
	// Sentence
	//   ┌──┴──┐
	//  NP    VP
	//   │     │
	// dogs  bark
}

func TestPicturesSayWhatTheyLeaveOut(t *testing.T) {
	ctx := t.Context()
	l := lattice.FromWords([]string{"one", "two", "three"})
	word := &forest.Tree{Label: "one", IsWord: true}
	tree := &forest.Tree{Label: "S", Children: []*forest.Tree{word, word}}
	for name, picture := range map[string]func(draw.Options) ([]byte, error){
		"lattice":   func(o draw.Options) ([]byte, error) { return draw.Lattice(ctx, l, o) },
		"forest":    func(o draw.Options) ([]byte, error) { return draw.Forest(ctx, l.Forest(), o) },
		"tree":      func(o draw.Options) ([]byte, error) { return draw.Tree(ctx, tree, o) },
		"tree SVG":  func(o draw.Options) ([]byte, error) { o.To = draw.SVG; return draw.Tree(ctx, tree, o) },
		"tree text": func(o draw.Options) ([]byte, error) { o.To = draw.Text; return draw.Tree(ctx, tree, o) },
	} {
		whole, err := picture(draw.Options{})
		require.NoError(t, err, name)
		require.Contains(t, string(whole), "one", name)
		require.NotContains(t, string(whole), "draws more", name)
		part, err := picture(draw.Options{MaxSize: 2})
		require.NoError(t, err, name)
		require.Contains(t, string(part), "Options.MaxSize draws more", name)
	}
	_, err := draw.Lattice(ctx, l, draw.Options{To: draw.Text})
	require.ErrorContains(t, err, "text for a tree")
}

func TestMatrixKeepsLabelsAsText(t *testing.T) {
	m, err := ctc.New([]float64{0.1, 0.9, 0.8, 0.2}, 2, ctc.Options{Labels: ctc.NewLabels([]string{"", "<b&>"})})
	require.NoError(t, err)
	svg, err := draw.Matrix(m, nil, draw.Options{})
	require.NoError(t, err)
	require.Contains(t, string(svg), "&lt;b&amp;&gt;")
	require.NotContains(t, string(svg), "<b&>")

	_, err = draw.Matrix(m, &ctc.Reading{Columns: []int{0, 2}}, draw.Options{})
	require.ErrorContains(t, err, "not one of this matrix")
	_, err = draw.Matrix(m, nil, draw.Options{To: draw.Text})
	require.ErrorContains(t, err, "only as svg")
}
