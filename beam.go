package espalier

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Scorer is a program's own model, such as a neural one. It is given a batch of
// prefixes, all of one length, and the ways in which each can go on. It returns,
// in the same shape, what each way adds to the score: as a rule its log-probability
// after that prefix. Minus infinity forbids a way.
type Scorer func(ctx context.Context, prefixes [][]string, next [][]NextWord) ([][]float64, error)

// Hypothesis is a whole candidate that a beam search found.
type Hypothesis struct {
	Words []string
	// Score is the candidate's best score under the parser, plus ScorerScore.
	Score float64
	// ScorerScore sums what the scorer gave its words and its end.
	ScorerScore float64
}

// longestHypothesis ends a search among infinitely many candidates whose scorer never lets one finish.
const longestHypothesis = 10_000

// BeamSearch lets a scorer choose among the candidates that begin with the prefix.
// After each word it keeps the width best, ranked by what the scorer has given
// them so far plus the best score that the parser can still give them. It calls
// the scorer once a word, and returns at most width candidates, best first.
//
// That ranking takes the words still to come for free, and so favours long sentences. To mend it, add what the
// scorer gives a typical word to Options.WordPenalty, and have the scorer take the same from each word.
//
// They are surely the best only if the beam dropped nothing, which exact says.
func (x *Prefix) BeamSearch(ctx context.Context, width int, score Scorer) (best []Hypothesis, exact bool, err error) {
	if width < 1 {
		return nil, false, fmt.Errorf("the width of a beam must be at least 1, not %d", width)
	}
	search := beamSearch{width: width, score: score, open: []openHypothesis{{prefix: x}}}
	for length := 0; len(search.open) > 0; length++ {
		if x.endless && length > longestHypothesis {
			return nil, false, budget.TooLarge(fmt.Sprintf("the beam has passed the limit of %d words", longestHypothesis))
		}
		if err := search.step(ctx); err != nil {
			return nil, false, err
		}
	}
	return search.finished, !search.dropped, nil
}

type beamSearch struct {
	width    int
	score    Scorer
	open     []openHypothesis
	finished []Hypothesis // best first
	dropped  bool
}

// openHypothesis is a prefix and, until that is extended, its next word.
type openHypothesis struct {
	prefix *Prefix
	word   string
	// scored is the scorer's part so far, and estimate has the parser's best added.
	scored, estimate float64
}

func (s *beamSearch) step(ctx context.Context) error {
	longer, err := s.scoreNextWords(ctx)
	if err != nil {
		return err
	}
	slices.SortStableFunc(s.finished, func(a, b Hypothesis) int { return cmp.Compare(b.Score, a.Score) })
	s.finished = s.finished[:min(len(s.finished), s.width)]
	s.open = s.narrow(longer)
	// Among infinitely many candidates the search has to stop somewhere.
	if len(s.open) > 0 && s.open[0].prefix.endless && len(s.finished) == s.width {
		if s.open[0].estimate <= s.finished[s.width-1].Score {
			s.open = nil
			s.dropped = true
		}
	}
	for i, h := range s.open {
		s.open[i].prefix, err = h.prefix.Extend(ctx, h.word)
		if err != nil {
			return err
		}
	}
	return nil
}

// narrow keeps the best hypotheses that fit the beam, best first.
func (s *beamSearch) narrow(all []openHypothesis) []openHypothesis {
	slices.SortStableFunc(all, func(a, b openHypothesis) int { return cmp.Compare(b.estimate, a.estimate) })
	s.dropped = s.dropped || len(all) > s.width
	return all[:min(len(all), s.width)]
}

// scoreNextWords returns the open hypotheses with each next word, but for
// some that cannot be in the beam. It adds those that end to the finished.
func (s *beamSearch) scoreNextWords(ctx context.Context) (longer []openHypothesis, err error) {
	prefixes := make([][]string, len(s.open))
	next := make([][]NextWord, len(s.open))
	for i, h := range s.open {
		prefixes[i] = h.prefix.words
		next[i], err = h.prefix.Next(ctx)
		if err != nil {
			return nil, err
		}
	}
	scores, err := s.score(ctx, prefixes, next)
	if err != nil {
		return nil, err
	}
	if err := checkScores(scores, next); err != nil {
		return nil, err
	}
	floor := semiring.Zero()
	for i, h := range s.open {
		// A wide beam has millions of next words, too many to keep until all are scored.
		if len(longer)/2 >= s.width {
			longer = s.narrow(longer)
			floor = longer[s.width-1].estimate
		}
		for j, way := range next[i] {
			scored := h.scored + scores[i][j]
			switch {
			case semiring.IsZero(scored):
			case way.End:
				s.finished = append(s.finished, Hypothesis{Words: prefixes[i], Score: way.Score + scored, ScorerScore: scored})
			case way.Score+scored > floor:
				extended := openHypothesis{prefix: h.prefix, word: way.Word, scored: scored, estimate: way.Score + scored}
				longer = append(longer, extended)
			}
		}
	}
	return longer, nil
}

func checkScores(scores [][]float64, next [][]NextWord) error {
	if len(scores) != len(next) {
		return fmt.Errorf("the scorer returned %d rows for %d prefixes", len(scores), len(next))
	}
	for i, row := range scores {
		if len(row) != len(next[i]) {
			return fmt.Errorf("the scorer returned %d scores for the %d next words of prefix %d", len(row), len(next[i]), i)
		}
		for _, score := range row {
			if math.IsNaN(score) || math.IsInf(score, 1) {
				return fmt.Errorf("the scorer returned %v for a word after prefix %d", score, i)
			}
		}
	}
	return nil
}
