package blocks

import (
	"math"

	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// Uses receives how often a parse is expected to use each part of an input. Either function may be nil.
type Uses struct {
	Step   func(id int32, uses float64)
	Phrase func(nonterminal, from, to int32, uses float64)
	// Least is the most uses that a phrase may have, and not be reported.
	Least float64
	// Slack lets the pass leave out spans whose posteriors sum to no more. A parse that is
	// then missed has one of those spans, so no more than that share of the parses is.
	Slack float64
}

// Expect is [Grammar.Total], and then an outside pass that reports to uses if the sum stands.
func (g *Grammar) Expect(meter *budget.Meter, in *scan.Input, uses Uses) (total float64, ok bool) {
	if g.sum() == nil {
		return 0, false
	}
	c := g.open(meter, in, semiring.Log, g.sum())
	defer c.close()
	total, ok = c.total(in)
	if ok && !semiring.IsZero(total) {
		c.spreadAll(total, uses)
	}
	return total, ok
}

// spreadAll is the inside pass transposed. An outside value is the derivative of the log of
// the total by the value in its slot, so that the two multiply to the expected uses.
func (c *chart) spreadAll(total float64, uses Uses) {
	for _, row := range c.cells {
		for i := range row {
			if row[i].values != nil {
				row[i].outside = c.allocate(len(row[i].values))
			}
		}
	}
	n := int32(len(c.final))
	for to := int32(1); to < n; to++ {
		if whole := c.at(0, to); c.value(whole, c.start) > 0 {
			whole.outside[c.start] = math.Exp(whole.scale + c.final[to] - total)
		}
	}
	// One span may take this share of the slack that is left. Posteriors are spread over
	// so many orders of magnitude that few come near it, and the slack lasts.
	const share = 1.0 / 64
	slack := uses.Slack
	for first := int32(0); first < n; first += bandRows {
		for length := n - 1 - first; length > 0; length-- {
			size := 0
			for from := first; from < min(first+bandRows, n-length); from++ {
				if posterior := c.at(from, from+length).keepUsed(); posterior <= share*slack {
					slack -= posterior
					continue
				}
				c.begin(&c.batch[size], from, from+length)
				size++
			}
			c.spreadBatch(c.batch[:size], uses)
			c.spend()
		}
	}
}

func (c *chart) spreadBatch(batch []span, uses Uses) {
	down := c.down()
	for i := range batch {
		s := &batch[i]
		c.downChains(s, down)
		c.report(s, uses)
		s.scaleSplits(c.numbers)
	}
	c.eachSection(batch, down, func(group []*span, section *section, rules *kernel.Matrix) {
		for i, s := range group {
			clear(c.pairs[i][:len(section.partners)*kernel.Block])
			c.group.Dst[i] = c.pairs[i]
			c.group.X[i] = s.below
		}
		c.apply(len(group), rules)
		for i, s := range group {
			c.spread(c.pairs[i], section.partners, s.operands, s.mirror, section.block)
			c.work += 2 * len(section.partners) * len(s.operands)
		}
	})
}

// keepUsed returns the uses of a cell's topmost symbols. It clears the outside value of
// a symbol that is not there: only the inside value keeps that from growing without bound.
func (c *cell) keepUsed() (uses float64) {
	for slot, inside := range c.values {
		if inside == 0 {
			c.outside[slot] = 0
		}
		uses += inside * c.outside[slot]
	}
	return uses
}

// downChains gives each symbol's outside value the unary chains above it.
func (c *chart) downChains(s *span, down *matrices) {
	s.below = s.below[:len(s.values)]
	clear(s.below[:c.phrases])
	copy(s.below[c.phrases:], s.outside[c.phrases:])
	for kind := range s.kinds() {
		c.kernels.Apply(s.below, s.outside, &down.chains[kind])
		c.work += len(down.chains[kind].From)
	}
}

func (c *chart) report(s *span, uses Uses) {
	if uses.Phrase != nil {
		for slot, inside := range s.values {
			if expected := inside * s.below[c.asParent[slot]]; expected > uses.Least {
				uses.Phrase(c.nonterminals[slot], s.from, s.to, expected)
			}
		}
	}
	if uses.Step == nil {
		return
	}
	for _, a := range s.arcs {
		expected := 0.0
		for _, i := range c.readings.At(a.Terminal) {
			r := c.lexical[i]
			expected += s.below[c.asParent[r.slot]] * math.Exp(a.score+r.score-s.scale)
		}
		uses.Step(a.ID, expected)
	}
}
