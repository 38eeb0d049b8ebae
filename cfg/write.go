package cfg

import (
	"bufio"
	"io"
	"slices"

	"github.com/espalier/espalier/internal/text/notation"
)

// Write writes the grammar one rule a line, so that [Read] gives it back.
// Weights are left out if all are 1.
func (g *Grammar) Write(w io.Writer) error {
	if slices.ContainsFunc(g.Rules, func(rule Rule) bool { return rule.Score != 0 }) {
		return g.write(w, notation.FormatWeight)
	}
	return g.write(w, nil)
}

// WritePCFG is [Grammar.Write] for a grammar whose weights are probabilities.
// As NLTK requires, every rule has one, none is above 1, and none has an exponent.
func (g *Grammar) WritePCFG(w io.Writer) error { return g.write(w, notation.FormatProbability) }

func (g *Grammar) write(w io.Writer, formatWeight func(score float64) string) error {
	byLHS := g.rulesByLHS()
	names := notation.SpellNames(g.Names, func(i int) bool { return len(byLHS.At(int32(i))) > 0 })
	words := make([]string, len(g.Words))
	for i, word := range g.Words {
		words[i] = notation.QuoteWord(word)
	}

	out := bufio.NewWriter(w)
	line := []byte("%start " + names[g.Start] + "\n" + g.Treebank.comments())
	for _, rule := range g.Rules {
		if _, err := out.Write(line); err != nil {
			return err
		}
		line = append(append(line[:0], names[rule.LHS]...), " ->"...)
		for _, s := range rule.RHS {
			if s.IsNode() {
				line = append(append(line, ' '), names[s]...)
			} else {
				line = append(append(line, ' '), words[s.WordIndex()]...)
			}
		}
		if formatWeight != nil {
			line = append(line, " ["+formatWeight(rule.Score)+"]"...)
		}
		line = append(line, '\n')
	}
	if _, err := out.Write(line); err != nil {
		return err
	}
	return out.Flush()
}
