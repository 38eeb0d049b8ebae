package cfg

import (
	"context"
	"sync"

	"github.com/espalier/espalier/cfg/internal/blocks"
	"github.com/espalier/espalier/cfg/internal/dense"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/grow"
)

// compileBlocks returns a function that gives the grammar in blocks, or nil if it has not the shape for that.
func compileBlocks(g *Grammar) func() *blocks.Grammar {
	return sync.OnceValue(func() *blocks.Grammar {
		if !blocks.Suits(g.Rules, len(g.Names)) {
			return nil
		}
		return blocks.New(g.Rules, len(g.Names), len(g.Words), g.Start)
	})
}

// searchBlocks is [Parser.Near] by the block parser. It returns no forest if that cannot do it.
func (c *chart) searchBlocks(ctx context.Context, s Search) (f *forest.Forest, items int, err error) {
	if c.blocks() == nil || c.gainsByPruning() {
		return nil, 0, nil
	}
	best := c.blocks().Open(c.meter, c.input)
	if best == nil {
		return nil, 0, nil
	}
	defer best.Close()
	f, err = widen(ctx, s, best.Score, func(margin float64) *forest.Forest {
		return best.Near(&c.builder, margin, s.floor(), s.Unique)
	})
	if budget.Exceeded(err, budget.Work) {
		err = &budget.UnprovedError{Limit: err, Bound: best.Score()}
	}
	return f, best.Phrases, err
}

// gainsByPruning reports whether the input has so many positions beside those of
// any one path that the dense parser, which drops most of them, is the quicker.
func (c *chart) gainsByPruning() bool {
	const (
		// Cell for cell the block parser is about four times as fast, which pays for twice the positions.
		positionsPerWord = 2
		fewPositions     = 48 // so many take less time than compiling the grammar for the dense parser
	)
	return c.input.NumPositions() > max(fewPositions, positionsPerWord*c.input.LongestPath())
}

// scoreSentence is [dense.Viterbi.Score], by the block parser if there is one.
func (c *chart) scoreSentence(v *dense.Viterbi, sentence *scan.Input) (least, most float64, items int) {
	if c.blocks() != nil {
		if best := c.blocks().Open(c.meter, sentence); best != nil {
			defer best.Close()
			least, most = best.Between()
			return least, most, best.Phrases
		}
	}
	return v.Score(c.meter, sentence)
}

// expectInBlocks reports false if the block parser cannot do it. That does not count rules.
func (c *chart) expectInBlocks(w Wanted) (e Expectations, ok bool) {
	if w.Rules || c.blocks() == nil {
		return Expectations{}, false
	}
	e = c.noExpectations(w)
	steps := make([]float64, len(c.input.Steps))
	uses := blocks.Uses{Step: func(id int32, uses float64) { steps[id] = uses }, Slack: w.Slack / 2}
	if w.Phrases {
		uses.Least = c.leastUses(w)
		uses.Phrase = func(nonterminal, from, to int32, uses float64) {
			phrase := Phrase{Nonterminal: forest.Symbol(nonterminal), From: int(from), To: int(to), Uses: uses}
			e.Phrases = grow.Append(e.Phrases, phrase)
		}
	}
	e.Total, ok = c.blocks().Expect(c.meter, c.input, uses)
	e.Words = c.input.WordUses(steps)
	return e, ok
}

// leastUses is how many a phrase needs to be listed. The others of a span take half of the slack at most.
func (c *chart) leastUses(w Wanted) float64 { return w.Slack / float64(2*len(c.grammar.Names)) }
