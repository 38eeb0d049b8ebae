package espalier_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/ngram"
)

const draws = 1500

// requireDrawn compares the frequencies of the samples, as look tells them apart, with weights.
func requireDrawn(t *testing.T, weights map[string]float64, samples []espalier.Candidate, look func(espalier.Candidate) string) {
	t.Helper()
	require.Len(t, samples, draws)
	counts := map[string]float64{}
	for _, c := range samples {
		require.Contains(t, weights, look(c))
		counts[look(c)]++
	}
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	for key, weight := range weights {
		p := weight / total
		require.InDelta(t, draws*p, counts[key], 4.5*math.Sqrt(draws*p*(1-p))+1, key)
	}
}

func wholeLook(c espalier.Candidate) string {
	return fmt.Sprintf("%.5f %.5f %v %v %v %v %v", c.InputScore-1, c.ModelScore-1, c.Words, c.Tree, c.Derivation, c.Outputs, c.Edits)
}

func requireSamplesOfListed(t *testing.T, g *espalier.Grammar, lm *ngram.Model, in espalier.Input, o espalier.Options) {
	t.Helper()
	o.K = 1000
	o.Total = true
	listed, err := parserOf(t, g, lm, o).Parse(t.Context(), in)
	require.NoError(t, err)
	require.Less(t, len(listed.Best), o.K)
	weights := map[string]float64{}
	for _, c := range listed.Best {
		weights[wholeLook(c)] += math.Exp(c.Score)
	}
	o.K = 0
	o.Sample = draws
	drawn, err := parserOf(t, g, lm, o).Parse(t.Context(), in)
	require.NoError(t, err)
	require.True(t, drawn.Exact)
	require.InDelta(t, *listed.Total, *drawn.Total, 1e-6)
	requireDrawn(t, weights, drawn.Best, wholeLook)
}

func TestSamplesOfEveryInputUnderEveryModel(t *testing.T) {
	lm, _, err := ngram.Read(strings.NewReader(unigrams), "lm")
	require.NoError(t, err)
	for form, candidates := range sameCandidates {
		in := inputOf(t, candidates)
		t.Run(form, func(t *testing.T) {
			requireSamplesOfListed(t, nil, nil, in, espalier.Options{})
			requireSamplesOfListed(t, nil, lm, in, espalier.Options{})
		})
		for kind, source := range sameLanguage {
			t.Run(form+"/"+kind, func(t *testing.T) {
				g := grammarOf(t, source)
				requireSamplesOfListed(t, g, lm, in, espalier.Options{WordPenalty: 0.5, GrammarScale: new(2.0)})
				if g.TAG == nil && g.Automaton == nil {
					requireSamplesOfListed(t, g, nil, in, espalier.Options{Algorithm: espalier.CKY})
				}
			})
		}
	}
}

func TestSamplesWithEdits(t *testing.T) {
	o := espalier.Options{Edits: 1, EditCost: new(1.0)}
	requireSamplesOfListed(t, grammarOf(t, sameLanguage["CFG"]), nil, espalier.Sentence("a", "a", "b"), o)
}

func TestSamplesOfAMatrix(t *testing.T) {
	labels := []string{"", "a", "b", " "}
	rows := [][]float64{{.2, .5, .2, .1}, {.3, .2, .2, .3}, {.1, .2, .6, .1}}
	var values []float64
	for _, row := range rows {
		values = append(values, row...)
	}
	m, err := ctc.New(values, len(labels), ctc.Options{Labels: ctc.NewLabels(labels), Values: ctc.Probabilities})
	require.NoError(t, err)
	look := func(c espalier.Candidate) string {
		return fmt.Sprintf("%s %.4f", strings.Join(c.Words, " "), c.InputScore)
	}
	alone, parsed := map[string]float64{}, map[string]float64{}
	grammatical := map[string]float64{"a": 0.2, "ab": 0.8}
	for alignment := range 4 * 4 * 4 {
		weight, text, last := 1.0, "", -1
		for frame, row := range rows {
			column := alignment >> (2 * frame) & 3
			weight *= row[column]
			if column != last {
				text += labels[column]
			}
			last = column
		}
		c := espalier.Candidate{Words: strings.Fields(text), InputScore: math.Log(weight)}
		alone[look(c)] += weight
		if rule, ok := grammatical[strings.TrimSpace(text)]; ok {
			parsed[look(c)] += weight * rule
		}
	}
	in := espalier.Input{Matrix: m}
	result, err := parserOf(t, nil, nil, espalier.Options{Sample: draws}).Parse(t.Context(), in)
	require.NoError(t, err)
	requireDrawn(t, alone, result.Best, look)
	g := grammarOf(t, "S -> 'a' [.2] | 'ab' [.8]")
	result, err = parserOf(t, g, nil, espalier.Options{Sample: draws}).Parse(t.Context(), in)
	require.NoError(t, err)
	requireDrawn(t, parsed, result.Best, look)
}

func TestTheSeedDecidesTheSamples(t *testing.T) {
	g, in := grammarOf(t, "S -> S S [.5] | 'a' [.5]"), espalier.Sentence(strings.Fields(strings.Repeat("a ", 9))...)
	draw := func(o espalier.Options) []string {
		o.Sample = 5
		result, err := parserOf(t, g, nil, o).Parse(t.Context(), in)
		require.NoError(t, err)
		require.Equal(t, "sample", result.Stats.Method)
		return fieldsOf(result)
	}
	require.Equal(t, draw(espalier.Options{Seed: 1}), draw(espalier.Options{Seed: 1, Workers: 4}))
	require.NotEqual(t, draw(espalier.Options{Seed: 1}), draw(espalier.Options{Seed: 2}))
}

func TestWhatHasNoSamples(t *testing.T) {
	o := espalier.Options{Sample: 2, Count: true}
	result, err := parserOf(t, grammarOf(t, "S -> 'a' [.5]"), nil, o).Parse(t.Context(), espalier.Sentence("a", "a"))
	require.NoError(t, err)
	require.True(t, result.Empty)
	require.Equal(t, "0", result.Count.String())
	_, err = parserOf(t, grammarOf(t, "S -> S | 'a' [.5]"), nil, o).Parse(t.Context(), espalier.Sentence("a"))
	require.ErrorContains(t, err, "the total weight is infinite")
	_, err = espalier.NewParser(nil, nil, espalier.Options{Sample: 2, K: 3})
	require.ErrorContains(t, err, "choose one")
}
