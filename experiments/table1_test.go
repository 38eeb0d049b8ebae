package experiments

import (
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/corpora"
	"github.com/espalier/espalier/experiments/internal/generator"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/nonrec"
)

var update = flag.Bool("update", false, "choose the seeds of corpora/table1 again, and rewrite its forests")

func (p paperRow) hasAbout(nonterminals int) bool {
	return 20*max(nonterminals-p.nonterminals, p.nonterminals-nonterminals) <= p.nonterminals
}

// misfit returns the larger of the factors by which a forest's strings and states differ from the paper's.
func (p paperRow) misfit(t *testing.T, text string) float64 {
	g, err := readCFG(text)
	require.NoError(t, err)
	row, err := sizeForest(t.Context(), "", g.Forest())
	require.NoError(t, err)
	size, _ := row.strings.Float64()
	states, _ := row.states.Float64()
	return max(size/float64(p.strings), float64(p.strings)/size, states/float64(p.states), float64(p.states)/states)
}

func forestPath(row int) string { return fmt.Sprintf("table1/row%d.forest", row+1) }

func chooseForests(t *testing.T) {
	const lastSeed = 20_000
	misfits := map[int]float64{}
	for seed := uint64(1); seed <= lastSeed; seed++ {
		text, nonterminals := generator.Forest(seed, generator.Paired)
		for i, paper := range paperRows() {
			if !paper.hasAbout(nonterminals) {
				continue
			}
			if misfit := paper.misfit(t, text); misfits[i] == 0 || misfit < misfits[i] {
				misfits[i] = misfit
				require.NoError(t, os.WriteFile(filepath.Join(testkit.Root(t), "corpora", forestPath(i)), []byte(text), 0o644))
			}
		}
	}
}

func TestTable1ForestsComeFromTheirSeeds(t *testing.T) {
	if *update {
		chooseForests(t)
		t.Skip("rewritten; run again to test the new files")
	}
	for i, paper := range paperRows() {
		file, err := fs.ReadFile(corpora.FS(), forestPath(i))
		require.NoError(t, err)
		var seed uint64
		_, err = fmt.Sscanf(string(file), "# Generated from seed %d.", &seed)
		require.NoError(t, err)

		text, nonterminals := generator.Forest(seed, generator.Paired)
		assert.True(t, text == string(file), "%s is not what its seed gives", forestPath(i))
		assert.True(t, paper.hasAbout(nonterminals), "%s has %d nonterminals", forestPath(i), nonterminals)
		assert.Less(t, paper.misfit(t, text), 3.0, forestPath(i))
	}
}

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
	input, err := sampleGrammar(forestPath(0))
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
}
