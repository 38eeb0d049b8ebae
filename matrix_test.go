package espalier_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/backoff/arpatest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
	"github.com/espalier/espalier/semiring"
)

// speechMatrices returns the three with the sentence and score that flashlight found at beam 50.
func speechMatrices(t testing.TB) (inputs []espalier.Input, sentences []string, scores []float64) {
	layouts := map[string][]string{}
	for _, row := range testkit.Table(t, "ctc/real/index.tsv") {
		layouts[row[0]] = row
	}
	for _, row := range testkit.Table(t, "ctc/real/flashlight.tsv") {
		if row[1] != "50" {
			continue
		}
		labels, _, err := ctc.ReadLabels(testkit.Open(t, "ctc/real/"+layouts[row[0]][3]), "labels")
		require.NoError(t, err)
		blank, _ := strconv.Atoi(layouts[row[0]][4])
		o := format.Options{Matrix: ctc.Options{Labels: labels, Blank: &blank}}
		for entry := range espalier.OpenInputs(testkit.Data(t, "ctc/real/"+row[0]+".npy"), o) {
			in, err := entry.Load()
			require.NoError(t, err)
			score, _ := strconv.ParseFloat(row[2], 64)
			inputs, sentences, scores = append(inputs, in), append(sentences, row[4]), append(scores, score)
		}
	}
	require.Len(t, inputs, 3)
	return inputs, sentences, scores
}

func speechParser(t testing.TB) *espalier.Parser {
	lm, _, err := espalier.LoadLM(testkit.Data(t, "ctc/real/librispeech-pruned.arpa.gz"))
	require.NoError(t, err)
	p, err := espalier.NewParser(nil, lm, espalier.Options{FoldCase: true, LMScale: new(1 / math.Ln10)})
	require.NoError(t, err)
	return p
}

func TestDecodesSpeechAsFlashlightDoes(t *testing.T) {
	p := speechParser(t)
	inputs, sentences, scores := speechMatrices(t)
	for i, in := range inputs {
		result, err := p.Parse(t.Context(), in)
		require.NoError(t, err)
		assert.True(t, result.Exact)
		assert.Empty(t, result.Warnings)
		best := result.Best[0]
		assert.Equal(t, sentences[i], strings.Join(best.Words, " "))
		assert.InDelta(t, scores[i], best.Score, 1e-3)
		assert.Len(t, best.Times, len(best.Words))
		alignment, err := p.Align(t.Context(), in.Matrix, best)
		require.NoError(t, err)
		assert.InDelta(t, best.InputScore, alignment.Score, 1e-6)
	}
}

func BenchmarkDecodeSpeech(b *testing.B) {
	p := speechParser(b)
	inputs, _, _ := speechMatrices(b)
	decodeAll := func() (tokens int) {
		for _, in := range inputs {
			result, err := p.Parse(b.Context(), in)
			require.NoError(b, err)
			tokens += result.Stats.Items
		}
		return tokens
	}
	tokens := decodeAll() // which also spells the vocabulary
	for b.Loop() {
		decodeAll()
	}
	b.ReportMetric(float64(tokens), "tokens/op")
}

// readings calls visit with each alignment's score and each way to read its labels by a dictionary.
func readings(m *ctc.Matrix, dictionary map[string][]string, visit func(words []string, score float64)) {
	var read func(rest string, words []string, score float64)
	read = func(rest string, words []string, score float64) {
		if rest == "" {
			visit(words, score)
		}
		for word, spellings := range dictionary {
			for _, spelling := range spellings {
				if after, found := strings.CutPrefix(rest, spelling); found {
					read(after, append(words[:len(words):len(words)], word), score)
				}
			}
		}
	}
	var align func(frame, last int, labels string, score float64)
	align = func(frame, last int, labels string, score float64) {
		if frame == m.Frames() {
			read(labels, nil, score)
			return
		}
		for column := range m.Alphabet().Len() {
			longer := labels
			if column != last {
				longer += m.Alphabet().Label(column)
			}
			align(frame+1, column, longer, score+m.At(frame, column))
		}
	}
	align(0, -1, "", 0)
}

// Phones have no separator, "to" and "two" sound alike, and "a" has two pronunciations.
func TestDecodesPhonesAsEnumerationDoes(t *testing.T) {
	dictionary := map[string][]string{"to": {"TU"}, "two": {"TU"}, "a": {"A", "UA"}, "tat": {"TAT"}}
	lexicon, _, err := espalier.ReadLexicon(strings.NewReader("to T U\ntwo T U\na A\na(2) U A\ntat T A T\n"), "lexicon")
	require.NoError(t, err)
	labels := ctc.NewLabels([]string{"T", "U", "", "A"})
	for seed := range 30 {
		rng := testkit.Random(seed)
		values := make([]float64, 4*(1+rng.IntN(5)))
		for i := range values {
			values[i] = 5 * rng.NormFloat64()
		}
		m, err := ctc.New(values, 4, ctc.Options{Labels: labels, Values: ctc.Logits})
		require.NoError(t, err)
		model := arpatest.Random(rng, []string{"to", "two", "a", "tat"})
		lm, _, err := ngram.Read(strings.NewReader(model.ARPA(rng)), "random")
		require.NoError(t, err)
		scale := float64(seed % 2)
		if scale == 0 {
			lm = nil
		}
		best, sums, total := map[string]float64{}, map[string]float64{}, semiring.Zero()
		readings(m, dictionary, func(words []string, score float64) {
			score += scale*model.Sentence(words) - 0.5*float64(len(words))
			total = semiring.Log.Plus(total, score)
			text := strings.Join(words, " ")
			if old, seen := best[text]; !seen || score > old {
				best[text] = score
			}
			sums[text] += math.Exp(score)
		})

		o := espalier.Options{Lexicon: lexicon, K: 3, WordPenalty: -0.5, Total: true, Confidence: true}
		p, err := espalier.NewParser(nil, lm, o)
		require.NoError(t, err)
		result, err := p.Parse(t.Context(), espalier.Input{Matrix: m})
		require.NoError(t, err)
		require.True(t, result.Exact, result.Message)
		require.InDelta(t, total, *result.Total, 1e-6, "seed %d", seed)
		require.Len(t, result.Best, min(3, len(best)))
		for _, c := range result.Best {
			text := strings.Join(c.Words, " ")
			require.InDelta(t, best[text], c.Score, 1e-6, "seed %d", seed)
			require.InDelta(t, sums[text]/math.Exp(total), *c.Confidence, 1e-5, "seed %d", seed)
			require.Len(t, c.Times, len(c.Words))
			delete(best, text)
		}
		for _, score := range best {
			require.LessOrEqual(t, score, result.Best[len(result.Best)-1].Score+1e-6, "seed %d", seed)
		}
	}
}

func TestUnprovedDecodingSaysSo(t *testing.T) {
	inputs, _, _ := speechMatrices(t)
	o := espalier.Options{FoldCase: true, LMScale: new(1.0)}
	p, err := speechParser(t).With(o)
	require.NoError(t, err)
	proved, err := p.Parse(t.Context(), inputs[0])
	require.NoError(t, err)

	o.Effort = 1e-6
	p, err = p.With(o)
	require.NoError(t, err)
	hasty, err := p.Parse(t.Context(), inputs[0])
	require.NoError(t, err)
	assert.False(t, hasty.Exact)
	assert.GreaterOrEqual(t, *hasty.Bound, proved.Best[0].Score)

	o.Exact = true
	p, err = p.With(o)
	require.NoError(t, err)
	_, err = p.Parse(t.Context(), inputs[0])
	assert.ErrorIs(t, err, espalier.ErrLimit)
}

func TestACountPastItsBudgetIsLeftOutOfAMatrixWithoutAGrammar(t *testing.T) {
	lm, _, err := espalier.LoadLM("corpora/lm/english.arpa")
	require.NoError(t, err)
	labels := strings.Split("| |a|d|e|g|h|o|s|t", "|")
	in := randomMatrix(t, testkit.Random(1), labels, 40)
	result, err := parserOf(t, nil, lm, espalier.Options{Count: true, Effort: 0.0005}).Parse(t.Context(), in)
	require.NoError(t, err)
	require.Nil(t, result.Count)
	require.False(t, result.Exact)
	require.Contains(t, result.Message, "count")
}
