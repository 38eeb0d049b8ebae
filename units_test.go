package espalier_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/ngram"
	"github.com/espalier/espalier/semiring"
)

var unitWords = []string{"a", "b", "ab", "aa", "bab"}

const unitModel = `\data\
ngram 1=7
ngram 2=3

\1-grams:
-99 <s> -0.3
-0.9 </s>
-0.5 a -0.2
-0.7 b -0.4
-1.1 ab
-1.3 aa
-1.6 bab

\2-grams:
-0.2 <s> b
-0.1 a ab
-0.3 b </s>

\end\
`

// randomRules may recurse in every way, or if finite in none. Its weights are low enough for every sum to converge.
func randomRules(rng *rand.Rand, finite bool) string {
	names := []string{"S", "A", "B"}
	var text strings.Builder
	for i, name := range names {
		callable := names
		if finite {
			callable = names[i+1:]
		}
		fmt.Fprintf(&text, "%s -> '%s' [0.2]\n", name, unitWords[rng.IntN(len(unitWords))])
		for range 1 + rng.IntN(2) {
			text.WriteString(name + " ->")
			for range []int{0, 1, 2, 2, 2, 3}[rng.IntN(6)] {
				if len(callable) > 0 && rng.IntN(2) == 0 {
					text.WriteString(" " + callable[rng.IntN(len(callable))])
				} else {
					text.WriteString(" '" + unitWords[rng.IntN(len(unitWords))] + "'")
				}
			}
			fmt.Fprintf(&text, " [%.3f]\n", 0.02+0.2*rng.Float64())
		}
	}
	return text.String()
}

// weights are the best and the summed score of the ways to a sentence, and their number.
type weights struct {
	best, sum float64
	ways      int
}

type sentenceWeights map[string]weights

func (s sentenceWeights) add(words []string, score float64) {
	key := strings.Join(words, " ")
	w, ok := s[key]
	if !ok {
		w = weights{best: semiring.Zero(), sum: semiring.Zero()}
	}
	s[key] = weights{best: max(w.best, score), sum: semiring.Log.Plus(w.sum, score), ways: w.ways + 1}
}

// requireSame compares a result with what the models say of each sentence of the input, one by one.
func requireSame(t *testing.T, input sentenceWeights, plain *espalier.Parser, result espalier.Result, k int) {
	t.Helper()
	total := semiring.Zero()
	count, endless := 0, false
	best, sums := map[string]float64{}, map[string]float64{}
	for sentence, w := range input {
		parsed, err := plain.Parse(t.Context(), espalier.Sentence(strings.Fields(sentence)...))
		require.NoError(t, err)
		if parsed.Empty {
			continue
		}
		best[sentence] = w.best + parsed.Best[0].Score
		sums[sentence] = w.sum + *parsed.Total
		total = semiring.Log.Plus(total, sums[sentence])
		if endless = endless || parsed.Count.Finite == nil; !endless {
			count += w.ways * int(parsed.Count.Finite.Int64())
		}
	}
	require.True(t, result.Exact, result.Message)
	require.Equal(t, len(best) == 0, result.Empty)
	ranked := slices.Sorted(maps.Values(best))
	require.Len(t, result.Best, min(k, len(ranked)))
	seen := map[string]bool{}
	for i, c := range result.Best {
		sentence := strings.Join(c.Words, " ")
		require.False(t, seen[sentence])
		seen[sentence] = true
		require.InDelta(t, ranked[len(ranked)-1-i], c.Score, 1e-8)
		require.InDelta(t, input[sentence].best, c.InputScore, 1e-8)
		if c.Confidence != nil {
			require.InDelta(t, math.Exp(sums[sentence]-total), *c.Confidence, 1e-6)
		}
	}
	if len(result.Best) > 0 && result.Best[0].Confidence != nil {
		shares := map[string]float64{}
		for sentence, sum := range sums {
			shares[sentence] = math.Exp(sum - total)
		}
		requireConfidences(t, result, shares)
	}
	if result.Total != nil && !result.Empty {
		require.InDelta(t, total, *result.Total, 1e-7)
	}
	if result.Count != nil && endless {
		require.Nil(t, result.Count.Finite)
	} else if result.Count != nil {
		require.Equal(t, fmt.Sprint(count), result.Count.String())
	}
}

// labelScheme is an alphabet, with the ways to write a word in it.
type labelScheme struct {
	labels  []string
	lexicon map[string][]string
	fold    bool
}

func (s labelScheme) options(t *testing.T) espalier.Options {
	o := espalier.Options{FoldCase: s.fold}
	if s.lexicon == nil {
		return o
	}
	var text strings.Builder
	for _, word := range slices.Sorted(maps.Keys(s.lexicon)) {
		for _, phones := range s.lexicon[word] {
			text.WriteString(word + " " + phones + "\n")
		}
	}
	var err error
	o.Lexicon, _, err = espalier.ReadLexicon(strings.NewReader(text.String()), "lexicon")
	require.NoError(t, err)
	return o
}

// writes reports whether labels are a word, and whether they bring their own separator.
func (s labelScheme) writes(labels []string, word string) (ok, separates bool) {
	if s.lexicon != nil {
		return slices.Contains(s.lexicon[word], strings.Join(labels, " ")), false
	}
	text := strings.Join(labels, "")
	if slices.Contains(s.labels, "##b") {
		for i, label := range labels {
			if strings.HasPrefix(label, "##") != (i > 0) {
				return false, false
			}
		}
		return strings.ReplaceAll(text, "##", "") == word, true
	}
	if s.fold {
		text = strings.ToLower(text)
	}
	text, separates = strings.CutPrefix(text, "▁")
	return text == word, separates
}

// read calls found with every way to read labels as more words.
func (s labelScheme) read(labels, words []string, required bool, found func([]string)) {
	separated := len(words) == 0 || !required
	for len(labels) > 0 && (labels[0] == " " || labels[0] == "▁") {
		labels = labels[1:]
		separated = true
	}
	if len(labels) == 0 {
		found(words)
	}
	for n := 1; n <= len(labels); n++ {
		for _, word := range unitWords {
			if ok, separates := s.writes(labels[:n], word); ok && (separated || separates) {
				s.read(labels[n:], append(slices.Clip(words), word), required, found)
			}
		}
	}
}

func (s labelScheme) enumerate(m *ctc.Matrix, required bool) sentenceWeights {
	all := sentenceWeights{}
	var extend func(frame, last int, labels []string, score float64)
	extend = func(frame, last int, labels []string, score float64) {
		if frame == m.Frames() {
			s.read(labels, nil, required, func(words []string) { all.add(words, score) })
			return
		}
		for column, label := range s.labels {
			longer := labels
			if column != 0 && column != last {
				longer = append(slices.Clip(labels), label)
			}
			extend(frame+1, column, longer, score+m.At(frame, column))
		}
	}
	extend(0, 0, nil, 0)
	return all
}

func randomMatrix(t *testing.T, rng *rand.Rand, labels []string, frames int) espalier.Input {
	values := make([]float64, frames*len(labels))
	// Sharp matrices make the beams and floors prune.
	sharpness := []float64{1, 10, 40}[rng.IntN(3)]
	for i := range values {
		values[i] = sharpness * rng.NormFloat64()
	}
	m, err := ctc.New(values, len(labels), ctc.Options{Labels: ctc.NewLabels(labels), Values: ctc.Logits})
	require.NoError(t, err)
	return espalier.Input{Matrix: m}
}

var unitLexicon = map[string][]string{"a": {"X", "Y X"}, "b": {"Y"}, "ab": {"X Y", "X"}, "aa": {"X X"}, "bab": {"Y Y X"}}

func unitParsers(
	t *testing.T, rng *rand.Rand, g *espalier.Grammar, o espalier.Options,
) (parser, plain *espalier.Parser) {
	var lm *ngram.Model
	var err error
	if rng.IntN(4) == 0 {
		lm, _, err = ngram.Read(strings.NewReader(unitModel), "model")
		require.NoError(t, err)
	}
	o.WordPenalty = []float64{0, 0, -1.5, 0.7}[rng.IntN(4)]
	parser, err = espalier.NewParser(g, lm, o)
	require.NoError(t, err)
	plain, err = espalier.NewParser(g, lm, espalier.Options{Total: true, Count: true, WordPenalty: o.WordPenalty})
	require.NoError(t, err)
	return parser, plain
}

func TestMatricesAgainstEnumeration(t *testing.T) {
	schemes := []labelScheme{
		{labels: []string{"", "a", "b", " "}},
		{labels: []string{"", "a", "b", "ab", " "}},
		{labels: []string{"", "a", "b", "▁a", "▁ba", "▁"}},
		{labels: []string{"", "a", "ba", "##b", "##a"}},
		{labels: []string{"", "a", "A", "B"}, fold: true},
		{labels: []string{"", "X", "Y", " "}, lexicon: unitLexicon},
	}
	others := []string{
		"#JSGF V1.0;\ngrammar g;\npublic <s> = (/2/ a | /1/ ab [b])+ [bab];",
		"S -> 'a' S 'b' | 'b' S 'a' | S S | 'ab'",
		"S -> S 'a' [3] | 'b' S [2] | 'b'",
		"empty: (S -NONE-)\na: (S@NA a (S (S*) a))\nb: (S@NA b (S (S*) b))",
		"S -> { 'a', 'b', T }\nT -> 'ab' | S\n%lp 'a' < T",
	}
	for seed := range 200 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := testkit.Random(seed)
			scheme := schemes[rng.IntN(len(schemes))]
			text := randomRules(rng, seed%4 == 0)
			if seed%4 == 1 {
				text = others[rng.IntN(len(others))]
			}
			t.Log(text, scheme)
			o := scheme.options(t)
			o.K = 1 + 3*rng.IntN(2)
			o.Total = true
			o.Count = rng.IntN(3) == 0
			o.Confidence = rng.IntN(3) == 0
			o.Spaces = []espalier.Spaces{espalier.SpacesOptional, espalier.SpacesRequired}[rng.IntN(2)]
			parser, plain := unitParsers(t, rng, grammarOf(t, text), o)
			in := randomMatrix(t, rng, scheme.labels, 1+rng.IntN(5))
			result, err := parser.Parse(t.Context(), in)
			require.NoError(t, err)
			requireSame(t, scheme.enumerate(in.Matrix, o.Spaces == espalier.SpacesRequired), plain, result, o.K)

			verdict, err := parser.Check(t.Context(), in)
			require.NoError(t, err)
			require.Equal(t, result.Empty, verdict.Empty)
			if result.Empty {
				return
			}
			require.Len(t, result.Best[0].Times, len(result.Best[0].Words))
			whole, summary, err := parser.Intersect(t.Context(), in)
			require.NoError(t, err)
			require.InDelta(t, *result.Total, *summary.Total, 1e-7)
			best, err := whole.Best(t.Context())
			require.NoError(t, err)
			require.InDelta(t, result.Best[0].Score, best.Score(), 1e-8)
		})
	}
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0]++
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// sounds lists the strings of units of a sentence.
func (s labelScheme) sounds(words []string) []string {
	if s.lexicon == nil || len(words) == 0 {
		return []string{strings.Join(words, "")}
	}
	var all []string
	for _, rest := range s.sounds(words[1:]) {
		for _, phones := range s.lexicon[words[0]] {
			all = append(all, strings.ReplaceAll(phones, " ", "")+rest)
		}
	}
	return all
}

func (s labelScheme) bestMatch(l *lattice.Lattice, words []string, cost float64) float64 {
	best := semiring.Zero()
	for _, path := range testkit.Paths(l, l.NumStates()) {
		for _, heard := range s.sounds(path.Words) {
			for _, meant := range s.sounds(words) {
				best = max(best, path.Score-cost*float64(editDistance(heard, meant)))
			}
		}
	}
	return best
}

// requireEditsUndo checks that taking the edits back gives a path of the input.
func requireEditsUndo(t *testing.T, l *lattice.Lattice, c espalier.Candidate) {
	words := slices.Clone(c.Words)
	for _, e := range slices.Backward(c.Edits) {
		end := e.Position + len(strings.Fields(e.To))
		require.Equal(t, e.To, strings.Join(words[e.Position:end], " "))
		words = slices.Replace(words, e.Position, end, strings.Fields(e.From)...)
	}
	isPath := func(path testkit.Path) bool { return slices.Equal(path.Words, words) }
	require.True(t, slices.ContainsFunc(testkit.Paths(l, l.NumStates()), isPath), "%v %v", c.Words, c.Edits)
}

func TestFuzzyAgainstEnumeration(t *testing.T) {
	for seed := range 200 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := testkit.Random(seed)
			var scheme labelScheme
			if seed%2 == 0 {
				scheme.lexicon = unitLexicon
			}
			finite := seed%3 > 0
			text := randomRules(rng, finite)
			t.Log(text)
			g := grammarOf(t, text)
			o := scheme.options(t)
			o.K = 1 + 3*rng.IntN(2)
			o.Fuzzy = []float64{1, 4, 30}[rng.IntN(3)]
			o.Total = finite
			o.Count = finite
			o.Confidence = finite
			parser, plain := unitParsers(t, rng, g, o)
			l := testkit.RandomLattice(rng, unitWords, 4)
			result, err := parser.Parse(t.Context(), espalier.Input{Lattice: l})
			require.NoError(t, err)

			// An endless language is cut off at its likeliest sentences; those found beyond are checked too.
			const mostListed, mostWords = 150, 7
			var sentences [][]string
			listed, err := g.CFG.Forest().KBest(t.Context(), map[bool]int{true: 1 << 20, false: mostListed}[finite], true)
			require.NoError(t, err)
			for _, d := range listed {
				if words := d.Words(); finite || len(words) <= mostWords {
					sentences = append(sentences, words)
				}
			}
			for _, c := range result.Best {
				sentences = append(sentences, c.Words)
				requireEditsUndo(t, l, c)
			}
			input := sentenceWeights{}
			for _, words := range sentences {
				if score := scheme.bestMatch(l, words, o.Fuzzy); !semiring.IsZero(score) {
					input[strings.Join(words, " ")] = weights{best: score, sum: score, ways: 1}
				}
			}
			requireSame(t, input, plain, result, o.K)
		})
	}
}
