package experiments

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/wer"
)

func referencesIn(t *testing.T, name string) wer.References {
	references, _, err := wer.ReadReferences(testkit.Open(t, "lattices/"+name), name)
	require.NoError(t, err)
	return references
}

func errorsOf(t *testing.T, references, hypotheses wer.References) (sum wer.Errors) {
	for id, words := range hypotheses {
		errors, err := wer.Count(t.Context(), references[id], words)
		require.NoError(t, err)
		sum = sum.Plus(errors)
	}
	return sum
}

// expectedBest returns the first of each lattice's tied best strings.
func expectedBest(t *testing.T, name string) wer.References {
	best := wer.References{}
	for _, row := range testkit.Table(t, "lattices/"+name) {
		if _, err := strconv.ParseFloat(row[1], 64); err == nil {
			best[row[0]] = strings.Fields(row[2])
		}
	}
	return best
}

func TestPublishedErrorRates(t *testing.T) {
	rate := func(folder string, hypotheses wer.References, words float64) string {
		return fmt.Sprintf("%.1f", 100*float64(errorsOf(t, referencesIn(t, folder+"/ref.txt"), hypotheses).Total())/words)
	}
	assert.Equal(t, "25.7", rate("atis", referencesIn(t, "atis/onebest.txt"), 518))
	assert.Equal(t, "31.7", rate("atis", expectedBest(t, "atis/expected-best.tsv"), 518))
	assert.Equal(t, "25.1", rate("atis", expectedBest(t, "atis/expected-best-penalty.tsv"), 518))
	assert.Equal(t, "59.2", rate("librivox", expectedBest(t, "librivox/expected-best.tsv"), 71))
	assert.Equal(t, "56.3", rate("librivox", expectedBest(t, "librivox/expected-best-scaled.tsv"), 71))
}

func TestClosestPathsOfRealLattices(t *testing.T) {
	for _, folder := range []string{"atis", "librivox"} {
		sizes := testkit.Table(t, "lattices/"+folder+"/sizes.tsv")[1:]
		var entries []format.Entry
		for _, row := range sizes {
			name := "lattices/" + folder + "/" + row[0] + ".slf"
			entries = slices.AppendSeq(entries, espalier.ReadInputs(testkit.Open(t, name), name, format.Options{}))
		}
		r, err := WER(t.Context(), Model{}, Inputs{Entries: slices.Values(entries)}, referencesIn(t, folder+"/ref.txt"))
		require.NoError(t, err)
		rows := rowsOf[struct {
			Closest int `json:"closest_errors"`
		}](t, r.Tables[1])
		require.Len(t, rows, len(sizes))
		for i, row := range rows {
			assert.Equal(t, sizes[i][6], strconv.Itoa(row.Closest), sizes[i][0])
		}
	}
}

func TestErrorsAgreeWithSclite(t *testing.T) {
	if _, err := exec.LookPath("sctk"); err != nil {
		t.Skip("skipped: sctk is not installed")
	}
	trn := func(texts wer.References) string {
		var lines []string
		for id, words := range texts {
			lines = append(lines, strings.Join(words, " ")+" (s_"+id+")\n")
		}
		slices.Sort(lines)
		path := filepath.Join(t.TempDir(), "text.trn")
		require.NoError(t, os.WriteFile(path, []byte(strings.Join(lines, "")), 0o644))
		return path
	}
	references := referencesIn(t, "atis/ref.txt")
	for _, hypotheses := range []wer.References{referencesIn(t, "atis/onebest.txt"), expectedBest(t, "atis/expected-best.tsv")} {
		out, err := exec.Command("sctk", "sclite", "-r", trn(references), "trn", "-h", trn(hypotheses), "trn", "-i", "spu_id", "-o", "rsum", "stdout").Output()
		require.NoError(t, err)
		sum := regexp.MustCompile(`Sum +\| +50 +518 +\| +\d+ +(\d+) +(\d+) +(\d+)`).FindStringSubmatch(string(out))
		require.NotNil(t, sum, "%s", out)
		assert.Equal(t, fmt.Sprintf("{%s %s %s}", sum[1], sum[2], sum[3]), fmt.Sprint(errorsOf(t, references, hypotheses)))
	}
}
