package transcribe

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// alignment is one way through a matrix.
type alignment struct {
	words, labels string
	score         float64
}

func enumerate(m *ctc.Matrix) (all []alignment) {
	a := m.Alphabet()
	var walk func(frame, last int, so alignment)
	walk = func(frame, last int, so alignment) {
		if frame == m.Frames() {
			so.words, so.labels = strings.Join(strings.Fields(so.words), " "), strings.TrimSpace(so.labels)
			all = append(all, so)
			return
		}
		for column := range a.Len() {
			next := so
			if column != last && column != a.Blank() {
				next.words += strings.ReplaceAll(a.Label(column), "▁", " ")
				next.labels += " " + LabelName(a, column)
			}
			if next.score += m.At(frame, column); !math.IsInf(next.score, -1) {
				walk(frame+1, column, next)
			}
		}
	}
	walk(0, -1, alignment{})
	return all
}

func bestOf(all []alignment, key func(alignment) string) map[string]float64 {
	best := map[string]float64{}
	for _, a := range all {
		if old, seen := best[key(a)]; !seen || a.score > old {
			best[key(a)] = a.score
		}
	}
	return best
}

// requireWithin checks that a lattice has what is within the floor with its best score, and nothing that is too good.
func requireWithin(t *testing.T, l *lattice.Lattice, want map[string]float64, floor float64, seed int) {
	require.NoError(t, l.Validate())
	paths, err := l.Forest().KBest(t.Context(), 10_000, true)
	require.NoError(t, err)
	got := map[string]float64{}
	for _, path := range paths {
		text := strings.Join(path.Words(), " ")
		got[text] = path.Score()
		require.Contains(t, want, text, "seed %d", seed)
		require.LessOrEqual(t, path.Score(), want[text]+1e-9, "seed %d", seed)
	}
	for text, score := range want {
		if score > floor {
			require.InDelta(t, score, got[text], 1e-9, "seed %d: %q", seed, text)
		}
	}
}

func TestEqualsEnumeration(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Random(seed)
		labels := [][]string{{"", " ", "a", "b"}, {"a", "aa", " ", ""}, {"▁a", "", "a", "▁"}}[rng.IntN(3)]
		values := make([]float64, len(labels)*rng.IntN(6))
		for i := range values {
			values[i] = -4 * rng.Float64()
			if i%len(labels) > 0 && rng.IntN(8) == 0 {
				values[i] = math.Inf(-1)
			}
		}
		m, err := ctc.New(values, len(labels), ctc.Options{Labels: ctc.NewLabels(labels), Values: ctc.LogProbabilities})
		require.NoError(t, err)
		meter := budget.NewMeter(t.Context())
		all := enumerate(m)
		sentences := bestOf(all, func(a alignment) string { return a.words })
		ranked := slices.SortedFunc(maps.Values(sentences), func(a, b float64) int { return cmp.Compare(b, a) })
		for _, k := range []int{1, 20} {
			best := Best(meter, m, k)
			require.Len(t, best, min(k, len(ranked)), "seed %d", seed)
			for i, s := range best {
				require.InDelta(t, ranked[i], s.Score, 1e-9, "seed %d", seed)
			}
			requireWithin(t, List(best), sentences, best[len(best)-1].Score-1e-9, seed)
		}

		total := semiring.Zero()
		for _, a := range all {
			total = semiring.Log.Plus(total, a.score)
		}
		require.InDelta(t, total, Total(meter, m), 1e-9)
		require.EqualValues(t, len(all), Count(meter, m).Int64())

		beam := 6 * rng.Float64()
		requireWithin(t, Words(meter, m, beam), sentences, ranked[0]-beam, seed)
		requireWithin(t, Labels(meter, m, beam), bestOf(all, func(a alignment) string { return a.labels }), ranked[0]-beam, seed)
	}
}

func TestTiesCostNothing(t *testing.T) {
	labels := ctc.NewLabels(strings.Split(",a,b,c,d,e,f, ", ","))
	m, err := ctc.New(make([]float32, 200*labels.Len()), labels.Len(), ctc.Options{Labels: labels, Values: ctc.Logits})
	require.NoError(t, err)
	meter := budget.NewMeter(t.Context())
	require.Len(t, Best(meter, m, 10), 10)
	require.Less(t, meter.Spent(), int64(100_000))
}
