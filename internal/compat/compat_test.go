package compat

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli"
	"github.com/espalier/espalier/lattice/format"
)

const released = "testdata/02964c9"

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"espalier": func() { os.Exit(cli.Main()) }})
}

func TestStoredResults(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS(released)) },
	})
}

// The total and the count change if any path or rule that is used is lost or misread.
func TestStoredInputsAndGrammars(t *testing.T) {
	t.Chdir(released)
	table, err := os.ReadFile("expected.tsv")
	require.NoError(t, err)
	rows := strings.Split(strings.TrimSpace(string(table)), "\n")[1:]
	require.NotEmpty(t, rows)
	for _, row := range rows {
		field := strings.Split(row, "\t")
		grammar, input, symbols, id := field[0], field[1], field[2], field[3]
		t.Run(grammar+" "+input+" "+id, func(t *testing.T) {
			result, err := parserOf(t, grammar).Parse(t.Context(), inputOf(t, input, symbols, id))
			require.NoError(t, err)
			require.Equal(t, field[4] == "", result.Empty)
			require.Equal(t, field[6], result.Count.String())
			if !result.Empty {
				require.InDelta(t, number(t, field[4]), result.Best[0].Score, 1e-8)
				require.InDelta(t, number(t, field[5]), *result.Total, 1e-8)
			}
		})
	}
}

func parserOf(t *testing.T, path string) *espalier.Parser {
	var g *espalier.Grammar
	if path != "" {
		var err error
		g, err = espalier.LoadGrammar(path, espalier.GrammarOptions{})
		require.NoError(t, err)
	}
	parser, err := espalier.NewParser(g, nil, espalier.Options{Total: true, Count: true})
	require.NoError(t, err)
	return parser
}

func inputOf(t *testing.T, path, symbols, id string) espalier.Input {
	var o format.Options
	if symbols != "" {
		file, err := os.Open(symbols)
		require.NoError(t, err)
		defer file.Close()
		o.Symbols, err = format.ReadSymbols(file, symbols)
		require.NoError(t, err)
	}
	for entry := range espalier.OpenInputs(path, o) {
		in, err := entry.Load()
		require.NoError(t, err)
		if entry.ID == id {
			return in
		}
	}
	t.Fatalf("%s has no input %s", path, id)
	return espalier.Input{}
}

func number(t *testing.T, s string) float64 {
	x, err := strconv.ParseFloat(s, 64)
	require.NoError(t, err)
	return x
}
