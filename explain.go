package espalier

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// explanationWork keeps the search for a prefix to a fraction of a second, beyond a share for each arc.
const explanationWork, explanationWorkPerArc = 4_000_000, 200

// explain says why nothing was found.
func (j *job) explain() {
	if j.dropped {
		budget.Check(&budget.Error{Kind: budget.Work, Message: "no grammatical candidate is left after pruning (" + j.Message + "); others may exist, so widen or drop Options.Beam"})
	}
	if j.engine == nil || hasNoCandidate(j.original) {
		j.Message = "the input has no complete path"
		return
	}
	reasons := []string{"no candidate is grammatical"}
	if j.o.Edits > 0 {
		reasons[0] += fmt.Sprintf(" with Options.Edits=%d", j.o.Edits)
	}
	for _, reason := range []string{j.unknownWords(), j.longestPrefix()} {
		if reason != "" {
			reasons = append(reasons, reason)
		}
	}
	j.Message = strings.Join(reasons, "; ")
}

func hasNoCandidate(in Input) bool {
	return in.Forest != nil && in.Forest.Empty() || in.Lattice != nil && in.Lattice.Trim().NumStates() == 0
}

func (j *job) unknownWords() string {
	const mostShown = 10
	unknown := slices.DeleteFunc(usedWords(j.original), func(word string) bool {
		return j.isMark(word) || j.grammarWords.has(j.grammarWords.reading(word))
	})
	if len(unknown) == 0 {
		return ""
	}
	var shown []string
	for _, word := range unknown[:min(len(unknown), mostShown)] {
		note := ""
		if other := j.grammarWords.otherCase(word); other != "" {
			note = " (it has " + text.Quote(other) + "; try Options.FoldCase)"
		} else if i := slices.IndexFunc(j.grammar.vocabulary(), func(known string) bool { return oneLetterApart(word, known) }); i >= 0 {
			note = " (it has " + text.Quote(j.grammar.vocabulary()[i]) + ")"
		}
		shown = append(shown, text.Quote(word)+note)
	}
	if len(unknown) > mostShown {
		shown = append(shown, fmt.Sprintf("and %d more", len(unknown)-mostShown))
	}
	return "the grammar lacks " + strings.Join(shown, ", ")
}

// oneLetterApart reports whether one insertion, deletion, replacement or swap
// turns a word of some length into the other.
func oneLetterApart(a, b string) bool {
	const shortest, widestLetter = 4, 4
	if max(len(a), len(b)) < shortest || len(a) > len(b)+widestLetter || len(b) > len(a)+widestLetter {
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
func (j *job) longestPrefix() string {
	l := j.original.Lattice
	if slices.ContainsFunc(wordsOf(j.original), j.isMark) {
		return ""
	}
	if l == nil {
		var err error
		if l, err = nonrec.UnfoldMinimal(budget.WithWork(j.ctx, explanationWork/2), j.original.Forest, semiring.Viterbi); err != nil {
			return ""
		}
	}
	work := int64(explanationWork)
	if j.original.Lattice != nil {
		work += explanationWorkPerArc * int64(min(len(l.Arcs), l.NumStates()))
	}
	prefix, err := j.engine.longestPrefix(budget.WithWork(j.ctx, work), l.WithWords(j.grammarWords.rename(l.Words)))
	if err != nil {
		return ""
	}
	sentence, single := l.Sentence()
	if single {
		prefix = sentence[:len(prefix)] // in the input's own spelling
	}
	const mostShown = 24
	shown := `"` + strings.Join(prefix, " ") + `"`
	if len(prefix) > mostShown {
		shown = `"... ` + strings.Join(prefix[len(prefix)-mostShown:], " ") + `"`
	}
	switch {
	case single && len(sentence) == 0:
		return "the input has no words"
	case single && len(prefix) == len(sentence):
		return "the longest grammatical prefix is the whole input, " + shown + ", which ends too soon (see Options.Prefix)"
	case single && len(prefix) == 0:
		return "the longest grammatical prefix is empty: no sentence begins with " + text.Quote(sentence[0])
	case single:
		return fmt.Sprintf("the longest grammatical prefix is %s, and word %d, %s, cannot follow it", shown, len(prefix)+1, text.Quote(sentence[len(prefix)]))
	case len(prefix) == 0:
		return "the longest grammatical prefix is empty: no candidate begins as a sentence can"
	}
	return "the longest grammatical prefix is " + shown
}
