package unfold_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/nonrec/internal/fixture"
	"github.com/espalier/espalier/semiring"
)

func TestUnfoldedSizeOfTranslationForests(t *testing.T) {
	for _, row := range testkit.Table(t, "forests/expected.tsv")[1:] {
		states, arcs := nonrec.UnfoldedSize(fixture.TranslationForest(t, row[0]))
		require.Equal(t, row[6:8], []string{states.String(), arcs.String()}, row[0])
	}
}

func TestUnfoldKeepsEveryDerivation(t *testing.T) {
	for seed := range 300 {
		f := fixture.ListableForest(t, testkit.Random(seed), []string{"a", "b", "c"})
		l, err := nonrec.Unfold(t.Context(), f)
		require.NoError(t, err)
		fixture.RequireSameSentences(t, fixture.ScoresBySentence(t, f), fixture.ScoresBySentence(t, l.Forest()), seed)
	}
}

func TestUnfoldGivesALatticeBackAtItsOwnSize(t *testing.T) {
	f := fixture.TranslationForest(t, "moses-hgtest")
	l, err := nonrec.Unfold(t.Context(), f)
	require.NoError(t, err)
	require.Less(t, len(l.Arcs), 2*f.NumEdges())
	count, err := l.Forest().Count(t.Context())
	require.NoError(t, err)
	require.Equal(t, "211319874", count.String())
}

func TestUnfoldMinimalKeepsEachSentenceOnce(t *testing.T) {
	t.Parallel()
	for seed := range 300 {
		f, ring := fixture.ListableForest(t, testkit.Random(seed), []string{"a", "b"}), semiring.Semiring(seed%2)
		want := fixture.ScoresBySentence(t, f)
		for sentence, scores := range want {
			merged := semiring.Zero()
			for _, score := range scores {
				merged = ring.Plus(merged, score)
			}
			want[sentence] = []float64{merged}
		}
		l, err := nonrec.UnfoldMinimal(t.Context(), f, ring)
		require.NoError(t, err)
		fixture.RequireSameSentences(t, want, fixture.ScoresBySentence(t, l.Forest()), seed)
		again, err := l.Minimize(t.Context(), ring)
		require.NoError(t, err)
		require.Equal(t, again.NumStates(), l.NumStates(), "seed %d", seed)
	}
}

func TestUnfoldMinimalOnTranslationForests(t *testing.T) {
	for name, sentences := range map[string]string{"bn-hiero-23": "1267", "zh-dpmert-0": "951"} {
		f := fixture.TranslationForest(t, name)
		l, err := nonrec.UnfoldMinimal(t.Context(), f, semiring.Viterbi)
		require.NoError(t, err)
		count, err := l.Forest().Count(t.Context())
		require.NoError(t, err)
		require.Equal(t, sentences, count.String(), name)

		plain, err := nonrec.Unfold(t.Context(), f)
		require.NoError(t, err)
		minimal, err := plain.Minimize(t.Context(), semiring.Viterbi)
		require.NoError(t, err)
		require.Equal(t, minimal.NumStates(), l.NumStates(), name)
	}
}

func TestUnfoldingRefuses(t *testing.T) {
	for message, f := range map[string]*forest.Forest{
		"more than the limit": fixture.DoublingForest(t, 40),
		"S -> S":              fixture.Grammar(t, "S -> S 'a' | 'a'").Forest(),
	} {
		ctx := budget.WithWork(t.Context(), 1000)
		_, err := nonrec.Unfold(ctx, f)
		require.ErrorContains(t, err, message)
		_, err = nonrec.UnfoldMinimal(ctx, f, semiring.Log)
		require.ErrorContains(t, err, message)
	}
}
