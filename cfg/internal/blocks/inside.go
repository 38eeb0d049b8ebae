package blocks

import (
	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/buffer"
)

// fillAll is the inside pass. It returns the number of cells filled. Rows are taken in
// bands, from the last to the first. A batch is the spans of one length that begin in a
// band: none of them needs another.
func (c *chart) fillAll() (filled int) {
	c.clear()
	n := int32(len(c.final))
	for end := n - 1; end > 0; end -= bandRows {
		first := max(0, end-bandRows)
		for length := int32(1); first+length < n; length++ {
			size := 0
			for from := first; from < min(end, n-length); from++ {
				s := &c.batch[size]
				c.begin(s, from, from+length)
				if len(s.arcs) > 0 || len(s.splits[plain]) > 0 {
					size++
				}
			}
			c.fillBatch(c.batch[:size])
			c.spend()
			filled += size
		}
	}
	return filled
}

func (c *chart) fillBatch(batch []span) {
	for i := range batch {
		s := &batch[i]
		if c.summed {
			s.scale = c.largestScale(s)
		}
		s.scaleSplits(c.numbers)
		s.onePath = s.hasOnePath()
		s.below = s.below[:c.sizeOf(s.cell)]
		buffer.Fill(s.below, c.zero)
		c.readWords(s)
	}
	c.eachSection(batch, c.up, func(group []*span, section *section, rules *kernel.Matrix) {
		for i, s := range group {
			c.kernels.Join(c.pairs[i], section.partners, s.operands, section.block)
			c.work += len(section.partners) * len(s.operands)
			c.group.Dst[i] = s.below
			c.group.X[i] = c.pairs[i]
		}
		c.apply(len(group), rules)
	})
	for i := range batch {
		c.finish(&batch[i])
	}
}

func (c *chart) readWords(s *span) {
	if len(s.arcs) == 0 {
		return
	}
	s.tags = make(bitset.Set, bitset.Words(c.width/kernel.Block))
	for _, a := range s.arcs {
		for _, i := range c.readings.At(a.Terminal) {
			r := c.lexical[i]
			c.merge(&s.below[c.asParent[r.slot]], c.of(a.score+r.score-s.scale))
			s.tags.Add(r.slot / kernel.Block)
		}
		c.work += len(c.readings.At(a.Terminal))
	}
}

// finish applies the unary rules, and stores the cell.
func (c *chart) finish(s *span) {
	if c.roundsUp {
		addToAll(s.below, lostAtMost)
	}
	s.values = c.allocate(len(s.below))
	copy(s.values[c.phrases:], s.below[c.phrases:])
	for kind := range s.kinds() {
		c.kernels.Apply(s.values, s.below, &c.up.chains[kind])
		c.work += len(c.up.chains[kind].From)
	}
	if c.summed {
		c.normalize(s)
	}
}
