package nonrec

import (
	"context"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/nonrec/internal/rewrite"
)

// CountSegments returns the number of segments that rules (1) to (4) derive
// from f for a grammar that has all its words, without building them. It is
// infinite for a forest that is recursive or uses adjunction. A count too large
// for [CKY] to accept may be an overestimate.
func CountSegments(f *forest.Forest) float64 {
	if validateCandidates(f) != nil {
		return math.Inf(1)
	}
	p := newPDA(normalizeInput(f, func(int32) bool { return true }))
	return p.countSegments(p.singleWords(budget.NewMeter(context.Background()), rewrite.FirstIndices(f.Words())))
}

// countSegments counts the chains of pops and pushes that extend each level segment.
func (p *pda) countSegments(words *singleWords) float64 {
	pops, pushes := make([]float64, p.input.NumNodes()), make([]float64, p.input.NumNodes())
	total := 0.0
	for x := int32(len(p.symbols)) - 1; x >= 0; x-- {
		head, next := p.symbols[x].head, p.symbols[x].next
		if next == noNode {
			continue
		}
		var popChains, pushChains float64
		if !p.ends(x + 1) {
			popChains = pops[head]
		}
		if !p.begins(x) {
			pushChains = pushes[head]
		}
		if next.IsNode() {
			pops[next] += 1 + popChains
			pushes[next] += 1 + pushChains
		}
		chains := 1.0
		if p.begins(x) || p.ends(x+1) {
			chains += popChains + pushChains
		}
		if count := words.count(next); count > 0 {
			total += chains * float64(count)
		}
	}
	return total
}
