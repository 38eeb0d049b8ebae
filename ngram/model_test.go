package ngram_test

import (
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

	"github.com/espalier/espalier/internal/engine/backoff/arpatest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/ngram"
)

func read(t testing.TB, arpa string) (*ngram.Model, []string) {
	t.Helper()
	m, warnings, err := ngram.Read(strings.NewReader(arpa), "m.arpa")
	require.NoError(t, err)
	return m, warnings
}

func log10(m *ngram.Model, sentence string) float64 {
	return m.Sentence(strings.Fields(sentence)) / math.Ln10
}

const small = `\data\
ngram 1=5
ngram 2=3
ngram 3=1

\1-grams:
-99	<s>	-0.5
-1	</s>
-2	<unk>
-0.5	a	-0.25
-0.75	café	-0.125

\2-grams:
-0.3	<s> a	-0.1
-3	a café
-0.2	café </s>

\3-grams:
-0.05	<s> a a

\end\
`

func Example() {
	model, _, err := ngram.Read(strings.NewReader(small), "small.arpa")
	if err != nil {
		fmt.Println(err)
		return
	}
	first, state := model.Score(model.Start(), model.Word("a"))
	fmt.Printf("%.3f + %.3f = %.3f\n", first, model.End(state), model.Sentence([]string{"a"}))
	// Output: -0.691 + -3.108 = -3.799
}

func TestListedGramIsUsedEvenIfBackingOffScoresHigher(t *testing.T) {
	m, warnings := read(t, small)
	assert.Empty(t, warnings)
	assert.InDelta(t, -0.3+(-0.1-3)-0.2, log10(m, "a café"), 1e-12)
	assert.InDelta(t, (-0.5-2)-1, log10(m, "zebra"), 1e-12)
	assert.InDelta(t, -0.5-1, log10(m, ""), 1e-12)
}

func TestDescription(t *testing.T) {
	m, _ := read(t, small)
	assert.Equal(t, []string{"<s>", "</s>", "<unk>", "a", "café"}, m.Vocabulary())
	assert.Equal(t, map[string]int{"order": 3, "words": 5, "ngrams": 9, "ngrams_1": 5, "ngrams_2": 3, "ngrams_3": 1}, m.Sizes())
	assert.True(t, m.Has("café"))
	assert.False(t, m.Has("zebra"))
}

func TestStateForgetsWhatCannotMatter(t *testing.T) {
	m, _ := read(t, small)
	after := func(words string) ngram.State {
		state := m.Start()
		for word := range strings.FieldsSeq(words) {
			_, state = m.Score(state, m.Word(word))
		}
		return state
	}
	assert.Equal(t, after("café"), after("a café"))
	assert.Equal(t, after("café a"), after("a a"))
	assert.NotEqual(t, after("a"), after("a a"))
	assert.Equal(t, ngram.State{}, after("a zebra"))
	assert.Zero(t, testing.AllocsPerRun(10, func() { m.Score(m.Start(), m.Word("a")) }))
}

func TestRandomModelsFollowTheDefinition(t *testing.T) {
	words := []string{"a", "b", "c", "unseen", "</s>"}
	for seed := range 500 {
		rng := testkit.Random(seed)
		want := arpatest.Random(rng, words[:3])
		m, _ := read(t, want.ARPA(rng))
		for range 20 {
			sentence := make([]string, rng.IntN(12))
			for i := range sentence {
				sentence[i] = words[rng.IntN(1+rng.IntN(len(words)))]
			}
			require.InDelta(t, want.Sentence(sentence), m.Sentence(sentence), 1e-10, "seed %d: %q", seed, sentence)
		}
	}
}

// irstlm runs one of IRSTLM's tools in dir.
func irstlm(t *testing.T, dir string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("irstlm"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: irstlm is not installed")
	}
	command := exec.CommandContext(t.Context(), "irstlm", args...)
	command.Dir = dir
	out, err := command.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

func TestAgreesWithIRSTLM(t *testing.T) {
	dir, rng := t.TempDir(), testkit.Random(1)
	write := func(name string, count, vocabulary int) (sentences []string) {
		var file strings.Builder
		for range count {
			words := make([]string, 1+rng.IntN(10))
			for i := range words {
				words[i] = "w" + strconv.Itoa(rng.IntN(1+rng.IntN(1+rng.IntN(vocabulary))))
			}
			sentences = append(sentences, strings.Join(words, " "))
			file.WriteString("<s> " + strings.Join(words, " ") + " </s>\n")
		}
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(file.String()), 0o600))
		return sentences
	}
	write("train", 2000, 40)
	sentences := write("test", 100, 80)
	irstlm(t, dir, "tlm", "-tr=train", "-n=4", "-lm=wb", "-bo=yes", "-o=m.arpa")
	arpa, err := os.ReadFile(filepath.Join(dir, "m.arpa"))
	require.NoError(t, err)
	m, _ := read(t, string(arpa))

	// IRSTLM shares <unk> among dub - |vocabulary| words; this makes that one word.
	dub := strconv.Itoa(len(m.Vocabulary()) + 1)
	out := irstlm(t, dir, "compile-lm", "m.arpa", "--eval=test", "--sentence=yes", "--dub="+dub)
	reports := regexp.MustCompile(`sent_Nw=(\d+) sent_PP=([\d.]+)`).FindAllStringSubmatch(out, -1)
	require.Len(t, reports, len(sentences), out)
	unknown := 0
	for i, report := range reports {
		words, _ := strconv.ParseFloat(report[1], 64)
		perplexity, _ := strconv.ParseFloat(report[2], 64)
		// It prints perplexities with two decimals.
		assert.InDelta(t, perplexity, math.Pow(10, -log10(m, sentences[i])/words), 0.0051+1e-5*perplexity, sentences[i])
		if !m.Has(strings.Fields(sentences[i])[0]) {
			unknown++
		}
	}
	assert.Positive(t, unknown, "no sentence begins with an unknown word")

	irstlm(t, dir, "compile-lm", "m.arpa", "m.blm")
	binary, err := os.ReadFile(filepath.Join(dir, "m.blm"))
	require.NoError(t, err)
	_, _, err = ngram.Read(strings.NewReader(string(binary)), "m.blm")
	assert.ErrorContains(t, err, "binary IRSTLM model")
}
