package metadet

import (
	"slices"

	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
)

// findShape fills in finals, accepts and normal.
func (p *part) findShape() {
	for x, s := range p.symbols {
		if s.final {
			p.finals = append(p.finals, int32(x))
		}
	}
	p.accepts = graph.Collect(len(p.symbols), func(add func(list, item int32)) {
		for _, t := range p.pushes {
			add(t.pushed, t.top)
		}
		for _, t := range p.pops {
			add(t.result, t.under)
		}
	}).Reach(p.finals...)
	// The machine is reduced, so a final symbol that can be popped has been pushed.
	p.normal = !slices.ContainsFunc(p.finals, p.pushesOn) &&
		!slices.ContainsFunc(p.pushes, func(t push) bool { return p.accepts[t.pushed] })
}

// prefixFree is Construction 1. It adds an upper state for each symbol that can
// stay on the machine's stack until it accepts, leads the final ones to the
// state after, and returns the first. Only machines B and C that can be of use
// are made, and they share the transitions of p.
func (c *compiler) prefixFree(p *part, after int32) int32 {
	first, isNew := c.opened.Insert(table.Key(p.offset, after), int32(len(c.symbols)))
	if !isNew {
		return first
	}
	states := map[int32]int32{}
	var open []int32
	stateOf := func(x int32) int32 {
		if _, seen := states[x]; !seen {
			states[x] = c.addSymbol(stackSymbol{phrase: p.symbols[x].phrase, upper: true, inside: true})
			open = append(open, x)
		}
		return states[x]
	}
	stateOf(p.initial)
	for i := 0; i < len(open); i++ {
		x := open[i]
		from := states[open[i]]
		arcs := 0
		p.eachPush(x, func(t push) {
			c.meter.Spend(1)
			if p.accepts[t.pushed] {
				c.addArc(from, arcs, t.word, stateOf(t.pushed), t.action) // B(x, pushed)
				arcs++
			}
		})
		if p.symbols[x].final {
			c.addArc(from, arcs, noWord, after, action{}).ends = p.label
		}
		results := map[int32]bool{}
		for _, j := range p.popsOf.At(x) {
			c.meter.Spend(1)
			if y := p.pops[j].result; p.accepts[y] && !results[y] {
				results[y] = true
				c.addPop(from, c.out(p, y), stateOf(y), action{}) // C(x, y)
			}
		}
		if len(results) > 0 {
			c.addPush(from, noWord, c.in(p, x), action{})
		}
	}
	return first
}

// in returns the initial symbol of the machines C(x, y), for every y.
func (c *compiler) in(p *part, x int32) int32 {
	if p.in[x] != none {
		return p.in[x]
	}
	p.in[x] = c.addSymbol(plainSymbol())
	p.eachPush(x, func(t push) { c.addPush(p.in[x], t.word, p.offset+t.pushed, t.action) })
	for _, j := range p.popsOf.At(x) {
		if t := p.pops[j]; p.accepts[t.result] {
			c.addPop(p.in[x], p.offset+t.top, c.out(p, t.result), t.action)
		}
	}
	return p.in[x]
}

// out returns the final symbol of the machines C(x, y), for every x.
func (c *compiler) out(p *part, y int32) int32 {
	if p.out[y] == none {
		p.out[y] = c.addSymbol(plainSymbol())
	}
	return p.out[y]
}
