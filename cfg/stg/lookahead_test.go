package stg

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/corner"
)

func TestRightRecursionTakesLinearWork(t *testing.T) {
	const words = 1500
	for _, rules := range []string{
		"S -> 'a' S | 'a' | 'b' 'c'?",
		"S -> 'a' S?",
		"S -> A S | A\nA -> 'a' 'c'*",
	} {
		g := mustRead(t, rules)
		input := sentence(strings.Repeat("a ", words))
		for _, parse := range []parser{g.Intersect, g.HeadCorner} {
			f, items, err := parse(t.Context(), input)
			require.NoError(t, err)
			require.Equal(t, "1", count(t, f), rules)
			require.Less(t, items, 10*words, rules)
		}
		prefix, err := g.LongestPrefix(budget.WithWork(t.Context(), 200*words), sentence(strings.Repeat("a ", words)+"z"))
		require.NoError(t, err, rules)
		require.Len(t, prefix, words)
	}
}

func TestFollowFilterLosesNothing(t *testing.T) {
	for rules, unit := range map[string]string{
		"S -> A B? C* S?\nA -> 'a' | 'a' B\nB -> 'b' | ''\nC -> 'c' | B 'c'": "a b c c a a b ",
		"S -> (A | B)+ E\nA -> 'a' E E\nB -> A 'b' | 'b'\nE -> 'e'?":         "a e b b a ",
		"S -> P+\nP -> {A, B, 'c'}\nA -> 'a' | ''\nB -> 'b' A?\n%lp A < 'c'": "a b c c b a b c ",
	} {
		g := mustRead(t, rules)
		input := sentence(strings.Repeat(unit, corner.LongInput/len(strings.Fields(unit))+1))
		meter := budget.NewMeter(t.Context())
		unfiltered := newChart(meter, g.automaton(meter), input, g.names, g.words.Lookup)
		unfiltered.earley()
		want := count(t, unfiltered.forest())
		require.NotEqual(t, "0", want, rules)
		for _, parse := range []parser{g.Intersect, g.HeadCorner} {
			require.Equal(t, want, count(t, mustParse(t, parse, input)), rules)
		}
	}
}
