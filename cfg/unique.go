package cfg

import (
	"context"
	"errors"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/exclude"
	"github.com/espalier/espalier/lattice"
)

// A margin wide enough for many sentences holds a vast number of poor parses of the
// first few. So distinct sentences are found in rounds: once the forest grows
// large, those that are sure are set aside and taken out of the input.

// round is what one call of widen found of the distinct sentences.
type round struct {
	// mostEdges is the size of forest that ends the round.
	mostEdges int
	// sure, unless empty, is the best few, and says that the round ended before it had all.
	sure []*forest.Derivation
}

// newRound weighs a larger forest against the further passes over l that another round takes.
func newRound(l *lattice.Lattice) *round {
	const fewestEdges, spansPerEdge = 3000, 16
	return &round{mostEdges: max(fewestEdges, l.NumStates()*l.NumStates()/spansPerEdge)}
}

// endsAt reports whether the round is to end with a forest, whose best are right down to some score.
func (r *round) endsAt(f *forest.Forest, best []*forest.Derivation, sure float64) bool {
	if r == nil || f.NumEdges() < r.mostEdges {
		return false
	}
	for _, d := range best {
		if d.Score() >= sure {
			r.sure = append(r.sure, d)
		}
	}
	return len(r.sure) > 0
}

// growth returns the factor for the next margin. A forest's size is exponential in it.
func (r *round) growth(f *forest.Forest) float64 {
	const nearlyFull, gently = 8, 1.4
	if r != nil && f.NumEdges()*nearlyFull > r.mostEdges {
		return gently
	}
	return 2
}

// spelled returns f with the words that tell its sentences apart.
func (s Search) spelled(f *forest.Forest) *forest.Forest {
	if s.Spellings == nil {
		return f
	}
	return f.WithWords(s.Spellings)
}

// nearInRounds is Near for several distinct sentences.
func (p *Parser) nearInRounds(ctx context.Context, l *lattice.Lattice, s Search) (*forest.Forest, int, error) {
	if s.Spellings == nil {
		s.Spellings = l.Words
	}
	l = l.Trim()
	s.round = newRound(l)
	f, items, err := p.near(ctx, l, s)
	if len(s.round.sure) == 0 {
		return f, items, err
	}
	listed := forest.NewBuilder(l.Words, f.Names())
	root := listed.Node(forest.Hidden)
	best := s.round.sure[0].Score()
	var sentences [][]int32
	for len(s.round.sure) > 0 && err == nil {
		for _, d := range s.round.sure {
			listed.Edge(root, forest.Weight{}, copyDerivation(listed, d))
			sentences = append(sentences, d.WordIndices())
		}
		s.K -= len(s.round.sure)
		s.round = newRound(l)
		f = nil
		err = budget.Try(func() {
			rest := exclude.Sentences(budget.NewMeter(ctx), l, s.Spellings, sentences)
			var more int
			var failure error
			f, more, failure = p.near(ctx, rest, s)
			items += more
			budget.Check(failure)
		})
	}
	if err != nil && !budget.Exceeded(err, budget.Work) {
		return nil, items, err
	}
	if err != nil {
		err = &budget.UnprovedError{Limit: err, Bound: best}
	}
	if f != nil {
		last, failure := s.spelled(f).KBest(budget.WithoutWork(ctx), s.K, true)
		err = errors.Join(failure, err)
		for _, d := range last {
			listed.Edge(root, forest.Weight{}, copyDerivation(listed, d))
		}
	}
	return listed.Finish(root), items, err
}

// copyDerivation adds the nodes of a derivation to a forest, and returns the first.
func copyDerivation(b *forest.Builder, d *forest.Derivation) forest.Symbol {
	f := d.Forest
	var done, children []forest.Symbol // backwards, so that a node's first child is the last done
	for i := len(d.Steps) - 1; i >= 0; i-- {
		step := d.Steps[i]
		children = append(children[:0], f.Children(step.Edge)...)
		for j, child := range children {
			if child.IsNode() {
				children[j], done = done[len(done)-1], done[:len(done)-1]
			}
		}
		node := b.Node(f.Label(step.Node))
		b.TaggedEdge(node, f.Weight(step.Edge), f.Tag(step.Edge), children...)
		done = append(done, node)
	}
	return done[0]
}
