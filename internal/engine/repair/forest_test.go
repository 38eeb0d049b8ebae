package repair_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/nonrec"
)

func scoresOfSentences(t *testing.T, f *forest.Forest) map[string][]float64 {
	scores := map[string][]float64{}
	for d, err := range f.Derivations(t.Context()) {
		require.NoError(t, err)
		sentence := strings.Join(d.Words(), " ")
		scores[sentence] = append(scores[sentence], d.Score())
	}
	return scores
}

func TestEditingAForestEqualsEditingItsUnfolding(t *testing.T) {
	for seed := range 150 {
		rng := testkit.Random(seed)
		b := forest.NewBuilder([]string{"a", "b", "x", "a"}, nil)
		var node forest.Symbol
		for range 3 {
			node = b.Node(forest.Hidden)
			for range 1 + rng.IntN(2) {
				children := make([]forest.Symbol, rng.IntN(3))
				for i := range children {
					children[i] = forest.Symbol(rng.IntN(4+3*int(node)) - 4)
					children[i] = min(children[i], node-1)
				}
				b.Edge(node, forest.Weight{Input: -rng.Float64()}, children...)
			}
		}
		f, meter := b.Finish(node), budget.NewMeter(t.Context())
		o := repair.Options{
			Edits: 1 + seed%2, Cost: 2, Vocabulary: []string{"a", "c"}, IsMark: func(string) bool { return false },
		}
		l, err := nonrec.Unfold(t.Context(), f)
		require.NoError(t, err)
		want := scoresOfSentences(t, repair.Build(meter, l, o).Forest())
		got := scoresOfSentences(t, repair.Forest(meter, f, o))
		require.Len(t, got, len(want), "seed %d", seed)
		for sentence, scores := range want {
			slices.Sort(scores)
			slices.Sort(got[sentence])
			require.InDeltaSlice(t, scores, got[sentence], 1e-9, "seed %d: %q", seed, sentence)
		}
	}
}
