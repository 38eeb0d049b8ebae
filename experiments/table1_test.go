package experiments

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/nonrec"
)

// Table1 itself fails if two methods count different numbers of parses.
func TestSampleTable1(t *testing.T) {
	r, err := SampleTable1(t.Context(), DefaultWork)
	require.NoError(t, err)
	require.Empty(t, r.Failures)
	rows := rowsOf[struct {
		Nonterminals, Segments int
		Strings, Parses        float64 `json:",string"`
		PaperNonterminals      int     `json:"paper_nonterminals"`
		CKY                    int     `json:"cky_items"`
		Earley                 int     `json:"earley_items"`
		Unfold                 int     `json:"unfold_items"`
		Enumerate              *int    `json:"enumerate_items"`
	}](t, r.Tables[0])
	require.Len(t, rows, 6)
	for _, row := range rows {
		assert.InEpsilon(t, row.PaperNonterminals, row.Nonterminals, 0.05)
		assert.Positive(t, min(row.Segments, row.CKY, row.Earley))
		assert.Positive(t, row.Parses, "some strings are grammatical")
		// These are the conclusions that docs/experiments.md draws.
		assert.Less(t, row.Parses, row.Strings/100)
		assert.Less(t, float64(max(row.CKY, row.Earley)), row.Strings/1000)
		assert.Less(t, max(row.CKY, row.Earley), row.Unfold)
		assert.Nil(t, row.Enumerate)
	}
	checkMatched(t, r.Tables[1])
	checkCauses(t, r.Tables[2])
	for _, plot := range r.Plots {
		assert.Equal(t, "CKY in the paper", plot.Series[2].Label)
		assert.Contains(t, plot.Series[2].Points, report.Point{X: 7.7e12, Y: 5709})
	}
}

func checkMatched(t *testing.T, table report.Table) {
	rows := rowsOf[struct {
		Segments      int
		Parses        float64 `json:",string"`
		PaperSegments int     `json:"paper_segments"`
	}](t, table)
	require.Len(t, rows, 6)
	for _, row := range rows {
		assert.InEpsilon(t, row.PaperSegments, row.Segments, 0.1)
		assert.Positive(t, row.Parses)
	}
}

// checkCauses asserts the conclusions that docs/experiments.md draws.
func checkCauses(t *testing.T, table report.Table) {
	rows := rowsOf[struct {
		Change     string
		Segments   float64 `json:"segments_ratio"`
		CKY        float64 `json:"cky_ratio"`
		MatchedCKY float64 `json:"matched_cky_ratio"`
	}](t, table)
	require.Len(t, rows, len(variations()))
	assert.Less(t, rows[0].MatchedCKY, rows[0].CKY/3)
	for _, row := range rows {
		assert.Greater(t, row.CKY, 2.0, "%s does not close the gap alone", row.Change)
		if row.Change == "few_words" {
			assert.Less(t, row.Segments, rows[0].Segments/2)
		}
	}
}

func TestEveryMethodCountsTheSameParses(t *testing.T) {
	g, err := readCFG("S -> S S | 'a' | 'b' 'a'")
	require.NoError(t, err)
	input, err := readCFG("T -> A A A [2] | A\nA -> 'a' | 'b' | B B\nB -> 'a' |")
	require.NoError(t, err)
	row, err := compile(g).measureForest(t.Context(), "f", input.Forest(), DefaultWork)
	require.NoError(t, err)
	for m, run := range row.runs {
		assert.True(t, run.finished, method(m).heading())
		assert.Equal(t, row.runs[enumeration].parses, run.parses, method(m).heading())
	}
	assert.Positive(t, row.parses.Sign())
}

func TestPlainUnfoldingIsTheThirdColumn(t *testing.T) {
	input, err := sampleGrammar("table1/row1.forest")
	require.NoError(t, err)
	f := input.CFG.Forest()
	l, err := unfoldPlainly(t.Context(), f)
	require.NoError(t, err)
	states, arcs := nonrec.UnfoldedSize(f)
	assert.EqualValues(t, states.Int64(), l.NumStates())
	assert.EqualValues(t, arcs.Int64(), len(l.Arcs))

	want, err := f.Total(t.Context())
	require.NoError(t, err)
	got, err := l.Forest().Total(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, want, got, 1e-9*math.Abs(want))
}

func TestALimitIsNotAnEmptyResult(t *testing.T) {
	r, err := SampleTable1(t.Context(), 10)
	require.NoError(t, err)
	assert.Equal(t, 6, strings.Count(r.Tables[0].JSON(), `"parses":null,"segments":null`))
	assert.Equal(t, len(variations()), strings.Count(r.Tables[2].JSON(), `"segments_ratio":null`))
}
