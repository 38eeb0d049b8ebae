package espalier

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// explain says why nothing was found.
func (j *job) explain(ctx context.Context) string {
	if j.grammar == nil && j.original.Matrix != nil {
		return "the matrix gives no probability to any sentence of these words, nor to silence"
	}
	if j.grammar == nil || hasNoCandidate(j.original) {
		return "the input has no complete path"
	}
	if j.original.Matrix != nil {
		return j.explainMatrix()
	}
	if j.options.Fuzzy > 0 {
		return "the grammar has no sentence"
	}
	reasons := []string{"no candidate is grammatical"}
	if j.options.Edits > 0 {
		reasons[0] += fmt.Sprintf(" with Options.Edits=%d", j.options.Edits)
	}
	for _, reason := range []string{j.unknownWords(), j.longestPrefix(ctx)} {
		if reason != "" {
			reasons = append(reasons, reason)
		}
	}
	return strings.Join(reasons, "; ")
}

func hasNoCandidate(in Input) bool {
	return in.Forest != nil && in.Forest.Empty() || in.Lattice != nil && in.Lattice.Trim().NumStates() == 0
}

func (j *job) unknownWords() string {
	unknown := slices.DeleteFunc(usedWords(j.original), func(word string) bool {
		return j.isMark(word) || !j.solver.GrammarWords.Lacks(word)
	})
	if len(unknown) == 0 {
		return ""
	}
	return "the grammar lacks " + text.Abridge(unknown, j.withNearMiss)
}

// withNearMiss quotes a word, and names the grammar's word that may have been meant.
func (j *job) withNearMiss(word string) string {
	if other := j.solver.GrammarWords.OtherCase(word); other != "" {
		return text.Quote(word) + " (it has " + text.Quote(other) + "; try Options.FoldCase)"
	}
	for _, known := range j.solver.GrammarWords.Words() {
		if oneLetterApart(word, known) {
			return text.Quote(word) + " (it has " + text.Quote(known) + ")"
		}
	}
	return text.Quote(word)
}

// oneLetterApart reports whether one insertion, deletion, replacement or swap
// turns a word of some length into the other.
func oneLetterApart(a, b string) bool {
	const shortest = 4 // nearly every shorter word is one letter from some other
	if max(len(a), len(b)) < shortest || len(a) > len(b)+utf8.UTFMax || len(b) > len(a)+utf8.UTFMax {
		return false
	}
	x, y := []rune(a), []rune(b)
	for len(x) > 0 && len(y) > 0 && x[0] == y[0] {
		x, y = x[1:], y[1:]
	}
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		x, y = x[:len(x)-1], y[:len(y)-1]
	}
	return max(len(x), len(y)) == 1 || len(x) == 2 && len(y) == 2 && x[0] == y[1] && x[1] == y[0]
}

// longestPrefix says nothing if finding it would take long.
func (j *job) longestPrefix(ctx context.Context) string {
	if slices.ContainsFunc(solve.WordsOf(j.original), j.isMark) {
		return ""
	}
	work := budget.Scale(budget.Explanation, j.Effort)
	l := j.original.Lattice
	if l == nil {
		var err error
		l, err = nonrec.UnfoldMinimal(budget.WithWork(ctx, work/2), j.original.Forest, semiring.Viterbi)
		if err != nil {
			return ""
		}
	} else {
		work += budget.ExplanationPerArc * int64(min(len(l.Arcs), l.NumStates()))
	}
	prefix, err := j.solver.LongestPrefix(budget.WithWork(ctx, work), l)
	if err != nil {
		return ""
	}
	if sentence, ok := l.Sentence(); ok {
		return describeSentencePrefix(sentence, len(prefix))
	}
	if len(prefix) == 0 {
		return "the longest grammatical prefix is empty: no candidate begins as a sentence can"
	}
	return "the longest grammatical prefix is " + quoteEnd(prefix)
}

func describeSentencePrefix(sentence []string, length int) string {
	const opening = "the longest grammatical prefix is "
	switch {
	case len(sentence) == 0:
		return "the input has no words"
	case length == len(sentence):
		return opening + "the whole input, " + quoteEnd(sentence) + ", which ends too soon (see Options.Prefix)"
	case length == 0:
		return opening + "empty: no sentence begins with " + text.Quote(sentence[0])
	}
	return fmt.Sprintf("%s%s, and word %d, %s, cannot follow it",
		opening, quoteEnd(sentence[:length]), length+1, text.Quote(sentence[length]))
}

// quoteEnd shows the last words of a prefix, where the trouble is.
func quoteEnd(words []string) string {
	const mostShown = 24
	if len(words) > mostShown {
		return `"... ` + strings.Join(words[len(words)-mostShown:], " ") + `"`
	}
	return `"` + strings.Join(words, " ") + `"`
}
