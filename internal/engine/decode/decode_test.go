package decode

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/backoff/arpatest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/ngram"
)

type trial struct {
	words          []string
	spaced         bool
	matrix         *ctc.Matrix
	lm             arpatest.Model
	scale, penalty float64
	tree           *Tree
}

func randomTrial(t *testing.T, rng *rand.Rand, frames int) trial {
	alphabets := [][]string{
		{"", " ", "a", "b"}, {"a", "b", "ab", "|", ""}, {"", "▁a", "▁b", "a", "b"}, {"▁", "a", "", "b", "▁ab"},
		{"", "a", "b", "##a", "##b"},
	}
	labels := alphabets[rng.IntN(len(alphabets))]
	words := []string{"a", "b", "ab", "ba", "aa", "aba", "bab", "abba"}
	rng.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
	c := trial{
		words:   words[:2+rng.IntN(5)],
		spaced:  rng.IntN(2) == 0,
		scale:   []float64{1, 0.3, 4, 0, -1}[rng.IntN(5)],
		penalty: []float64{0, 0, -3, 2}[rng.IntN(4)],
	}
	spread := []float64{1, 6, 25}[rng.IntN(3)]
	values := make([]float64, frames*len(labels))
	for i := range values {
		values[i] = -spread * rng.Float64()
		if i%len(labels) != 1 && rng.IntN(12) == 0 {
			values[i] = math.Inf(-1)
		}
	}
	var err error
	c.matrix, err = ctc.New(values, len(labels), ctc.Options{Labels: ctc.NewLabels(labels), Values: ctc.LogProbabilities})
	require.NoError(t, err)
	c.lm = arpatest.Random(rng, c.words)
	lm, _, err := ngram.Read(strings.NewReader(c.lm.ARPA(rng)), "random")
	require.NoError(t, err)
	trie := backoff.Of(lm)
	model := Model{Trie: trie, Worth: trie.Worth(), Scale: c.scale, Penalty: c.penalty}
	for _, word := range c.words {
		model.IDs = append(model.IDs, trie.ID(word))
	}
	c.tree = NewTree(units.SpellLabels(c.words, c.matrix.Alphabet(), units.Script{}, c.spaced), len(c.words), model)
	return c
}

// enumerate scores every sentence by trying every alignment, and every way to read its labels as words.
func (c trial) enumerate() map[string]float64 {
	alphabet := c.matrix.Alphabet()
	best := map[string]float64{}
	var read func(pieces []ctc.Piece, words []string, separated bool, score float64)
	read = func(pieces []ctc.Piece, words []string, separated bool, score float64) {
		switch {
		case len(pieces) == 0:
			score += c.scale*c.lm.Sentence(words) + c.penalty*float64(len(words))
			if old, seen := best[strings.Join(words, " ")]; !seen || score > old {
				best[strings.Join(words, " ")] = score
			}
		case pieces[0].Text == "":
			read(pieces[1:], words, true, score)
		case !pieces[0].Continues && (separated || pieces[0].Separates || !c.spaced):
			word := ""
			for i := 0; i < len(pieces) && (i == 0 || !pieces[i].Separates); i++ {
				if word += pieces[i].Text; slices.Contains(c.words, word) {
					read(pieces[i+1:], append(slices.Clip(words), word), false, score)
				}
			}
		}
	}
	var align func(frame, last int, pieces []ctc.Piece, score float64)
	align = func(frame, last int, pieces []ctc.Piece, score float64) {
		if math.IsInf(score, -1) {
			return
		}
		if frame == c.matrix.Frames() {
			read(pieces, nil, true, score)
			return
		}
		for column := range alphabet.Len() {
			longer := pieces
			if column != last && column != alphabet.Blank() {
				longer = append(slices.Clip(pieces), alphabet.Piece(column))
			}
			align(frame+1, column, longer, score+c.matrix.At(frame, column))
		}
	}
	align(0, -1, nil, 0)
	return best
}

func (c trial) text(s Sentence) string {
	var words []string
	for _, word := range s.Words {
		words = append(words, c.words[word])
	}
	return strings.Join(words, " ")
}

func TestEqualsEnumeration(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Random(seed)
		c := randomTrial(t, rng, 1+rng.IntN(5))
		want := c.enumerate()
		ranked := slices.SortedFunc(maps.Values(want), func(a, b float64) int { return cmp.Compare(b, a) })
		for _, k := range []int{1, 2, 7} {
			meter := budget.NewMeter(t.Context())
			s := NewSearch(meter, c.tree, c.matrix, k)
			s.Prove(meter)
			about := fmt.Sprintf("seed %d, k %d", seed, k)
			require.Len(t, s.Best, min(k, len(ranked)), about)
			seen := map[string]bool{}
			for i, sentence := range s.Best {
				require.InDelta(t, ranked[i], sentence.Score, 1e-6, about)
				require.InDelta(t, want[c.text(sentence)], sentence.Score, 1e-6, about)
				require.GreaterOrEqual(t, s.Ceiling, sentence.Score, about)
				require.False(t, seen[c.text(sentence)], about)
				seen[c.text(sentence)] = true
			}
		}
	}
}

// On long matrices, records prune. A pass without them and without a beam must find no better.
func TestRecordsLoseNothing(t *testing.T) {
	corrected, saved := 0, 0
	for seed := range 100 {
		rng := testkit.Random(seed)
		c := randomTrial(t, rng, 20+rng.IntN(40))
		k := 1 + 2*rng.IntN(2)
		meter := budget.NewMeter(t.Context())
		s := NewSearch(meter, c.tree, c.matrix, k)
		first := s.Best
		s.Prove(meter)

		whole := NewSearch(meter, c.tree, c.matrix, k)
		whole.most, whole.Tokens = math.MaxInt32, 0
		whole.exhaustive()
		require.Len(t, s.Best, len(whole.Best), "seed %d", seed)
		for i := range whole.Best {
			require.InDelta(t, whole.Best[i].Score, s.Best[i].Score, 1e-6, "seed %d", seed)
		}
		if isBetter(s.Best, first) {
			corrected++
		}
		if s.Tokens < whole.Tokens/2 {
			saved++
		}
	}
	require.Positive(t, corrected, "no case needed more than the first pass")
	require.Positive(t, saved)
}

// exhaustive makes a pass that asks nothing of any token.
func (s *Search) exhaustive() {
	s.lookAhead(s.tree, nil)
	p := newPass(s, s.tree, math.Inf(-1), math.Inf(1))
	for frame := range s.frames {
		for _, records := range s.records.opening {
			records[frame] = math.NaN() // which no maximum changes, and no score is below
		}
		p.read(frame)
	}
	s.Best = p.sentences()
}
