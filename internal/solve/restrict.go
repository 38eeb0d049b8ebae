package solve

import (
	"context"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

// Restrict keeps the candidates of a lattice or forest that are exactly the
// given words or, if open is set, that begin with them.
func Restrict(ctx context.Context, in format.Input, words []string, open bool) (_ format.Input, err error) {
	if in.Forest != nil {
		f, err := restrictForest(ctx, in.Forest, words, open)
		return format.Input{Forest: f}, err
	}
	defer budget.Recover(&err)
	paths, _ := repair.PathsReading(budget.NewMeter(ctx), in.Lattice, scan.ArcsFrom(in.Lattice), words, open)
	return format.Input{Lattice: paths.Trim()}, nil
}

// restrictForest parses the words, and anything after them, with the forest as the grammar.
func restrictForest(ctx context.Context, f *forest.Forest, words []string, open bool) (*forest.Forest, error) {
	if f.Empty() {
		return f, nil
	}
	pattern := lattice.FromWords(words)
	if open {
		spellings := symbol.Index(pattern.Words)
		last := int32(len(words))
		added := map[string]bool{}
		for _, word := range f.Words() {
			if !added[word] {
				added[word] = true
				pattern.Arcs = append(pattern.Arcs, lattice.Arc{From: last, To: last, Label: spellings.Intern(word)})
			}
		}
		pattern.Words = spellings.Names
	}
	return derivationsIn(ctx, f, pattern)
}

// derivationsIn returns the derivations of f, once for each path of pattern that has their sentence.
func derivationsIn(ctx context.Context, f *forest.Forest, pattern *lattice.Lattice) (*forest.Forest, error) {
	kept, _, err := cfg.Compile(cfg.FromForest(f)).Intersect(ctx, pattern, cfg.Earley)
	if err != nil {
		return nil, err
	}
	return kept.Reweight(func(edge int32) forest.Weight { return forest.Weight{Input: kept.Weight(edge).Score()} }), nil
}
