package lattice_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

func mergedSentences(l *lattice.Lattice, ring semiring.Semiring, maxArcs int) map[string]float64 {
	scores := map[string]float64{}
	for _, path := range testkit.Paths(l, maxArcs) {
		sentence := strings.Join(path.Words, " ")
		if earlier, seen := scores[sentence]; seen {
			path.Score = ring.Plus(earlier, path.Score)
		}
		scores[sentence] = path.Score
	}
	return scores
}

// distinctFutures counts the states of the minimal lattice by its definition.
func distinctFutures(deterministic *lattice.Lattice) int {
	futures := map[string]bool{}
	for state := range int32(deterministic.NumStates()) {
		from := *deterministic
		from.Start = state
		paths := testkit.Paths(&from, math.MaxInt)
		var key []rune
		for _, path := range paths {
			key = append(key, []rune(strings.Join(path.Words, " ")+"|")...)
			key = append(key, rune(2000+math.Round(10*(path.Score-paths[0].Score))))
		}
		futures[string(key)] = true
	}
	return len(futures)
}

func TestDeterminizeAndMinimizeKeepEachSentenceOnce(t *testing.T) {
	for seed := range 600 {
		l, ring := testkit.RandomLattice(testkit.Random(seed), []string{"a", "b"}, 8), semiring.Semiring(seed%2)
		if ring == semiring.Viterbi {
			// Whole scores make many futures alike.
			for i := range l.Arcs {
				l.Arcs[i].Score = math.Round(l.Arcs[i].Score / 2)
			}
			for i := range l.Final {
				l.Final[i] = math.Round(l.Final[i])
			}
		}
		want := mergedSentences(l, ring, math.MaxInt)
		deterministic, err := l.Determinize(t.Context(), ring)
		require.NoError(t, err)
		minimal, err := l.Minimize(t.Context(), ring)
		require.NoError(t, err)
		for _, got := range []*lattice.Lattice{deterministic, minimal} {
			require.Len(t, testkit.Paths(got, math.MaxInt), len(want), "seed %d", seed)
			require.InDeltaMapValues(t, want, mergedSentences(got, ring, math.MaxInt), 1e-8, "seed %d", seed)
		}
		if ring == semiring.Viterbi {
			require.Equal(t, distinctFutures(deterministic), minimal.NumStates(), "seed %d", seed)
		}
	}
}

func TestMinimizeFoldsALoopThatGains(t *testing.T) {
	l := &lattice.Lattice{Words: []string{"a"}, Final: []float64{0, -1}, Arcs: []lattice.Arc{{From: 0, To: 1, Score: 2}, {From: 1, To: 0}}}
	minimal, err := l.Minimize(t.Context(), semiring.Log)
	require.NoError(t, err)
	require.Equal(t, 1, minimal.NumStates())
	require.InDeltaMapValues(t, mergedSentences(l, semiring.Log, 6), mergedSentences(minimal, semiring.Log, 6), 1e-9)
}

func TestDeterminizeSumsALoopOfEmptyArcs(t *testing.T) {
	l := lattice.FromWords([]string{"a"})
	l.Arcs = append(l.Arcs, lattice.Arc{Label: lattice.Empty, Score: math.Log(0.75)})
	for ring, want := range map[semiring.Semiring]float64{semiring.Viterbi: 0, semiring.Log: math.Log(4)} {
		got, err := l.Determinize(t.Context(), ring)
		require.NoError(t, err)
		require.InDeltaMapValues(t, map[string]float64{"a": want}, mergedSentences(got, ring, 9), 1e-9)
	}
	l.Arcs[1].Score = 0.1
	_, err := l.Determinize(t.Context(), semiring.Viterbi)
	require.ErrorContains(t, err, "loop of empty arcs")
}

func TestDeterminizeGivesUpOnLoopsThatDrift(t *testing.T) {
	l := &lattice.Lattice{Words: []string{"a"}, Final: []float64{semiring.Zero(), 0, 0}, Arcs: []lattice.Arc{
		{From: 0, To: 1}, {From: 0, To: 2}, {From: 1, To: 1, Score: -1}, {From: 2, To: 2, Score: -2},
	}}
	_, err := l.Determinize(t.Context(), semiring.Viterbi)
	require.ErrorIs(t, err, budget.ErrLimit)
	require.ErrorContains(t, err, "no deterministic form")
}
