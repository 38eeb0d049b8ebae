package cfg

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Total returns the log of the summed weights of all parses of all paths, as
// the forest of [Parser.Intersect] would, but without building it where it can.
// On a large lattice, parses that together have less than 1e-10 of the total may be left out.
func (p *Parser) Total(ctx context.Context, l *lattice.Lattice, algorithm Algorithm) (total float64, err error) {
	defer budget.Recover(&err)
	c := p.open(ctx, l)
	defer p.close(c)
	switch c.chooseMethod(ctx, algorithm) {
	case alreadyParsed:
		return c.builder.Finish(c.root).Total(ctx)
	case denseParser:
		if paths := c.listedPaths(); paths != nil {
			return sumOf(c.totalsOfPaths(ctx, paths, algorithm)), nil
		}
		if p.blocks() != nil {
			if total, ok := p.blocks().Total(c.meter, c.input); ok {
				return total, nil
			}
		}
		if summer, rules := p.summer(); summer != nil {
			if total, ok := summer.Total(c.meter, c.input); ok {
				return semiring.Log.Plus(total, c.emptyPaths(rules)), nil
			}
		}
	}
	return c.parse(algorithm).Total(ctx)
}

// totalsOfPaths returns the total of each result of listedPaths, and last that of the path without arcs.
func (c *chart) totalsOfPaths(ctx context.Context, paths []path, algorithm Algorithm) []float64 {
	totals := semiring.Zeros(len(paths) + 1)
	for i, p := range append(paths, nil) {
		if words, score := p.sentence(c.input.Lattice); !semiring.IsZero(score) {
			c.meter.Spend(len(words) * len(words))
			totals[i] = score + budget.Must(c.Total(ctx, lattice.FromWords(words), algorithm))
		}
	}
	return totals
}

func sumOf(scores []float64) float64 {
	sum := semiring.Zero()
	for _, score := range scores {
		sum = semiring.Log.Plus(sum, score)
	}
	return sum
}
