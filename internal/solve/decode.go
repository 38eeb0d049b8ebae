package solve

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/decode"
	"github.com/espalier/espalier/internal/engine/transcribe"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/ngram"
)

const undecodedCaveat = "these are the best sentences found within the work budget; they could not be proved best"

// decodingCache keeps what has last been compiled for matrices without a grammar.
type decodingCache struct {
	worth        memo[*ngram.Model, *backoff.Worth]
	vocabularies memo[vocabularyKey, *speltVocabulary]
	trees        memo[treeKey, *decode.Tree]
}

type vocabularyKey struct {
	spelling spellingKey
	// lm is nil if the words are the lexicon's.
	lm *ngram.Model
}

// speltVocabulary is the words that a matrix may be decoded into.
type speltVocabulary struct {
	*units.Spelling
	words []string
}

type treeKey struct {
	vocabulary     vocabularyKey
	scale, penalty float64
}

// hasVocabulary reports whether the words of a matrix without a grammar must come from a list.
func (s *Solver) hasVocabulary(p Problem) bool {
	return s.lm != nil && !p.rescored || s.settings.Lexicon != nil
}

// spacedAlone reports whether a matrix without a grammar needs separators. By default
// it does, if its labels have any: those of phones and of Chinese often do not.
func (s *Solver) spacedAlone(a *ctc.Alphabet) bool {
	return s.settings.Spaced || !s.settings.Unspaced && a.Separates()
}

func (s *Solver) vocabularyKey(p Problem) vocabularyKey {
	key := vocabularyKey{spelling: s.spellingKey(p)}
	key.spelling.spaced = s.spacedAlone(key.spelling.alphabet)
	if !p.rescored {
		key.lm = s.lm
	}
	return key
}

func (s *Solver) speltVocabulary(p Problem) *speltVocabulary {
	key := s.vocabularyKey(p)
	return s.decoding.vocabularies.get(key, func() *speltVocabulary {
		var words []string
		if key.lm != nil {
			words = key.lm.Vocabulary()
		} else {
			words = slices.Clone(s.settings.Lexicon.Words())
		}
		words = slices.DeleteFunc(words, func(word string) bool {
			return word == "<s>" || word == "</s>" || strings.EqualFold(word, "<unk>")
		})
		spelling := units.SpellLabels(words, key.spelling.alphabet, key.spelling.script, key.spelling.spaced)
		return &speltVocabulary{Spelling: spelling, words: words}
	})
}

func (s *Solver) decodingTree(p Problem) *decode.Tree {
	key := treeKey{vocabulary: s.vocabularyKey(p), scale: s.settings.LMScale, penalty: p.WordPenalty}
	return s.decoding.trees.get(key, func() *decode.Tree {
		v := s.speltVocabulary(p)
		model := decode.Model{Scale: key.scale, Penalty: key.penalty}
		if lm := key.vocabulary.lm; lm != nil {
			model.Trie = backoff.Of(lm)
			model.Worth = s.decoding.worth.get(lm, model.Trie.Worth)
			model.IDs = make([]int32, len(v.words))
			for i, word := range v.words {
				model.IDs[i] = model.Trie.ID(word)
			}
		}
		return decode.NewTree(v.Spelling, len(v.words), model)
	})
}

// byDecoding finds the best sentences of a matrix among all that the n-gram model's words make, or else the lexicon's.
func (s *Solver) byDecoding(ctx context.Context, p Problem) (Answer, error) {
	m := p.Input.Matrix
	search := decode.NewSearch(budget.NewMeter(ctx), s.decodingTree(p), m, max(p.K, 1))
	proving := budget.WithWork(ctx, plan.DecodingWork(m.Frames(), p.Question))
	err := budget.Try(func() { search.Prove(budget.NewMeter(proving)) })
	p.Stats.Items += search.Tokens
	if err != nil && (p.Exact || len(search.Best) == 0 || !budget.Exceeded(err, budget.Work)) {
		return Answer{}, err
	}
	words := s.speltVocabulary(p).words
	sentences := make([]transcribe.Sentence, len(search.Best))
	for i, found := range search.Best {
		sentences[i].Score = found.Score
		for _, word := range found.Words {
			sentences[i].Words = append(sentences[i].Words, words[word])
		}
	}
	answer := listed(sentences, p)
	if !search.Proved {
		answer.Caveats = []string{undecodedCaveat}
		answer.Bound = &search.Ceiling
	}
	return answer, nil
}

// vocabularyWarnings says so if the labels of a matrix without a grammar cannot spell most words.
// That they lack a few is the rule: a model's vocabulary has its digits and hyphens.
func (s *Solver) vocabularyWarnings(p Problem) []string {
	if !s.hasVocabulary(p) {
		return nil
	}
	v := s.speltVocabulary(p)
	if 2*len(v.Lacking) <= len(v.words) {
		return nil
	}
	remedy := "if they are phones, give Options.Lexicon"
	switch {
	case s.settings.Lexicon != nil:
		remedy = "the lexicon must list the words, and spell them in these labels"
	case !s.settings.FoldCase:
		remedy = "if they differ in case, try Options.FoldCase, and " + remedy
	}
	return []string{fmt.Sprintf("the labels cannot spell %d of the %d words, such as %s%s; %s",
		len(v.Lacking), len(v.words), text.Quote(v.Lacking[len(v.Lacking)/2]), neverFound, remedy)}
}

// alignAlone aligns a sentence without a grammar. It spells only the words of that sentence.
func (s *Solver) alignAlone(ctx context.Context, p Problem, words []string, score float64) (units.Alignment, bool) {
	m, script := p.Input.Matrix, s.script()
	if !s.hasVocabulary(p) {
		if greedy := m.Greedy(); slices.Equal(words, greedy.Words) {
			return units.Alignment{Columns: greedy.Columns, Frames: greedy.Frames}, true
		}
		script.FoldCase = false
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(words)))
	spelling := units.SpellLabels(distinct, m.Alphabet(), script, s.spacedAlone(m.Alphabet()))
	return units.Align(budget.NewMeter(ctx), m, spelling, spelling.Indices(words), score)
}
