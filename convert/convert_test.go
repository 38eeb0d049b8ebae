package convert_test

import (
	"context"
	"io"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/convert"
	"github.com/espalier/espalier/lattice/format"
)

// The two best sentences of a grammar that has infinitely many.
func ExampleWriter() {
	const rules = "S -> 'very' S [0.4] | 'good' [0.6]"
	g, err := espalier.ReadGrammar(strings.NewReader(rules), "praise.pcfg", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	w, err := convert.NewWriter(os.Stdout, convert.Options{To: format.Text, K: 2}, format.WriteOptions{})
	if err != nil {
		log.Fatal(err)
	}
	if err := w.WriteGrammar(context.Background(), "praise", g); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// good
	// very good
}

func TestWriterRefusesWhatWouldNotReadBack(t *testing.T) {
	_, err := convert.NewWriter(io.Discard, convert.Options{To: format.SLF, K: 2}, format.WriteOptions{})
	require.ErrorContains(t, err, "Options.K and Options.Unique are for")
	_, err = convert.NewWriter(io.Discard, convert.Options{To: "xml"}, format.WriteOptions{})
	require.ErrorContains(t, err, "xml")

	w, err := convert.NewWriter(io.Discard, convert.Options{To: format.OpenFst}, format.WriteOptions{})
	require.NoError(t, err)
	require.Error(t, w.WriteInput(t.Context(), "none", espalier.Input{}))
	require.Error(t, w.WriteGrammar(t.Context(), "none", &espalier.Grammar{}))
	require.NoError(t, w.WriteInput(t.Context(), "1", espalier.Sentence("a")))
	require.ErrorContains(t, w.WriteInput(t.Context(), "2", espalier.Sentence("b")), "only one")
}

func TestPlainExpandsARegularRightSide(t *testing.T) {
	g, err := espalier.ReadGrammar(strings.NewReader("S -> 'very'? 'good'"), "g.cfg", espalier.GrammarOptions{})
	require.NoError(t, err)
	plain, err := convert.Plain(t.Context(), g)
	require.NoError(t, err)
	require.Len(t, plain.Rules, 2)
	_, err = convert.Plain(t.Context(), nil)
	require.Error(t, err)
}
