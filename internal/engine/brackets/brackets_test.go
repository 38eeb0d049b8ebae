package brackets

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
)

func cross(a, b cfg.Phrase) bool { return a.From < b.From && b.From < a.To && a.To < b.To }

// bestGain tries every set of phrases.
func bestGain(chosen, rest []cfg.Phrase, threshold float64) float64 {
	if len(rest) == 0 {
		return 0
	}
	without := bestGain(chosen, rest[1:], threshold)
	for _, p := range chosen {
		if cross(p, rest[0]) || cross(rest[0], p) {
			return without
		}
	}
	return max(without, rest[0].Uses-threshold+bestGain(append(chosen, rest[0]), rest[1:], threshold))
}

func TestNoTreeGainsMore(t *testing.T) {
	const threshold = 0.3
	g, _, err := cfg.Read(strings.NewReader("S -> A B\nA -> B | 'w' 'w'\nB -> A A"), "")
	require.NoError(t, err)
	d := NewDecoder(g, func(name string) string { return name })
	words := strings.Fields("a b c d e f")
	for seed := range 200 {
		rng := testkit.Random(seed)
		phrases := []cfg.Phrase{{To: len(words), Uses: 1}}
		uses := map[cfg.Phrase]float64{phrases[0]: 0}
		for range 12 {
			p := cfg.Phrase{Nonterminal: forest.Symbol(1 + rng.IntN(2)), From: rng.IntN(len(words))}
			p.To = p.From + 1 + rng.IntN(len(words)-p.From)
			if uses[p] == 0 {
				uses[p] = rng.Float64()
				p.Uses = uses[p]
				phrases = append(phrases, p)
			}
		}
		var read []string
		gain := threshold // the root is not charged
		var walk func(*forest.Tree)
		walk = func(node *forest.Tree) {
			if node.IsWord {
				read = append(read, node.Label)
				return
			}
			from := len(read)
			for _, child := range node.Children {
				walk(child)
			}
			label := forest.Symbol(strings.Index("SAB", node.Label))
			gain += uses[cfg.Phrase{Nonterminal: label, From: from, To: len(read)}] - threshold
		}
		walk(d.Tree(budget.NewMeter(t.Context()), words, phrases, threshold))
		require.Equal(t, words, read)
		require.InDelta(t, bestGain(nil, phrases[1:], threshold), gain, 1e-12, "seed %d", seed)
	}
}
