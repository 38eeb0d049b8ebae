package nonrec

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
	"github.com/espalier/espalier/nonrec/internal/fixture"
)

// rescoreModel returns the reference 5-gram model, cut short to order.
func rescoreModel(t testing.TB, order int) *ngram.Model {
	t.Helper()
	decoded, err := text.Decode(testkit.Open(t, "forests/lm5.arpa.gz"))
	require.NoError(t, err)
	arpa, err := io.ReadAll(decoded)
	require.NoError(t, err)
	if kept, _, cut := bytes.Cut(arpa, fmt.Appendf(nil, `\%d-grams:`, order+1)); cut {
		from, to := bytes.Index(kept, fmt.Appendf(nil, "ngram %d=", order+1)), bytes.Index(kept, []byte(`\1-grams:`))
		arpa = fmt.Appendf(nil, `%s%s\end\`, kept[:from], kept[to:])
	}
	m, warnings, err := ngram.Read(bytes.NewReader(arpa), "lm")
	require.NoError(t, err)
	require.Empty(t, warnings)
	return m
}

// rescoreCase is a row of the table of expected values, by column.
type rescoreCase map[string]string

func rescoreCases(t testing.TB) (cases []rescoreCase) {
	t.Helper()
	rows := testkit.Table(t, "forests/expected.tsv")
	for _, row := range rows[1:] {
		c := rescoreCase{}
		for i, column := range rows[0] {
			c[column] = row[i]
		}
		cases = append(cases, c)
	}
	return cases
}

func (c rescoreCase) number(t testing.TB, order int, column string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(c[fmt.Sprintf("lm%d_%s", order, column)], 64)
	require.NoError(t, err)
	return x
}

func (c rescoreCase) nativeForest(t testing.TB) (f *forest.Forest) {
	t.Helper()
	weights, err := format.ReadWeights(testkit.Open(t, "forests/weights/"+c["weights"]+".txt"), "weights")
	require.NoError(t, err)
	paths, err := filepath.Glob(testkit.Data(t, "forests/native/"+c["name"]+".*"))
	require.NoError(t, err)
	require.Len(t, paths, 1)
	for entry := range format.Read(testkit.Open(t, "forests/native/"+filepath.Base(paths[0])), paths[0], format.Options{Weights: weights}) {
		input, err := entry.Load()
		require.NoError(t, err)
		f = input.Forest
	}
	return f
}

func rescoreBest(t testing.TB, f *forest.Forest, m *ngram.Model, total bool) (Rescored, float64) {
	t.Helper()
	result, err := Rescore(t.Context(), f, m, RescoreOptions{Scale: 1, Total: total})
	require.NoError(t, err)
	best, err := result.Forest.Best(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, m.Sentence(best.Words()), best.Model, 1e-9)
	return result, best.Score()
}

// TestRescoreRealForests checks every expected value. Of the four costly totals
// of bn-hiero-11 it checks one, unless ESPALIER_SLOW is set.
func TestRescoreRealForests(t *testing.T) {
	t.Parallel()
	models := map[int]*ngram.Model{2: rescoreModel(t, 2), 3: rescoreModel(t, 3), 5: rescoreModel(t, 5)}
	for _, c := range rescoreCases(t) {
		t.Run(c["name"], func(t *testing.T) {
			t.Parallel()
			for source, f := range []*forest.Forest{fixture.TranslationForest(t, c["name"]), c.nativeForest(t)} {
				for _, order := range []int{2, 3, 5} {
					label := fmt.Sprintf("order %d, native %v", order, source == 1)
					if c[fmt.Sprintf("lm%d_source", order)] == "lower-bound" {
						if source == 0 {
							_, best := rescoreBest(t, f, models[order], false)
							assert.Greater(t, best, c.number(t, order, "viterbi_ln")-1e-7, label)
						}
						continue
					}
					total := c["name"] != "bn-hiero-11" || order == 2 || order == 5 && source == 0 || os.Getenv("ESPALIER_SLOW") != ""
					result, best := rescoreBest(t, f, models[order], total)
					assert.True(t, result.Exact, label)
					assert.InDelta(t, c.number(t, order, "viterbi_ln"), best, 1e-7, label)
					if total {
						assert.InDelta(t, c.number(t, order, "total_ln"), result.Total, 1e-7, label)
					}
				}
			}
		})
	}
}

func TestRescoredForestCanBeWrittenAndReadBack(t *testing.T) {
	t.Parallel()
	c := rescoreCases(t)[0]
	result, err := Rescore(t.Context(), fixture.TranslationForest(t, c["name"]), rescoreModel(t, 5), RescoreOptions{Scale: 1, Whole: true})
	require.NoError(t, err)
	var file strings.Builder
	require.NoError(t, cfg.FromForest(result.Forest).Write(&file))
	g, _, err := cfg.Read(strings.NewReader(file.String()), "rescored")
	require.NoError(t, err)
	total, err := g.Forest().Total(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, c.number(t, 5, "total_ln"), total, 1e-7)
	count, err := g.Forest().Count(t.Context())
	require.NoError(t, err)
	assert.Equal(t, c["derivations"], count.String())
}

func BenchmarkRescore(b *testing.B) {
	m := rescoreModel(b, 5)
	for _, c := range rescoreCases(b) {
		b.Run(c["name"], func(b *testing.B) {
			f := fixture.TranslationForest(b, c["name"])
			var result Rescored
			for b.Loop() {
				result, _ = rescoreBest(b, f, m, false)
			}
			b.ReportMetric(float64(result.Items), "items")
		})
	}
}
