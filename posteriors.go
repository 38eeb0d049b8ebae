package espalier

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// Posteriors returns a lattice of the input's words in which each arc has, by
// [lattice.Lattice.Posteriors], the probability that a derivation reads it.
// With a grammar, an arc's score is the log of that probability given its
// state, since a grammar's scores do not belong to single arcs.
func (p *Parser) Posteriors(ctx context.Context, in Input) (*lattice.Lattice, Result, error) {
	j, err := p.run(ctx, in, wantPosteriors)
	return j.input.Lattice, j.Result, err
}

func (j *job) findPosteriors() {
	if f := j.input.Forest; f != nil {
		j.input = Input{Lattice: budget.Must(nonrec.UnfoldMinimal(j.ctx, f, semiring.Log))}
	}
	if j.engine == nil {
		j.Empty = hasNoCandidate(j.input)
		return
	}
	// Each arc gets a word of its own, so that the forest tells which were read.
	l := budget.Must(j.input.Lattice.RemoveEmpty(j.ctx, semiring.Log))
	numbered := &lattice.Lattice{Arcs: slices.Clone(l.Arcs), Final: l.Final}
	for i, arc := range l.Arcs {
		numbered.Words, numbered.Arcs[i].Label = append(numbered.Words, j.grammarWords.reading(l.Words[arc.Label])), int32(i)
	}
	f := j.whole(numbered)
	if j.Empty = f.Empty(); j.Empty {
		return
	}
	uses := make([]float64, len(l.Arcs))
	for edge, marginal := range budget.Must(f.Marginals(j.ctx, semiring.Log)) {
		for _, child := range f.Children(int32(edge)) {
			if child.IsWord() {
				uses[child.WordIndex()] += math.Exp(marginal)
			}
		}
	}
	j.input.Lattice = conditional(l, uses)
}

// conditional scores a trimmed lattice so that its arcs have the given expected uses.
func conditional(l *lattice.Lattice, uses []float64) *lattice.Lattice {
	entering, leaving := make([]float64, l.NumStates()), make([]float64, l.NumStates())
	entering[l.Start] = 1
	for i, arc := range l.Arcs {
		entering[arc.To] += uses[i]
		leaving[arc.From] += uses[i]
	}
	for i, arc := range l.Arcs {
		if l.Arcs[i].Score = semiring.Zero(); uses[i] > 0 && entering[arc.From] > 0 {
			l.Arcs[i].Score = math.Log(uses[i] / entering[arc.From])
		}
	}
	for state := range l.Final {
		// What enters and does not leave ends here, unless it is only rounding.
		ending := 1 - leaving[state]/entering[state]
		if wasFinal := l.IsFinal(int32(state)); wasFinal && ending > 1e-9 {
			l.Final[state] = math.Log(ending)
		} else {
			l.Final[state] = semiring.Zero()
		}
	}
	return l.Trim()
}
