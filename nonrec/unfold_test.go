package nonrec

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// listableForest returns a forest of at most 2,000 derivations, with empty and repeated rules.
func listableForest(t testing.TB, rng *rand.Rand, words []string) *forest.Forest {
	for {
		b, nodes := forest.NewBuilder(words, nil), 1+rng.IntN(6)
		for v := range nodes {
			node := b.Node(forest.Hidden)
			for range 1 + rng.IntN(3) {
				children := make([]forest.Symbol, rng.IntN(4))
				for i := range children {
					if children[i] = forest.Word(int32(rng.IntN(len(words)))); v > 0 && rng.IntN(3) > 0 {
						children[i] = forest.Symbol(rng.IntN(v))
					}
				}
				b.Edge(node, forest.Weight{Input: 1 - 6*rng.Float64()}, children...)
			}
		}
		f := b.Finish(forest.Symbol(nodes - 1))
		count, err := f.Count(t.Context())
		require.NoError(t, err)
		if count.IsInt64() && count.Int64() <= 2000 {
			return f
		}
	}
}

// scoresBySentence lists the scores of each sentence's derivations, best first.
func scoresBySentence(t testing.TB, f *forest.Forest) map[string][]float64 {
	scores := map[string][]float64{}
	for d, err := range f.Derivations(t.Context()) {
		require.NoError(t, err)
		sentence := strings.Join(d.Words(), " ")
		scores[sentence] = append(scores[sentence], d.Score())
	}
	return scores
}

func requireSameSentences(t *testing.T, want, got map[string][]float64, seed int) {
	t.Helper()
	require.Len(t, got, len(want), "seed %d", seed)
	for sentence, scores := range want {
		require.Len(t, got[sentence], len(scores), "seed %d: %s", seed, sentence)
		require.InDeltaSlice(t, scores, got[sentence], 1e-7, "seed %d: %s", seed, sentence)
	}
}

func TestUnfoldedSizeOfTranslationForests(t *testing.T) {
	for _, row := range testkit.Table(t, "forests/expected.tsv")[1:] {
		states, arcs := UnfoldedSize(translationForest(t, row[0]))
		require.Equal(t, row[6:8], []string{states.String(), arcs.String()}, row[0])
	}
}

func TestUnfoldKeepsEveryDerivation(t *testing.T) {
	for seed := range 300 {
		f := listableForest(t, testkit.Random(seed), []string{"a", "b", "c"})
		l, err := Unfold(t.Context(), f)
		require.NoError(t, err)
		requireSameSentences(t, scoresBySentence(t, f), scoresBySentence(t, l.Forest()), seed)
	}
}

func TestUnfoldGivesALatticeBackAtItsOwnSize(t *testing.T) {
	f := translationForest(t, "moses-hgtest")
	l, err := Unfold(t.Context(), f)
	require.NoError(t, err)
	require.Less(t, len(l.Arcs), 2*f.NumEdges())
	count, err := l.Forest().Count(t.Context())
	require.NoError(t, err)
	require.Equal(t, "211319874", count.String())
}

func TestUnfoldMinimalKeepsEachSentenceOnce(t *testing.T) {
	t.Parallel()
	for seed := range 300 {
		f, ring := listableForest(t, testkit.Random(seed), []string{"a", "b"}), semiring.Semiring(seed%2)
		want := scoresBySentence(t, f)
		for sentence, scores := range want {
			merged := semiring.Zero()
			for _, score := range scores {
				merged = ring.Plus(merged, score)
			}
			want[sentence] = []float64{merged}
		}
		l, err := UnfoldMinimal(t.Context(), f, ring)
		require.NoError(t, err)
		requireSameSentences(t, want, scoresBySentence(t, l.Forest()), seed)
		again, err := l.Minimize(t.Context(), ring)
		require.NoError(t, err)
		require.Equal(t, again.NumStates(), l.NumStates(), "seed %d", seed)
	}
}

func TestUnfoldMinimalOnTranslationForests(t *testing.T) {
	for name, sentences := range map[string]string{"bn-hiero-23": "1267", "zh-dpmert-0": "951"} {
		f := translationForest(t, name)
		l, err := UnfoldMinimal(t.Context(), f, semiring.Viterbi)
		require.NoError(t, err)
		count, err := l.Forest().Count(t.Context())
		require.NoError(t, err)
		require.Equal(t, sentences, count.String(), name)

		plain, err := Unfold(t.Context(), f)
		require.NoError(t, err)
		minimal, err := plain.Minimize(t.Context(), semiring.Viterbi)
		require.NoError(t, err)
		require.Equal(t, minimal.NumStates(), l.NumStates(), name)
	}
}

func TestUnfoldingRefuses(t *testing.T) {
	for message, f := range map[string]*forest.Forest{
		"more than the limit": doublingForest(t, 40),
		"S -> S":              grammarOfText(t, "S -> S 'a' | 'a'").Forest(),
	} {
		ctx := budget.WithWork(t.Context(), 1000)
		_, err := Unfold(ctx, f)
		require.ErrorContains(t, err, message)
		_, err = UnfoldMinimal(ctx, f, semiring.Log)
		require.ErrorContains(t, err, message)
	}
}

func TestCompressKeepsEveryPath(t *testing.T) {
	for seed := range 400 {
		rng := testkit.Random(seed)
		l := testkit.RandomLattice(rng, []string{"a", "b"}, 8)
		if seed%2 == 0 {
			l = separatePaths(1+rng.IntN(12), 3, func(int) []int32 {
				labels := make([]int32, rng.IntN(14))
				for i := range labels {
					labels[i] = rng.Int32N(3)
				}
				return labels
			})
		}
		f, err := Compress(t.Context(), l)
		require.NoError(t, err)
		requireSameSentences(t, scoresBySentence(t, l.Forest()), scoresBySentence(t, f), seed)
	}
}

// separatePaths returns an n-best list that shares nothing.
func separatePaths(n, words int, sentence func(rank int) []int32) *lattice.Lattice {
	l := new(lattice.Lattice)
	for i := range words {
		l.Words = append(l.Words, strconv.Itoa(i))
	}
	l.AddState()
	for rank := range n {
		from := l.Start
		for _, label := range append([]int32{lattice.Empty}, sentence(rank)...) {
			to := l.AddState()
			l.Arcs, from = append(l.Arcs, lattice.Arc{From: from, To: to, Label: label}), to
		}
		l.Final[from] = -math.Sqrt(float64(rank))
	}
	return l
}

func TestCompressSharesARunInTheMiddle(t *testing.T) {
	const sentences, run = 100, 50
	l := separatePaths(sentences, sentences, func(rank int) []int32 {
		labels := []int32{int32(rank)}
		for i := range int32(run) {
			labels = append(labels, i)
		}
		return append(labels, int32(rank))
	})
	f, err := Compress(t.Context(), l)
	require.NoError(t, err)
	symbols := 0
	for e := range int32(f.NumEdges()) {
		symbols += len(f.Children(e))
	}
	require.LessOrEqual(t, symbols, 3*sentences+run)
}

func TestCompressRefusesACycle(t *testing.T) {
	l := lattice.FromWords([]string{"a"})
	l.Arcs = append(l.Arcs, lattice.Arc{From: 1})
	_, err := Compress(t.Context(), l)
	require.ErrorContains(t, err, "cycle")
}
