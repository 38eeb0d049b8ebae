package espalier_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/ngram"
)

// timedPaths describes every path by its words and times.
func timedPaths(l *lattice.Lattice, state int32, words []string, times [][2]float64, score float64) (paths []string) {
	if l.IsFinal(state) {
		paths = append(paths, fmt.Sprintf("%v %v %.5f", words, times, score+l.Final[state]))
	}
	for _, arc := range l.Arcs {
		switch {
		case arc.From != state:
		case arc.Label == lattice.Empty:
			paths = append(paths, timedPaths(l, arc.To, words, times, score+arc.Score)...)
		default:
			time := [2]float64{l.Times[state], l.Times[arc.To]}
			paths = append(paths, timedPaths(l, arc.To, append(words, l.Words[arc.Label]), append(times, time), score+arc.Score)...)
		}
	}
	return paths
}

func TestEveryPathKeepsItsOwnTimes(t *testing.T) {
	lm, _, err := ngram.Read(strings.NewReader(bigrams), "lm")
	require.NoError(t, err)
	g := grammarOf(t, "S -> W S [0.5] | '' [0.5]\nW -> 'a' [0.3] | 'b' [0.7]")
	for seed := range 200 {
		rng := testkit.Random(seed)
		l := testkit.RandomLattice(rng, []string{"a", "b"}, 6)
		for state := range l.NumStates() {
			l.Times = append(l.Times, float64(state))
		}
		for i := range l.Arcs {
			l.Arcs[i].Score = -float64(rng.IntN(2)) // so that paths tie
		}
		o := espalier.Options{K: 10_000, WordPenalty: -0.3, Beam: []*float64{nil, new(100.0)}[seed%2]}
		p := parserOf(t, []*espalier.Grammar{g, g, nil}[seed%3], []*ngram.Model{nil, nil, lm, lm}[seed%4], o)
		result, err := p.Parse(t.Context(), espalier.Input{Lattice: l})
		require.NoError(t, err)
		var got []string
		for _, c := range result.Best {
			got = append(got, fmt.Sprintf("%v %v %.5f", c.Words, c.Times, c.InputScore))
		}
		require.ElementsMatch(t, timedPaths(l, l.Start, nil, nil, 0), got, "seed %d", seed)
	}
}

func TestRepairedWordsHaveTimes(t *testing.T) {
	g := grammarOf(t, "S -> 'a' 'b' 'c'")
	for heard, want := range map[string][][2]float64{
		"a x c":   {{0, 1}, {1, 2}, {2, 3}},
		"a c":     {{0, 1}, {1, 1}, {1, 2}},
		"a x b c": {{0, 1}, {2, 3}, {3, 4}},
		"b a c":   {{0, 1}, {1, 2}, {2, 3}},
		"a <?> c": {{0, 1}, {1, 2}, {2, 3}},
		"<*> c":   {{0, 0.5}, {0.5, 1}, {1, 2}},
		"a":       {{0, 1}, {1, 1}, {1, 1}},
	} {
		in := espalier.Sentence(strings.Fields(heard)...)
		for state := range in.Lattice.NumStates() {
			in.Lattice.Times = append(in.Lattice.Times, float64(state))
		}
		result, err := parserOf(t, g, nil, espalier.Options{Edits: 1, Prefix: heard == "a"}).Parse(t.Context(), in)
		require.NoError(t, err)
		require.Equal(t, want, result.Best[0].Times, heard)
	}
}
