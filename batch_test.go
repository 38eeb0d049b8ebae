package espalier_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice/format"
)

func ExampleParser_ParseAll() {
	rules := strings.NewReader("S -> 'dogs' V\nV -> 'bark' | 'sleep'")
	g, err := espalier.ReadGrammar(rules, "dogs.cfg", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	p, err := espalier.NewParser(g, nil, espalier.Options{Workers: 4})
	if err != nil {
		log.Fatal(err)
	}
	lines := strings.NewReader("dogs bark\nbark dogs\ndogs sleep\n")
	for result, err := range p.ParseAll(context.Background(), espalier.ReadInputs(lines, "in.txt", format.Options{})) {
		switch {
		case err != nil:
			fmt.Println(result.ID, err)
		case result.Empty:
			fmt.Println(result.ID, "has no parse")
		default:
			fmt.Println(result.ID, result.Best[0].Tree)
		}
	}
	// Output:
	// 1 (S dogs (V bark))
	// 2 has no parse
	// 3 (S dogs (V sleep))
}

func TestParseAllReportsFailures(t *testing.T) {
	p, err := espalier.NewParser(nil, nil, espalier.Options{})
	require.NoError(t, err)
	b := forest.NewBuilder([]string{"a"}, nil)
	root := b.Node(forest.Hidden)
	b.Edge(root, forest.Weight{}, forest.Word(7))
	entries := slices.Values([]format.Entry{
		{ID: "unread", Load: func() (espalier.Input, error) { return espalier.Input{}, errors.New("unreadable") }},
		{ID: "misbuilt", Load: func() (espalier.Input, error) { return espalier.Input{Forest: b.Finish(root)}, nil }},
		{ID: "good", Load: func() (espalier.Input, error) { return espalier.Sentence("a"), nil }},
	})
	var seen []string
	for result, err := range p.ParseAll(t.Context(), entries) {
		seen = append(seen, fmt.Sprint(result.ID, " ", err != nil))
	}
	assert.Equal(t, []string{"unread true", "misbuilt true", "good false"}, seen)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var last error
	for _, err := range p.ParseAll(ctx, entries) {
		last = err
	}
	assert.ErrorIs(t, last, context.Canceled)
}
