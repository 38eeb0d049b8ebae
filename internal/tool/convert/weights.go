package convert

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

var errDiverges = errors.New("the total weight is infinite, so no scale makes it 1; " +
	"for a grammar, Options.Normalize with Options.To=cfg scales each nonterminal by itself")

// push divides the weight of every derivation by their total, in such a way
// that the edges of each node sum to 1. It also returns the log of that total.
func push(ctx context.Context, f *forest.Forest) (pushed *forest.Forest, total float64, err error) {
	if f.Empty() {
		return f, semiring.Zero(), nil
	}
	inside, err := f.Inside(ctx, semiring.Log)
	if err != nil {
		return nil, 0, err
	}
	total = inside[f.Root()]
	if math.IsInf(total, 1) {
		return nil, 0, errDiverges
	}
	scores := make([]float64, f.NumEdges())
	for node := range forest.Symbol(f.NumNodes()) {
		for edge, end := f.Edges(node); edge < end; edge++ {
			scores[edge] = f.Weight(edge).Score() - inside[node]
			for _, child := range f.Children(edge) {
				if child.IsNode() {
					scores[edge] += inside[child]
				}
			}
		}
	}
	return f.Reweight(func(edge int32) forest.Weight { return forest.Weight{Input: scores[edge]} }), total, nil
}

// normalizeLattice divides the weight of every path by their total.
func normalizeLattice(ctx context.Context, l *lattice.Lattice) (*lattice.Lattice, error) {
	total, err := l.Forest().Total(ctx)
	switch {
	case err != nil || semiring.IsZero(total):
		return l, err
	case math.IsInf(total, 1):
		return nil, errDiverges
	}
	normal := *l
	normal.Final = slices.Clone(l.Final)
	for state := range normal.Final {
		normal.Final[state] -= total
	}
	return &normal, nil
}

// Tolerances for [SumsToOne].
const (
	// Rounding is what arithmetic and a file's last digits can add up to.
	Rounding = 1e-9
	// nltkTolerance is PCFG.EPSILON.
	nltkTolerance = 0.01
)

// SumsToOne reports whether the weights of each nonterminal that has rules do.
func SumsToOne(g *cfg.Grammar, tolerance float64) bool {
	sums := make([]float64, len(g.Names))
	for _, rule := range g.Rules {
		sums[rule.LHS] += math.Exp(rule.Score)
	}
	return !slices.ContainsFunc(g.Rules, func(rule cfg.Rule) bool {
		return math.Abs(sums[rule.LHS]-1) >= tolerance || rule.Score > Rounding
	})
}

func isWeighted(g *cfg.Grammar) bool {
	return slices.ContainsFunc(g.Rules, func(rule cfg.Rule) bool { return rule.Score != 0 })
}
