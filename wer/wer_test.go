package wer

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

func TestCount(t *testing.T) {
	for _, c := range []struct {
		reference, hypothesis string
		want                  Errors
	}{
		{"a b c", "A B c", Errors{}},
		{"a b c", "a x c", Errors{Substitutions: 1}},
		{"a b c", "", Errors{Deletions: 3}},
		{"", "a b", Errors{Insertions: 2}},
		{"a b", "b c", Errors{Deletions: 1, Insertions: 1}},
	} {
		got, err := Count(t.Context(), strings.Fields(c.reference), strings.Fields(c.hypothesis))
		require.NoError(t, err)
		assert.Equal(t, c.want, got, "%q against %q", c.hypothesis, c.reference)
	}
}

// distance is Levenshtein's, by its definition.
func distance(a, b []string) int {
	if len(a) == 0 || len(b) == 0 {
		return len(a) + len(b)
	}
	if a[0] == b[0] {
		return distance(a[1:], b[1:])
	}
	return 1 + min(distance(a[1:], b), distance(a, b[1:]), distance(a[1:], b[1:]))
}

func TestClosestAgreesWithEnumeration(t *testing.T) {
	words := []string{"a", "b", "c", "d"}
	for seed := range 300 {
		rng := testkit.Random(seed)
		l := testkit.RandomLattice(rng, words, 6)
		reference := make([]string, rng.IntN(6))
		for i := range reference {
			reference[i] = words[rng.IntN(len(words))]
		}
		want := math.MaxInt
		for _, path := range testkit.Paths(l, 6) {
			want = min(want, distance(reference, path.Words))
		}
		got, err := Closest(t.Context(), reference, l)
		require.NoError(t, err)
		assert.Equal(t, want, got.Total(), "seed %d", seed)
	}
}

func TestClosestOnOddLattices(t *testing.T) {
	loop := &lattice.Lattice{Words: []string{"a"}, Final: []float64{0}, Arcs: []lattice.Arc{{Label: 0}, {Label: lattice.Empty}}}
	got, err := Closest(t.Context(), strings.Fields("a a b a"), loop)
	require.NoError(t, err)
	assert.Equal(t, Errors{Deletions: 1}, got)

	_, err = Closest(t.Context(), nil, &lattice.Lattice{})
	assert.ErrorContains(t, err, "no path")
	_, err = Closest(budget.WithWork(context.Background(), 2), strings.Fields("b b b"), loop)
	assert.ErrorIs(t, err, budget.ErrLimit)
}

func TestReadReferences(t *testing.T) {
	want := References{"u1": {"a", "b"}, "u2": {}}
	for _, file := range []string{
		"u1\ta b\nu2\t\n",
		"\ufeffu1  a  b \r\n\r\nu2",
		"# trn\na b (u1)\n(u2)\n",
		"<s> a b </s> (u1)\n<s> </s> (u2)\n",
	} {
		got, _, err := ReadReferences(strings.NewReader(file), "ref")
		require.NoError(t, err)
		assert.Equal(t, want, got, "%q", file)
	}
	got, _, err := ReadReferences(strings.NewReader("my file\ta (b)\nu2\tc"), "ref")
	require.NoError(t, err)
	assert.Equal(t, References{"my file": {"a", "(b)"}, "u2": {"c"}}, got)

	_, _, err = ReadReferences(strings.NewReader("u1 a\nu1 b"), "ref")
	assert.ErrorContains(t, err, `ref:2: line 1 already gave the reference of "u1"`)
	_, _, err = ReadReferences(strings.NewReader("\n"), "ref")
	assert.ErrorContains(t, err, "no references")
}

func FuzzReadReferences(f *testing.F) {
	f.Add("u1\ta b\nu2 c\n")
	f.Add("a b (u1)\n# c\n")
	f.Fuzz(func(t *testing.T, file string) {
		references, _, err := ReadReferences(strings.NewReader(file), "ref")
		assert.Equal(t, err != nil, len(references) == 0)
	})
}
