package ngram_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/ngram"
)

const englishModel = "/usr/share/pocketsphinx/model/en-us/en-us.lm.bin"

// sphinxTool runs a program of Debian's sphinxbase-utils.
func sphinxTool(t *testing.T, name string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: sphinxbase-utils is not installed")
	}
	out, err := exec.CommandContext(t.Context(), name, args...).Output()
	require.NoError(t, err)
	return string(out)
}

// fullARPA lists every n-gram over a few words, up to an order, with random weights.
func fullARPA(order int) string {
	rng := testkit.Random(order)
	words := []string{"<s>", "</s>", "a", "b", "c"}
	var header, body strings.Builder
	grams := []string{""}
	for n := 1; n <= order; n++ {
		fmt.Fprintf(&body, "\n\\%d-grams:\n", n)
		var longer []string
		for _, gram := range grams {
			for _, word := range words {
				longer = append(longer, gram+" "+word)
				fmt.Fprintf(&body, "%.4f%s %s", -3*rng.Float64(), gram, word)
				if n < order {
					fmt.Fprintf(&body, " %.4f", -rng.Float64())
				}
				body.WriteString("\n")
			}
		}
		fmt.Fprintf(&header, "ngram %d=%d\n", n, len(longer))
		grams = longer
	}
	return "\\data\\\n" + header.String() + body.String() + "\n\\end\\\n"
}

func sphinxForm(t *testing.T, arpa string) []byte {
	folder := t.TempDir()
	from, to := filepath.Join(folder, "model.arpa"), filepath.Join(folder, "model.lm.bin")
	require.NoError(t, os.WriteFile(from, []byte(arpa), 0o600))
	sphinxTool(t, "sphinx_lm_convert", "-i", from, "-o", to)
	content, err := os.ReadFile(to)
	require.NoError(t, err)
	return content
}

func TestSphinxModelsEqualTheirARPA(t *testing.T) {
	for order := 1; order <= 4; order++ {
		arpa := fullARPA(order)
		want, _, err := ngram.Read(strings.NewReader(arpa), "in")
		require.NoError(t, err)
		got, _, err := ngram.Read(bytes.NewReader(sphinxForm(t, arpa)), "in")
		require.NoError(t, err)
		assert.Equal(t, want.Sizes(), got.Sizes())
		rng := testkit.Random(order)
		for range 200 {
			var words []string
			for range rng.IntN(7) {
				words = append(words, []string{"a", "b", "c", "unknown"}[rng.IntN(4)])
			}
			assert.InDelta(t, want.Sentence(words), got.Sentence(words), 1e-3, "order %d: %v", order, words)
		}
	}
}

func TestDamagedSphinxModels(t *testing.T) {
	content := sphinxForm(t, fullARPA(3))
	const body = 1200 // bytes after the tables, at the end
	rng := testkit.Random(1)
	somewhere := func() int {
		if rng.IntN(5) == 0 {
			return len("Trie Language Model") + rng.IntN(20)
		}
		return len(content) - 1 - rng.IntN(body)
	}
	for range 40 {
		size := somewhere()
		_, _, err := ngram.Read(bytes.NewReader(content[:size]), "in")
		require.ErrorContains(t, err, fmt.Sprintf("at byte %d, the Sphinx model is truncated", size))
	}
	for range 150 {
		damaged := bytes.Clone(content)
		damaged[somewhere()] = byte(rng.IntN(256))
		if m, _, err := ngram.Read(bytes.NewReader(damaged), "in"); err != nil {
			require.ErrorContains(t, err, "in: at byte ")
		} else {
			require.False(t, math.IsNaN(m.Sentence([]string{"a", "b", "c", "a"})))
		}
	}
}

func TestEnglishModelScoresAsSphinxDoes(t *testing.T) {
	file, err := os.Open(englishModel)
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: pocketsphinx-en-us is not installed")
	}
	require.NoError(t, err)
	defer file.Close()
	m, _, err := ngram.Read(file, englishModel)
	require.NoError(t, err)
	assert.Equal(t, 2_051_541, m.Sizes()["ngrams_2"])
	for _, sentence := range []string{"turn on the kitchen light", "he was not an ill disposed young man", "zebra of of quantum the"} {
		report := sphinxTool(t, "sphinx_lm_eval", "-lm", englishModel, "-text", "<s> "+sentence+" </s>")
		units, err := strconv.ParseFloat(regexp.MustCompile(`lm score: (-\d+)`).FindStringSubmatch(report)[1], 64)
		require.NoError(t, err)
		// Sphinx cuts each word's score to a whole number of its units.
		words := strings.Fields(sentence)
		assert.InDelta(t, units, m.Sentence(words)/math.Log(1.0001), float64(len(words)+1), sentence)
	}
}

func TestOlderSphinxModelsAreNamed(t *testing.T) {
	_, _, err := ngram.Read(strings.NewReader("\x11\x00\x00\x00Darpa Trigram LM\x00"), "in")
	assert.ErrorContains(t, err, "sphinx_lm_convert -i FILE -o FILE.lm.bin")
}

func TestWordsWithSpacesAreNamed(t *testing.T) {
	_, warnings, err := ngram.Read(strings.NewReader("\\data\\\nngram 1=1\n\\1-grams:\n-1 10\u00a0000\n\\end\\\n"), "in")
	require.NoError(t, err)
	assert.Contains(t, warnings[0], `such as "10\u00a0000"`)
}

func BenchmarkReadSphinx(b *testing.B) {
	content, err := os.ReadFile(englishModel)
	if err != nil {
		b.Skip("skipped: pocketsphinx-en-us is not installed")
	}
	b.ReportAllocs()
	for b.Loop() {
		_, _, err := ngram.Read(bytes.NewReader(content), englishModel)
		require.NoError(b, err)
	}
}
