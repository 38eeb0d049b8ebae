package dominance_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/dominance"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/semiring"
)

// nearBest lists, for each string, the scores of its paths that are within margin of its best.
func nearBest(arcs []dominance.Arc, final []float64, margin float64) map[string][]float64 {
	all := map[string][]float64{}
	var walk func(at int32, labels string, score float64)
	walk = func(at int32, labels string, score float64) {
		if !semiring.IsZero(final[at]) {
			all[labels] = append(all[labels], score+final[at])
		}
		for _, a := range arcs {
			if a.From == at {
				walk(a.To, labels+string('a'+a.Label), score+a.Score)
			}
		}
	}
	walk(0, "", 0)
	for labels, scores := range all {
		best := slices.Max(scores)
		all[labels] = slices.DeleteFunc(scores, func(score float64) bool { return score < best-margin })
	}
	return all
}

func TestThinKeepsTheBestPathsOfEveryString(t *testing.T) {
	var filter dominance.Filter
	dropped := 0
	for seed := range 500 {
		rng := testkit.Random(seed)
		final := semiring.Zeros(2 + rng.IntN(8))
		last := int32(len(final) - 1)
		final[last] = 0
		final[rng.IntN(len(final))] = -float64(rng.IntN(4))
		var arcs []dominance.Arc
		for from := range last {
			for range 1 + rng.IntN(3) {
				to := min(last, from+1+rng.Int32N(3))
				arcs = append(arcs, dominance.Arc{From: from, To: to, Label: rng.Int32N(2), Score: -float64(rng.IntN(9))})
			}
		}
		o := dominance.Options{Margin: float64(seed % 3), Length: 1 + seed%4, Most: 20 + seed}
		kept := filter.Thin(budget.NewMeter(t.Context()), slices.Clone(arcs), final, o)
		require.Equal(t, nearBest(arcs, final, o.Margin), nearBest(kept, final, o.Margin), "seed %d", seed)
		if o.Length > 1 {
			dropped += len(arcs) - len(kept)
		}
	}
	require.Greater(t, dropped, 500)
}
