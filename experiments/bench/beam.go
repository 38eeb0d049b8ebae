package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
)

// beams counts how often a beam search, with the 5-gram model as its scorer, finds what
// rescoring finds, beside reranking the best sentences for as many calls of the model.
// A call scores the words after one prefix. Nothing here is timed.
func (b *bench) beams() error {
	if !b.only.MatchString("beam search") {
		return nil
	}
	lm, _, err := espalier.LoadLM(b.data("forests/lm5.arpa.gz"))
	if err != nil {
		return err
	}
	widths := []int{10, 100, 1000}
	tallies := make([]beamTally, len(widths))
	paths := b.glob("forests/cfg/*")
	for _, path := range paths {
		trial, err := newBeamTrial(path, lm)
		for i := 0; i < len(widths) && err == nil; i++ {
			err = trial.run(widths[i], &tallies[i])
		}
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	t := table{heading: []string{"beam", "calls a forest", "found by the beam", "found by reranking"}}
	for i, tally := range tallies {
		share := func(n int) string { return fmt.Sprintf("%d of %d", n, len(paths)) }
		t.row(fmt.Sprint(widths[i]), fmt.Sprint(tally.calls/len(paths)), share(tally.byBeam), share(tally.byList))
	}
	return nil
}

// expectedWordScore is about what an n-gram model gives a word. As a word penalty
// that the scorer pays back, it stands in for the words that are not yet scored.
const expectedWordScore = -6

type beamTally struct{ calls, byBeam, byList int }

type beamTrial struct {
	lm    *ngram.Model
	input espalier.Input
	plain *espalier.Parser
	// target is just under the score that rescoring finds.
	target float64
	calls  int
}

func newBeamTrial(path string, lm *ngram.Model) (t *beamTrial, err error) {
	t = &beamTrial{lm: lm}
	for entry := range espalier.OpenInputs(path, format.Options{Ignore: []string{"<s>", "</s>"}}) {
		t.input, err = entry.Load()
	}
	if err != nil {
		return nil, err
	}
	rescorer, err := espalier.NewParser(nil, lm, espalier.Options{})
	if err != nil {
		return nil, err
	}
	result, err := rescorer.Parse(context.Background(), t.input)
	if err != nil {
		return nil, err
	}
	const rounding = 1e-6
	t.target = result.Best[0].Score - rounding
	t.plain, err = espalier.NewParser(nil, nil, espalier.Options{WordPenalty: expectedWordScore})
	return t, err
}

func (t *beamTrial) run(width int, tally *beamTally) error {
	ctx := context.Background()
	start, err := t.plain.Begin(ctx, t.input)
	if err != nil {
		return err
	}
	t.calls = 0
	best, _, err := start.BeamSearch(ctx, width, t.score)
	if err != nil {
		return err
	}
	tally.calls += t.calls
	if best[0].Score >= t.target {
		tally.byBeam++
	}
	found, err := t.rerank(ctx)
	if found {
		tally.byList++
	}
	return err
}

// rerank pays once for a prefix that several sentences share.
func (t *beamTrial) rerank(ctx context.Context) (found bool, err error) {
	list, err := t.input.Forest.KBest(ctx, t.calls, true)
	scored := map[string]bool{}
	for _, d := range list {
		words := d.Words()
		for n := range len(words) + 1 {
			scored[strings.Join(words[:n], " ")] = true
		}
		if len(scored) > t.calls {
			break
		}
		found = found || d.Score()+t.lm.Sentence(words) >= t.target
	}
	return found, err
}

func (t *beamTrial) score(_ context.Context, prefixes [][]string, next [][]espalier.NextWord) ([][]float64, error) {
	t.calls += len(prefixes)
	scores := make([][]float64, len(prefixes))
	for i, prefix := range prefixes {
		state := t.lm.Start()
		for _, word := range prefix {
			_, state = t.lm.Score(state, t.lm.Word(word))
		}
		for _, way := range next[i] {
			score := t.lm.End(state)
			if !way.End {
				score, _ = t.lm.Score(state, t.lm.Word(way.Word))
				score -= expectedWordScore
			}
			scores[i] = append(scores[i], score)
		}
	}
	return scores, nil
}
