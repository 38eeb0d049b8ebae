package experiments

import (
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/corpora"
	"github.com/espalier/espalier/experiments/internal/generator"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/nonrec"
)

var update = flag.Bool("update", false, "choose the seeds of corpora/table1 again, and rewrite its forests")

// seedSearch chooses a family of forests. It parses none of them, so items cannot sway it.
type seedSearch struct {
	name, pathFormat string
	generate         func(seed uint64) (text string, nonterminals int)
	lastSeed         uint64
	matchesSegments  bool
}

func (s seedSearch) path(row int) string { return fmt.Sprintf(s.pathFormat, row+1) }

func (p paperRow) hasAbout(nonterminals int) bool {
	return 20*max(nonterminals-p.nonterminals, p.nonterminals-nonterminals) <= p.nonterminals
}

// hasSegmentsOf reports whether the part of f that has only the given words is within 10% of the row.
func (p paperRow) hasSegmentsOf(f *forest.Forest, words []string) bool {
	return 10*math.Abs(nonrec.CountSegments(withoutUnknown(f, words))-float64(p.segments)) <= float64(p.segments)
}

// misfit returns the larger of the factors by which a forest's strings and states differ from the paper's.
// It is infinite if the segments must match, for the given words, and do not.
func (s seedSearch) misfit(t *testing.T, p paperRow, text string, words []string) float64 {
	g, err := readCFG(text)
	require.NoError(t, err)
	f := g.Forest()
	if s.matchesSegments && !p.hasSegmentsOf(f, words) {
		return math.Inf(1)
	}
	row, err := sizeForest(t.Context(), "", f)
	require.NoError(t, err)
	size, _ := row.strings.Float64()
	states, _ := row.states.Float64()
	return max(size/float64(p.strings), float64(p.strings)/size, states/float64(p.states), float64(p.states)/states)
}

func (s seedSearch) rewrite(t *testing.T, words []string) {
	misfits := slices.Repeat([]float64{math.Inf(1)}, len(paperRows()))
	for seed := uint64(1); seed <= s.lastSeed; seed++ {
		text, nonterminals := s.generate(seed)
		for i, paper := range paperRows() {
			if !paper.hasAbout(nonterminals) {
				continue
			}
			if misfit := s.misfit(t, paper, text, words); misfit < misfits[i] {
				misfits[i] = misfit
				require.NoError(t, os.WriteFile(filepath.Join(testkit.Root(t), "corpora", s.path(i)), []byte(text), 0o644))
			}
		}
	}
}

func (s seedSearch) check(t *testing.T, words []string) {
	for i, paper := range paperRows() {
		file, err := fs.ReadFile(corpora.FS(), s.path(i))
		require.NoError(t, err)
		var seed uint64
		_, err = fmt.Sscanf(string(file), "# Generated from seed %d.", &seed)
		require.NoError(t, err)

		text, nonterminals := s.generate(seed)
		assert.True(t, text == string(file), "%s is not what its seed gives", s.path(i))
		assert.True(t, paper.hasAbout(nonterminals), "%s has %d nonterminals", s.path(i), nonterminals)
		assert.Less(t, s.misfit(t, paper, text, words), 3.0, s.path(i))
	}
}

func TestTable1ForestsComeFromTheirSeeds(t *testing.T) {
	g, err := sampleGrammar("table1/grammar.cfg")
	require.NoError(t, err)
	for _, search := range []seedSearch{
		{name: "row", pathFormat: "table1/row%d.forest", generate: generator.Forest, lastSeed: 20_000},
		{
			name: "matched", pathFormat: "table1/matched/matched%d.forest", generate: generator.VariedForest,
			lastSeed: 200_000, matchesSegments: true,
		},
	} {
		t.Run(search.name, func(t *testing.T) {
			if *update {
				search.rewrite(t, g.CFG.Words)
				t.Skip("rewritten; run again to test the new files")
			}
			search.check(t, g.CFG.Words)
		})
	}
}
