package experiments

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/wer"
)

type rejectionRow struct {
	MaxGap                 *float64 `json:"max_gap"`
	Right, Wrong, Rejected int
	Accepted               int `json:"others_accepted"`
}

func modelOf(t *testing.T, path string, o espalier.Options) Model {
	g, err := espalier.LoadGrammar(testkit.Data(t, path), espalier.GrammarOptions{})
	require.NoError(t, err)
	p, err := espalier.NewParser(g, nil, o)
	require.NoError(t, err)
	return Model{Parser: p, HasGrammar: true}
}

func referencesOf(t *testing.T, table string) wer.References {
	references := wer.References{}
	for _, row := range testkit.Table(t, table)[1:] {
		references[row[0]] = strings.Fields(row[1])
	}
	return references
}

func TestPublishedCountsOfCommands(t *testing.T) {
	inputs := Inputs{Entries: espalier.OpenInputs(testkit.Data(t, "commands/lattices"), format.Options{})}
	m := modelOf(t, "commands/home.gram", espalier.Options{Fuzzy: 60})
	r, err := Rejection(t.Context(), m, inputs, referencesOf(t, "commands/expected.tsv"), new(275.0))
	require.NoError(t, err)
	rows := rowsOf[rejectionRow](t, r.Tables[1])
	require.Equal(t, rejectionRow{Right: 111, Wrong: 9, Accepted: 30}, rows[len(rows)-1])
	require.True(t, slices.ContainsFunc(rows[:len(rows)-1], func(row rejectionRow) bool { return *row.MaxGap == 275 }))
	for _, row := range rows {
		require.Equal(t, 120, row.Right+row.Wrong+row.Rejected)
	}
	require.Zero(t, rows[0].Accepted)
}

func TestPublishedCountsOfOCR(t *testing.T) {
	labels, _, err := ctc.ReadLabels(testkit.Open(t, "ctc/ocr/labels.json"), "labels.json")
	require.NoError(t, err)
	// The data's README counts 49: one greedy text differs only in case, which is no error here.
	for set, want := range map[string][2]int{"commands": {48, 12}, "fields": {34, 23}} {
		o := format.Options{Matrix: ctc.Options{Labels: labels}}
		inputs := Inputs{Entries: espalier.OpenInputs(testkit.Data(t, "ctc/ocr/"+set), o)}
		m := modelOf(t, "ctc/ocr/grammars/"+set+".cfg", espalier.Options{})
		r, err := WER(t.Context(), m, inputs, referencesOf(t, "ctc/ocr/expected.tsv"))
		require.NoError(t, err)
		rows := rowsOf[struct {
			Wrong int      `json:"wrong_ignoring_spaces"`
			Rate  *float64 `json:"wer"`
		}](t, r.Tables[0])
		require.Equal(t, want, [2]int{rows[0].Wrong, rows[1].Wrong})
		require.Equal(t, set == "fields", rows[1].Rate == nil, "only a grammar of characters has no word error rate")
		require.Contains(t, r.Tables[1].Title, "other sentences: 0")
	}
}
