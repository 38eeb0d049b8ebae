package cfg

import (
	"math"

	"github.com/espalier/espalier/semiring"
)

// TotalBound says that the total of a sentence's parses is at most constant plus
// a score for each of its words. Of the bounds that it knows, it returns the one
// to which looseness gives the least, or nil scores if it knows none.
func (p *Parser) TotalBound(words []string, looseness func([]float64) float64) (scores []float64, constant float64) {
	summer, rules := p.summer()
	if summer == nil {
		return nil, 0
	}
	least := math.Inf(1)
	for _, bound := range summer.Ceilings() {
		own := semiring.Zeros(len(words))
		for i, word := range words {
			if index := p.words.Lookup(word); index >= 0 {
				own[i] = bound.Word[index]
			}
		}
		if loose := bound.Constant + looseness(own); loose < least {
			least = loose
			scores = own
			constant = max(bound.Constant, rules.emptySentence())
		}
	}
	return scores, constant
}
