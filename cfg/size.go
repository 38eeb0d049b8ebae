package cfg

import (
	"fmt"

	"github.com/espalier/espalier/internal/engine/budget"
)

const (
	// largeForest is where a forest's final size is looked into, in edges. It takes
	// about a second to get there, and the look adds little to the time for the rest.
	largeForest = 1 << 22
	// mostEdges is about ten gigabytes.
	mostEdges = 1 << 27
	// bytesPerEdge counts the builder's copy, the forest's, and the tables between them.
	bytesPerEdge = 64
)

// refuseHugeForest stops a chart whose whole forest is sure to be too large. The
// dense parser counts edges far faster than they are built.
func (c *chart) refuseHugeForest() {
	if c.goal != forestGoal || c.region != nil || !c.suitsDense(CKY) {
		return
	}
	summer, _ := c.summer()
	if summer == nil {
		return
	}
	built := int64(c.builder.NumEdges())
	var refusal error
	check := func(edges int64) {
		const message = "the whole forest has more than %d million edges, %s; prune the input with Options.Beam"
		if edges > mostEdges {
			refusal = budget.TooLarge(fmt.Sprintf(message, mostEdges/1_000_000, "which is the limit"))
		} else if budget.Try(func() { c.meter.Reserve(max(1, edges-built) * bytesPerEdge) }) != nil {
			reason := fmt.Sprintf(message, edges/1_000_000, "too many for Options.MaxMemory")
			refusal = &budget.Error{Kind: budget.Memory, Message: reason}
		}
		budget.Check(refusal)
	}
	// A count that stops for any other reason proves nothing. The chart may be linear where the dense parser is cubic.
	_ = budget.Try(func() { summer.CountJoins(c.meter.Aside(budget.Census), c.input, check) })
	budget.Check(refusal)
}
