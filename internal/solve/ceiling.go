package solve

import (
	"context"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Ceiling returns a score that no derivation of f passes under the models, or
// infinity if it finds none. It takes linear time, and is loose: it gives each
// word the most that it can get anywhere.
func (s *Solver) Ceiling(ctx context.Context, f *forest.Forest) (ceiling float64) {
	if s.engine != nil {
		f = s.withoutLackedWords(f)
	}
	if f.Empty() {
		return semiring.Zero()
	}
	err := budget.Try(func() {
		words, constant := s.wordCeilings(budget.NewMeter(ctx), f.Words())
		ceiling = constant + budget.Must(withWordScores(f, words).Inside(ctx, semiring.Viterbi))[f.Root()]
	})
	if err != nil || math.IsNaN(ceiling) {
		return math.Inf(1)
	}
	return ceiling
}

// withWordScores adds to each edge the scores of its words.
func withWordScores(f *forest.Forest, scores []float64) *forest.Forest {
	return f.Reweight(func(edge int32) forest.Weight {
		weight := f.Weight(edge)
		for _, child := range f.Children(edge) {
			if child.IsWord() {
				weight.Model += scores[child.WordIndex()]
			}
		}
		return weight
	})
}

// wordCeilings bounds the models' score of a sentence by a constant plus a score for each word.
func (s *Solver) wordCeilings(meter *budget.Meter, words []string) (byWord []float64, constant float64) {
	byWord = make([]float64, len(words))
	if s.lm != nil {
		byWord, constant = backoff.Of(s.lm).Ceiling(meter, s.NGramWords.Rename(words), s.settings.LMScale)
	}
	if s.engine == nil {
		return byWord, constant
	}
	bound, rest := s.grammarBound(s.engine)
	if bound == nil {
		return byWord, math.Inf(1)
	}
	for i, word := range words {
		byWord[i] += max(bound(s.GrammarWords.Reading(word)), bound(s.GrammarWords.reading(word, true)))
	}
	return byWord, constant + rest
}

// grammarBound is the Bound and Constant of a nonrec.Model.
func (s *Solver) grammarBound(e *engine) (word func(string) float64, constant float64) {
	if plain := e.plain(); plain != nil {
		word, constant, _ = plain.parser.Bound()
		return word, constant
	}
	if math.IsInf(e.ceiling(), 1) {
		return nil, 0
	}
	return func(word string) float64 {
		if s.GrammarWords.Has(word) {
			return 0
		}
		return semiring.Zero()
	}, e.ceiling()
}
