package lattice_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

func TestBuilder(t *testing.T) {
	var b lattice.Builder
	b.AddArc(500, math.MaxInt, "b", -2)
	b.AddArc(0, 500, "a", -1)
	unfinished, err := b.Finish()
	require.NoError(t, err)
	b.SetFinal(math.MaxInt, -4)
	l, err := b.Finish()
	require.NoError(t, err)
	require.Empty(t, testkit.Paths(unfinished, 5), "no state is final unless said so")
	require.Equal(t, []testkit.Path{{Words: []string{"a", "b"}, Score: -7}}, testkit.Paths(l, 5))
	require.Equal(t, 3, l.NumStates())

	b.SetFinal(0, math.NaN())
	_, err = b.Finish()
	require.ErrorContains(t, err, "NaN")
	b.AddArc(-1, 0, "c", 0)
	_, err = b.Finish()
	require.ErrorContains(t, err, "state -1")
}
