package repair

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

var vocabulary = []string{"a", "b"}

func isMark(word string) bool { return word == AnyWord || word == AnyStretch }

// edited lists every way to edit rest from left to right, after done.
func edited(done, rest []string, score float64, edits int) (all []string) {
	more := func(words []string, consumed, used int) {
		all = append(all, edited(slices.Concat(done, words), rest[consumed:], score-float64(used), edits-used)...)
	}
	if len(rest) == 0 {
		all = append(all, fmt.Sprintf("%v %.6f", done, score))
	} else {
		more(rest[:1], 1, 0)
	}
	if edits == 0 {
		return all
	}
	for _, word := range vocabulary {
		if more([]string{word}, 0, 1); len(rest) > 0 && word != rest[0] {
			more([]string{word}, 1, 1)
		}
	}
	if len(rest) > 0 {
		more(nil, 1, 1)
	}
	if len(rest) > 1 && rest[0] != rest[1] {
		more([]string{rest[1], rest[0]}, 2, 1)
	}
	return all
}

func undo(words []string, edits []Edit) []string {
	words = slices.Clone(words)
	for _, e := range slices.Backward(edits) {
		words = slices.Replace(words, e.Position, e.Position+len(strings.Fields(e.To)), strings.Fields(e.From)...)
	}
	return words
}

func TestEditsEqualEnumeration(t *testing.T) {
	for seed := range 150 {
		l, edits := testkit.RandomLattice(testkit.Random(seed), []string{"a", "b", "x"}, 4), seed%3
		a := Build(budget.NewMeter(t.Context()), l, Options{Edits: edits, Cost: 1, Vocabulary: vocabulary, IsMark: isMark})
		var want, got, originals []string
		for _, path := range testkit.Paths(l, 9) {
			want, originals = append(want, edited(nil, path.Words, path.Score, edits)...), append(originals, fmt.Sprintf("%v %.6f", path.Words, path.Score))
		}
		for i, path := range testkit.Paths(a.Lattice, 20) {
			if got = append(got, fmt.Sprintf("%v %.6f", path.Words, path.Score)); i%7 == 0 {
				made, err := a.Trace(t.Context(), path.Words, path.Score, 0)
				require.NoError(t, err)
				require.Contains(t, originals, fmt.Sprintf("%v %.6f", undo(path.Words, made.Edits), path.Score+float64(len(made.Edits))), "seed %d", seed)
				require.Equal(t, fmt.Sprint(undo(path.Words, made.Edits)), fmt.Sprint(made.Words), "seed %d", seed)
				require.InDelta(t, path.Score+float64(len(made.Edits)), made.Score, 1e-9, "seed %d", seed)
			}
		}
		slices.Sort(want)
		slices.Sort(got)
		require.Equal(t, want, got, "seed %d", seed)
	}
}

func TestMarksAndPrefix(t *testing.T) {
	for _, c := range []struct {
		input  string
		prefix bool
		want   []string // up to three words
	}{
		{"x <?>", false, []string{"x a", "x b"}},
		{"x <*> x", false, []string{"x x", "x a x", "x b x"}},
		{"x x", true, []string{"x x", "x x a", "x x b"}},
	} {
		a := Build(budget.NewMeter(t.Context()), lattice.FromWords(strings.Fields(c.input)), Options{Prefix: c.prefix, Vocabulary: vocabulary, IsMark: isMark})
		var got []string
		for _, path := range testkit.Paths(a.Lattice, 7) {
			if len(path.Words) <= 3 {
				got = append(got, strings.Join(path.Words, " "))
			}
		}
		require.ElementsMatch(t, c.want, got)
	}
}
