package dense

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// CountJoins counts the ways in which some parse of an acyclic input joins the beginning of
// a rule to its next symbol, each of which takes an edge in a forest. It shows the count
// so far to report every now and then, which stops the computation once it knows enough.
// Parts of the input are counted first, so a huge count is soon known to be large.
func (s *Summer) CountJoins(meter *budget.Meter, steps *scan.Input, report func(atLeast int64)) {
	const (
		firstSize = 64      // positions
		interval  = 1 << 22 // joins between two reports
	)
	c := s.open(meter, steps)
	if c == nil {
		return
	}
	for size := firstSize; ; size += size / 2 {
		arcs := c.likeliest(size)
		c.run(arcs, semiring.Zero())
		var joins, reported int64
		o := newOutside(c, s.newUses(steps))
		o.negligible = 0
		o.census = func(left, outside []float64) {
			for slot, weight := range outside {
				if weight*left[slot] > 0 {
					joins++
				}
			}
			c.work += len(outside)
			if joins > reported+interval {
				reported = joins
				report(joins)
			}
		}
		o.run()
		if len(arcs) == len(c.in.arcs) {
			c.close()
			return
		}
	}
}
