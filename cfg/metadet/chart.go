package metadet

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/table"
)

// chart tabulates all runs of a PDA on a lattice, on demand, and remembers how
// each entry was made. It has Construction 2 built in: a place on the stack is
// never tracked from where it began, only towards where it ends. So on a string
// each node below the upper level has at most one link, one hop and one end.
//
// Entries are chained into lists through their next fields.
type chart struct {
	*pda
	in    *scan.Input // nil stands for one position, where any word can be read
	meter *budget.Meter

	nodes []node
	links []link
	hops  []hop
	ends  []end
	joins int // the work of finding the ends

	firstAt        []int32     // the first few nodes of each position
	nodeAt, endsAt table.Table // all that such short cuts do not find
	expanded       int32
	completed      int32
}

// node is a symbol on top of the stack at a position.
type node struct {
	symbol, position int32
	nextAt           int32
	links, ends      int32 // the links that lead to it, and its ends
	hopsIn, hopsOut  int32
}

// link is a push, from the node under to the node on top.
type link struct{ from, to, step, push, next int32 }

// hop is a push, a run on top of it, and the pop that replaces one node with another.
type hop struct{ link, end, pop, to, nextIn, nextOut int32 }

// end says that hops lead from a node to the node last, whose symbol is in POP.
type end struct{ from, last, next int32 }

// chained is how many nodes of a position are searched before the hash table,
// which would miss the cache on every word of a long input.
const chained = 12

func newChart(meter *budget.Meter, p *pda, in *scan.Input) *chart {
	positions := 1
	if in != nil {
		positions = in.NumPositions()
	}
	return &chart{pda: p, in: in, meter: meter, firstAt: slices.Repeat([]int32{none}, positions)}
}

// run finds all that follows from symbol being on top at position 0.
func (c *chart) run(symbol int32) *chart {
	c.node(symbol, 0)
	for {
		switch {
		case int(c.completed) < len(c.ends):
			c.completed++
			c.complete(c.completed - 1)
		case int(c.expanded) < len(c.nodes):
			c.expanded++
			c.expand(c.expanded - 1)
		default:
			return c
		}
	}
}

func (c *chart) symbolOf(v int32) stackSymbol { return c.symbols[c.nodes[v].symbol] }

func (c *chart) node(symbol, position int32) int32 {
	length := 0
	for v := c.firstAt[position]; v != none; v = c.nodes[v].nextAt {
		if c.nodes[v].symbol == symbol {
			return v
		}
		length++
	}
	v, next := int32(len(c.nodes)), c.firstAt[position]
	if length < chained {
		c.firstAt[position] = v
	} else if old, isNew := c.nodeAt.Insert(table.Key(symbol, position), v); !isNew {
		return old
	}
	c.nodes = grow.Append(c.nodes, node{
		symbol:   symbol,
		position: position,
		nextAt:   next,
		links:    none,
		ends:     none,
		hopsIn:   none,
		hopsOut:  none,
	})
	return v
}

// expand is the push step.
func (c *chart) expand(v int32) {
	x, position := c.nodes[v].symbol, c.nodes[v].position
	if !c.pushesOn(x) && !c.symbols[x].upper {
		c.addEnd(v, v)
	}
	for _, i := range c.notReading.At(x) {
		c.addLink(v, none, i, position)
	}
	switch reading := c.reading.At(x); {
	case c.in == nil:
		for _, i := range reading {
			c.addLink(v, none, i, position)
		}
	case len(reading) < len(c.in.From(position)):
		c.meter.Spend(len(reading))
		for _, i := range reading {
			for _, step := range c.in.Reading(position, c.pushes[i].word) {
				c.addLink(v, step.ID, i, step.To)
			}
		}
	default:
		c.meter.Spend(len(c.in.From(position)))
		for _, step := range c.in.From(position) {
			if i := c.pushOn(x, step.Terminal); i != none {
				c.addLink(v, step.ID, i, step.To)
			}
		}
	}
}

func (c *chart) addLink(from, step, push, position int32) {
	c.meter.Spend(1)
	l, to := int32(len(c.links)), c.node(c.pushes[push].pushed, position)
	c.links = grow.Append(c.links, link{from: from, to: to, step: step, push: push, next: c.nodes[to].links})
	c.nodes[to].links = l
	for e := c.nodes[to].ends; e != none; e = c.ends[e].next {
		if e < c.completed { // complete will see to the others
			c.addHop(l, e)
		}
	}
}

// complete passes an end back along the hops to its node, as the barred symbols
// of Construction 2 do, and to the nodes under it.
func (c *chart) complete(e int32) {
	v, last := c.ends[e].from, c.ends[e].last
	for h := c.nodes[v].hopsIn; h != none; h = c.hops[h].nextIn {
		c.addEnd(c.source(h), last)
	}
	for l := c.nodes[v].links; l != none; l = c.links[l].next {
		c.addHop(l, e)
	}
}

func (c *chart) source(h int32) int32 { return c.links[c.hops[h].link].from }

// addHop is the pop step.
func (c *chart) addHop(l, e int32) {
	c.meter.Spend(1)
	from, last := c.links[l].from, c.nodes[c.ends[e].last]
	pop := c.popOf(c.nodes[from].symbol, last.symbol)
	if pop == none {
		return
	}
	h, to := int32(len(c.hops)), c.node(c.pops[pop].result, last.position)
	c.hops = grow.Append(c.hops, hop{
		link:    l,
		end:     e,
		pop:     pop,
		to:      to,
		nextIn:  c.nodes[to].hopsIn,
		nextOut: c.nodes[from].hopsOut,
	})
	c.nodes[to].hopsIn, c.nodes[from].hopsOut = h, h
	for e := c.nodes[to].ends; e != none; e = c.ends[e].next {
		if e < c.completed {
			c.addEnd(from, c.ends[e].last)
		}
	}
}

// addEnd hashes all but the first end of a node, which stays at the head of its list.
func (c *chart) addEnd(from, last int32) {
	c.meter.Spend(1)
	c.joins++
	e, first := int32(len(c.ends)), c.nodes[from].ends
	if first == none {
		c.ends, c.nodes[from].ends = grow.Append(c.ends, end{from: from, last: last, next: none}), e
		return
	}
	if c.ends[first].last == last {
		return
	}
	if _, isNew := c.endsAt.Insert(table.Key(from, last), e); isNew {
		c.ends = grow.Append(c.ends, end{from: from, last: last, next: c.ends[first].next})
		c.ends[first].next = e
	}
}

// findEnd returns the end of from at last, or none.
func (c *chart) findEnd(from, last int32) int32 {
	if first := c.nodes[from].ends; first == none || c.ends[first].last == last {
		return first
	}
	return c.endsAt.Get(table.Key(from, last))
}
