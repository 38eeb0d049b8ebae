package metadet

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

// workload is an automaton with sentences of about n words.
type workload struct {
	name, source string
	sentence     func(n int) string
}

func workloads(t testing.TB) []workload {
	withLanguage := func(source, language string) string {
		return source[:strings.Index(source, "%language")] + "%language " + language
	}
	as := func(n int) string { return strings.Repeat("a", n) }
	return []workload{
		{"loop", withLanguage(countAndPal, "'a'* Count"), func(n int) string { return as(n) + "b" }},
		{"nested", countAndPal, func(n int) string { return "b" + as(n/2) + "c" + as(n/2) }},
		{"pieces", countAndPal, func(n int) string { return "b" + strings.Repeat("abcba", n/5) }},
		{"ambiguous", sampleText(t, "ambiguous.mda"), func(n int) string { return as(n/3) + strings.Repeat("b", n/3) + strings.Repeat("c", n/3) }},
		{"prefixes", withLanguage(sampleText(t, "prepal.mda"), "('b' | PrePal 'c')* PrePal"), func(n int) string { return strings.Repeat("b", n) }},
		{"phrases", file("%grammar L; S -> S 'a' | 'a'; %language L*"), as},
		{"inner phrases", file("%grammar G; S -> L 'b'; L -> L 'a' | 'a'; %language 'a'* G"), func(n int) string { return as(n) + "b" }},
	}
}

// Quadratic work would be far past the budget, and so would a quadratic forest.
func TestWorkIsLinear(t *testing.T) {
	const n, stepsPerWord = 20_000, 500
	for _, w := range workloads(t) {
		t.Run(w.name, func(t *testing.T) {
			a, words := mustRead(t, w.source), letters(w.sentence(n))
			ctx := budget.WithWork(t.Context(), n*stepsPerWord)
			got, err := a.Recognize(ctx, words)
			require.NoError(t, err)
			require.True(t, got.Accepted)

			f, _, err := a.Intersect(ctx, lattice.FromWords(words))
			require.NoError(t, err)
			best, err := f.Best(ctx)
			require.NoError(t, err)
			require.True(t, slices.Equal(words, best.Words()))

			m, err := a.Match(ctx, words)
			require.NoError(t, err)
			require.Equal(t, []Span{{0, len(words)}}, slices.Collect(m.Longest()))
			_, err = m.Count(ctx)
			require.NoError(t, err)
		})
	}
}

func TestQuadraticallyManyMatchesAreCountedWithoutListing(t *testing.T) {
	const n = 60_000
	ctx := budget.WithWork(t.Context(), 100*n)
	m, err := mustRead(t, "%language ('a' 'a')* | ('a' 'a' 'a')*").Match(ctx, letters(strings.Repeat("a", n)))
	require.NoError(t, err)
	count, err := m.Count(ctx)
	require.NoError(t, err)
	want := int64(0)
	for length := int64(1); length <= n; length++ {
		want += int64(oneIf(length%2 == 0 || length%3 == 0)) * (n - length + 1)
	}
	require.Equal(t, want, count)
}

func TestRecognizerStreamsInConstantSpace(t *testing.T) {
	r := mustRead(t, countAndPal).NewRecognizer(t.Context())
	feed := func(s string, want bool) {
		for _, word := range letters(s) {
			ok, err := r.Feed(word)
			require.NoError(t, err)
			require.Equal(t, want, ok)
		}
	}
	feed("ab", true)
	for range 1000 {
		feed("abc", true)
		feed("acz", false) // and these change nothing
		require.False(t, r.Accepted())
		feed("ba", true)
		require.True(t, r.Accepted())
	}
	require.Less(t, len(r.cells), 20)
}

func TestLimitsAreErrors(t *testing.T) {
	a, words := mustRead(t, countAndPal), letters(strings.Repeat("a", 1000))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, ctx := range map[error]context.Context{budget.ErrLimit: budget.WithWork(t.Context(), 100), context.Canceled: cancelled} {
		_, err := a.Recognize(ctx, words)
		require.ErrorIs(t, err, want)
		_, _, err = a.Offline(ctx, words, true)
		require.ErrorIs(t, err, want)
		_, err = a.Match(ctx, words)
		require.ErrorIs(t, err, want)
		_, _, err = a.Intersect(ctx, lattice.FromWords(words))
		require.ErrorIs(t, err, want)
		_, err = a.LongestPrefix(ctx, lattice.FromWords(words))
		require.ErrorIs(t, err, want)
	}
}

func benchmark(b *testing.B, job func(a *Automaton, words []string) error) {
	for _, w := range workloads(b) {
		for _, n := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprint(w.name, "/", n), func(b *testing.B) {
				a, words := mustRead(b, w.source), letters(w.sentence(n))
				b.ReportAllocs()
				for b.Loop() {
					require.NoError(b, job(a, words))
				}
			})
		}
	}
}

func BenchmarkRecognize(b *testing.B) {
	benchmark(b, func(a *Automaton, words []string) error {
		_, err := a.Recognize(b.Context(), words)
		return err
	})
}

func BenchmarkIntersect(b *testing.B) {
	benchmark(b, func(a *Automaton, words []string) error {
		_, _, err := a.Intersect(b.Context(), lattice.FromWords(words))
		return err
	})
}

func BenchmarkMatch(b *testing.B) {
	benchmark(b, func(a *Automaton, words []string) error {
		_, err := a.Match(b.Context(), words)
		return err
	})
}
