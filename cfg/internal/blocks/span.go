package blocks

import (
	"slices"

	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
)

// split is the cells of the two parts of a span.
type split struct {
	left, right *cell
	factor      float64
}

// span is a cell that is being worked on.
type span struct {
	*cell
	from, to int32
	splits   [families][]split
	// below has the values without unary rules on top, in the order of parents.
	below []float64
	// operands are the splits that one section can use, and mirror the outside values of the same cells.
	operands, mirror []kernel.Split
}

// plain is the family without tags. All cells have phrases, so it has every split.
const plain = phrase*kinds + phrase

// begin turns to a span, and lists its splits for the plain family.
func (c *chart) begin(s *span, from, to int32) {
	s.cell = c.at(from, to)
	s.from = from
	s.to = to
	for family := range s.splits {
		s.splits[family] = s.splits[family][:0]
	}
	for at := from + 1; at < to; at++ {
		if left := c.at(from, at); left.values != nil && c.at(at, to).values != nil {
			s.splits[plain] = append(s.splits[plain], split{left: left, right: c.at(at, to)})
		}
	}
	c.work += int(to - from)
}

// scaleSplits sets the factors that bring the products of the splits to the scale
// of the cell, and hands the splits that have words to their other families.
func (s *span) scaleSplits(n numbers) {
	for i := range s.splits[plain] {
		parts := &s.splits[plain][i]
		parts.factor = n.of(parts.left.scale + parts.right.scale - s.scale)
		for left := range parts.left.kinds() {
			for right := range parts.right.kinds() {
				if family := familyOf(left, right); family != plain {
					s.splits[family] = append(s.splits[family], *parts)
				}
			}
		}
	}
}

// hasOnePath counts the paths over the span by their first arc.
func (s *span) hasOnePath() bool {
	firsts := s.splits[familyOf(tag, phrase)]
	if len(firsts) == 0 {
		return len(s.arcs) == 1
	}
	return len(s.arcs) == 0 && len(firsts) == 1 && len(firsts[0].left.arcs) == 1 && firsts[0].right.onePath
}

// eachSection visits each section with those spans of a batch that it can apply to, their operands
// found, a group at a time. Its matrix is then read from memory once, and after that from the nearest cache.
func (c *chart) eachSection(batch []span, rules *matrices, visit func([]*span, *section, *kernel.Matrix)) {
	for family, sections := range c.sections {
		if !slices.ContainsFunc(batch, func(s span) bool { return len(s.splits[family]) > 0 }) {
			continue
		}
		for index := range sections {
			// The plain sections all have the same operands.
			if family != plain || index == 0 {
				c.findActive(batch, family, sections[index].block)
			}
			for group := range slices.Chunk(c.active, kernel.GroupSize) {
				visit(group, &sections[index], &rules.binary[family][index])
			}
		}
	}
}

func (c *chart) findActive(batch []span, family, block int) {
	c.active = c.active[:0]
	for i := range batch {
		s := &batch[i]
		s.findOperands(family, block)
		if len(s.operands) > 0 {
			c.active = append(c.active, s)
		}
	}
}

// apply multiplies the first so many members of c.group by a matrix.
func (c *chart) apply(members int, m *kernel.Matrix) {
	c.work += members * len(m.From)
	if members == kernel.GroupSize {
		c.kernels.ApplyGroup(&c.group, m)
		return
	}
	for i := range members {
		c.kernels.Apply(c.group.Dst[i], c.group.X[i], m)
	}
}

func (s *span) findOperands(family, block int) {
	s.operands = s.operands[:0]
	s.mirror = s.mirror[:0]
	for _, parts := range s.splits[family] {
		wide, narrow := parts.right, parts.left
		if wideOnLeft(family) {
			wide, narrow = narrow, wide
		}
		if family != plain && !wide.tags.Has(int32(block/kernel.Block)) {
			continue
		}
		s.operands = append(s.operands, kernel.Split{Wide: wide.values, Narrow: narrow.values, Factor: parts.factor})
		if wide.outside != nil {
			s.mirror = append(s.mirror, kernel.Split{Wide: wide.outside, Narrow: narrow.outside})
		}
	}
}
