package compress_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/nonrec/internal/fixture"
)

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
		f, err := nonrec.Compress(t.Context(), l)
		require.NoError(t, err)
		fixture.RequireSameSentences(t, fixture.ScoresBySentence(t, l.Forest()), fixture.ScoresBySentence(t, f), seed)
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
	f, err := nonrec.Compress(t.Context(), l)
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
	_, err := nonrec.Compress(t.Context(), l)
	require.ErrorContains(t, err, "cycle")
}
