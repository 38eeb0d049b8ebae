package nonrec

import (
	"fmt"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/stackTrie"
)

const (
	// maxSegments is a thousand times the most in the paper's Table 1.
	maxSegments = 1 << 24
	// segmentBytes is the size of a segment with its stack and its place in a chart.
	segmentBytes = 160
	// maxChart bounds each table of a chart, and the edges of a result, so that
	// their numbers fit an int32. A chart of this size takes tens of gigabytes.
	maxChart = 1 << 29
	// maxSentence keeps lengths exact in a float64. It takes 53 rules to reach it.
	maxSentence = 1 << 53
	// Only rules such as A -> B B, nested, give sentences this long. If sharing
	// has not finished one within hugeSentenceWork steps, give up.
	hugeSentence     = 1 << 24
	hugeSentenceWork = 1 << 22
)

// admit stops the computation if so many segments would pass a limit.
func (t *segmentTable) admit(segments float64) {
	if segments > maxSegments {
		budget.Stop(budget.TooLarge(fmt.Sprintf("the forest has %.3g segments, more than the limit of %d; "+
			"use Options.Algorithm=auto", segments, maxSegments)))
	}
	if t.longest() == maxSentence {
		budget.Stop(budget.TooLarge("the forest has a sentence of more than the limit of 2^53 words"))
	}
	t.meter.Spend(1 + int(segments) + len(t.symbols))
	t.meter.Reserve(int64(segments) * segmentBytes)
}

// stepsPerUnit is how many steps of a search or of a scan over rules cost one unit of work.
const stepsPerUnit = 4

// chargeSearches spends the work of the latest searches of an index.
func (t *segmentTable) chargeSearches(index *stackTrie.Index) {
	t.meter.Spend(1 + index.TakeSteps()/stepsPerUnit)
	if t.meter.Spent() > hugeSentenceWork && t.longest() > hugeSentence {
		budget.Stop(budget.TooLarge(fmt.Sprintf(
			"the forest has a sentence of %.3g words, and parsing it needs more than the limit of %d steps",
			float64(t.longest()), hugeSentenceWork)))
	}
}

// nextInChart returns the number that the next entry of a table gets.
func nextInChart[Entry any](entries []Entry) int32 {
	checkChartSize(len(entries))
	return int32(len(entries))
}

func checkChartSize(entries int) {
	if entries >= maxChart {
		budget.Stop(budget.TooLarge("the chart has more than the limit of 2^29 entries"))
	}
}
