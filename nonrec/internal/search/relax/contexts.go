package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
)

// contextChoice says which context a rule is in after each of its tags.
type contextChoice struct {
	runs    table.Table // (run, tag) to the longer run; the empty runs are the negative numbers
	ofRun   []int32     // by run: its context
	groupOf []int32     // by tag: its group, which is also the context of its rare runs
	group   []int32     // by context: the group of the tags that enter it
}

// emptyRun numbers the beginning of a run of tags, before or after a phrase.
func emptyRun(phrase forest.Symbol, after bool) int32 {
	if after {
		return ^(2*int32(phrase) + 1)
	}
	return ^(2 * int32(phrase))
}

// chooseContexts gives the most used runs of tags contexts of their own. The
// others remember only their last tag, and the rarest of very many tags not even that.
func (a *Automaton) chooseContexts(extra int) *contextChoice {
	const mostGroups = 128 // matrices are multiplied in time cubic in the contexts
	tags := len(a.before) + len(a.readings)
	c := &contextChoice{groupOf: make([]int32, tags), group: []int32{-1}}
	var runUse []float64
	var lastTag []int32
	tagUse := make([]float64, tags)
	for _, r := range a.rules {
		run := emptyRun(r.head, false)
		for _, s := range r.body {
			if s.IsNode() {
				run = emptyRun(s, true)
				continue
			}
			var added bool
			run, added = c.runs.Insert(table.Key(run, s.WordIndex()), int32(len(runUse)))
			if added {
				runUse = append(runUse, 0)
				lastTag = append(lastTag, s.WordIndex())
			}
			runUse[run] += r.use
			tagUse[s.WordIndex()] += r.use + math.SmallestNonzeroFloat32
		}
	}
	for _, tag := range mostUsedFirst(tagUse) {
		if tagUse[tag] > 0 && len(c.group) <= mostGroups {
			c.group = append(c.group, int32(len(c.group)))
		}
		c.groupOf[tag] = int32(len(c.group) - 1)
	}
	c.ofRun = make([]int32, len(runUse))
	room := wholeVectors(len(c.group) + extra)
	for _, run := range mostUsedFirst(runUse) {
		c.ofRun[run] = c.groupOf[lastTag[run]]
		if len(c.group) < room {
			c.ofRun[run] = int32(len(c.group))
			c.group = append(c.group, c.groupOf[lastTag[run]])
		}
	}
	return c
}

func mostUsedFirst(use []float64) []int32 {
	order := make([]int32, len(use))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(use[b], use[a]) })
	return order
}

func (c *contextChoice) enteredBy(readings []reading) (entered []entry) {
	for context, group := range c.group {
		best := math.Inf(-1)
		for _, r := range readings {
			if c.groupOf[r.tag] == group {
				best = max(best, r.score)
			}
		}
		if !math.IsInf(best, -1) {
			entered = append(entered, entry{context: int32(context), score: single(best)})
		}
	}
	return entered
}
