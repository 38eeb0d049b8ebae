package cfg

import (
	"context"
	"slices"

	"github.com/espalier/espalier/lattice"
)

// chooseSearchMethod is chooseMethod for the best parses, which the dense parser
// also finds where single arcs loop, as they do after a prefix and in a gap.
func (c *chart) chooseSearchMethod(ctx context.Context, algorithm Algorithm) method {
	if c.suitsLoops(algorithm) {
		return c.denseUnlessLinear(ctx, algorithm)
	}
	return c.chooseMethod(ctx, algorithm)
}

// suitsLoops reports whether the input has cycles, all of one word that gains nothing, and is worth the dense parser.
func (c *chart) suitsLoops(algorithm Algorithm) bool {
	// Without weights, Earley's algorithm is the quicker on a sentence.
	const longestSentence = 64
	l := c.input.Lattice
	if algorithm == Earley || l.Sorted() || !fitsFloat32(l) {
		return false
	}
	if algorithm != CKY && !c.weighted && c.input.NumPositions() <= longestSentence {
		return false
	}
	share, _, ok := c.Bound()
	return ok && !slices.ContainsFunc(l.Arcs, func(arc lattice.Arc) bool {
		isLoop := arc.To == arc.From
		return arc.To < arc.From || isLoop && (arc.Label == lattice.Empty || arc.Score+share(l.Words[arc.Label]) > 0)
	})
}
