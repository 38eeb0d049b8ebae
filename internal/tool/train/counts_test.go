package train_test

import (
	"bytes"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/internal/tool/train"
)

func trained(t testing.TB, file io.Reader, o train.TreeOptions) string {
	t.Helper()
	counts, trees := train.NewCounts(o), treebank.NewReader(file, "trees")
	for trees.Next() {
		counts.Add(trees.Tree())
	}
	require.NoError(t, trees.Err())
	var written bytes.Buffer
	require.NoError(t, counts.Grammar().WritePCFG(&written))
	return written.String()
}

func TestTreebankGrammarsGiveTheExpectedScores(t *testing.T) {
	sentences, expected := testkit.Table(t, "gum/test.txt"), testkit.Table(t, "gum/expected-viterbi.tsv")
	require.Len(t, expected, 200)
	for column, parent := range map[int]bool{1: false, 2: true} {
		written := trained(t, testkit.Open(t, "gum/train.ptb"), train.TreeOptions{StripFunctions: true, Lowercase: true, Rare: 1, Parent: parent})
		g, err := espalier.ReadGrammar(strings.NewReader(written), "trained", espalier.GrammarOptions{})
		require.NoError(t, err)
		p, err := espalier.NewParser(g, nil, espalier.Options{})
		require.NoError(t, err)
		for i, row := range expected {
			want, err := strconv.ParseFloat(row[column], 64)
			require.NoError(t, err)
			result, err := p.Parse(t.Context(), espalier.Sentence(strings.Fields(sentences[i][0])...))
			require.NoError(t, err)
			require.InDelta(t, want, result.Best[0].Score, 1e-8, row[0])
		}
	}
}

func TestTreeOptions(t *testing.T) {
	for name, c := range map[string]struct {
		trees   string
		options train.TreeOptions
		want    string
	}{
		"empty elements and outer bracket": {"( (S (NP-SBJ-1 (-NONE- *)) (VP=2 (VB go) (S (NP (-NONE- *T*))))) ) ( (-NONE- *) )", train.TreeOptions{StripFunctions: true},
			"%start ROOT; ROOT -> S [1]; VB -> 'go' [1]; VP -> VB [1]; S -> VP [1]"},
		"one root label": {"(S (A a) (A b)) (S (A a) (A a))", train.TreeOptions{Parent: true},
			"%start S; S -> A A [1]; A -> 'a' [0.75]; A -> 'b' [0.25]"},
		"differing roots": {"(S (A a)) ( (S (A a))) (ROOT (NP (A a))) (A a)", train.TreeOptions{Parent: true},
			"%start ROOT; ROOT -> S^ROOT [0.5]; ROOT -> A [0.25]; ROOT -> NP^ROOT [0.25]; A -> 'a' [1]; S^ROOT -> A [1]; NP^ROOT -> A [1]"},
		"rare after lower-casing": {"(S Ab) (S aB) (S c) (S d)", train.TreeOptions{Lowercase: true, Rare: 1},
			"%start S; # espalier: lowercase; S -> 'ab' [0.5]; S -> '<unk>' [0.5]"},
		"renamed tags stay apart": {"(S (PRP$ a) (PRPS b) (-LRB- c) ($. d) (A|B e))", train.TreeOptions{StripFunctions: true},
			`%start S; # espalier: label "A_B" "A|B"; # espalier: label "DOLLARPERIOD" "$."; ` +
				`# espalier: label "PRPS" "PRPS"; # espalier: label "PRPS_" "PRP$"; ` +
				"S -> PRPS_ PRPS LRB DOLLARPERIOD A_B [1]; PRPS_ -> 'a' [1]; PRPS -> 'b' [1]; LRB -> 'c' [1]; DOLLARPERIOD -> 'd' [1]; A_B -> 'e' [1]"},
	} {
		got := strings.Split(strings.TrimSpace(trained(t, strings.NewReader(c.trees), c.options)), "\n")
		require.ElementsMatch(t, strings.Split(c.want, "; "), got, name)
	}
}
