package tag

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/lattice"
)

func TestGainingCycleNamesItsCause(t *testing.T) {
	for _, source := range []string{
		"(S a)\n(S S* a)\n(S S*) [2]",
		"%start T\n(T (S a))\n(S S*) [2]",
		"(S@OA a)\n(S S*) [2]",
	} {
		_, err := parse(t, read(t, source), "a").Best(t.Context())
		require.ErrorContains(t, err, "(S (S*)) [2]", source)
	}

	loop := lattice.FromWords([]string{"a"})
	loop.Arcs = append(loop.Arcs, lattice.Arc{From: 1, To: 1, Label: lattice.Empty, Score: 1})
	f, _, err := read(t, "(S a)\n(S S* a)").Intersect(t.Context(), loop)
	require.NoError(t, err)
	_, err = f.Best(t.Context())
	require.ErrorContains(t, err, "a loop of the input")
}
