package metadet

import (
	"encoding/binary"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
)

// acceptingOnce returns a PDA for the same language that passes one final
// symbol at most between two words. Symbol x becomes 2x, and 2x+1 when a final
// symbol has been on top since the last word.
func (p *pda) acceptingOnce() *pda {
	q := &pda{}
	for _, s := range p.symbols {
		q.symbols = append(q.symbols, s, plainSymbol())
	}
	after := func(top, passed int32) int32 {
		if p.symbols[top].final {
			return 1
		}
		return passed
	}
	for passed := range int32(2) {
		for _, t := range p.pushes {
			pushed := 2 * t.pushed
			if t.word == noWord {
				pushed += after(t.top, passed)
			}
			q.addPush(2*t.top+passed, t.word, pushed, t.action)
		}
		for _, t := range p.pops {
			for under := range int32(2) {
				q.addPop(2*t.under+under, 2*t.top+passed, 2*t.result+after(t.top, passed), t.action)
			}
		}
	}
	return q.index()
}

// reducer builds the PDA that has only those runs of another which can still
// be accepted. That gives it the correct-prefix property and removes every
// endless run. Whether a run can go on depends on the stack below, so each new
// symbol is an old one with the ends that are of use to what lies under it.
type reducer struct {
	*chart         // of the old PDA on all inputs: a node is a symbol that can be reached
	accepts []bool // by node: whether it can accept whatever is under it
	linksOf graph.Groups
	result  pda
	numbers map[string]int32
	open    []prediction // by new symbol
}

type prediction struct {
	node   int32
	wanted []int32 // sorted nodes
}

// reduced returns the reduced PDA, whose initial symbol is 0, and whether it accepts anything.
func (p *pda) reduced(meter *budget.Meter, initial int32) (*pda, bool) {
	r := &reducer{chart: newChart(meter, p, nil).run(initial), numbers: map[string]int32{}}
	r.accepts = r.reachingFinal()
	r.linksOf = graph.Collect(len(r.nodes), func(add func(list, item int32)) {
		for i, l := range r.links {
			add(l.from, int32(i))
		}
	})
	if r.symbol(0, nil) == none {
		r.result.addSymbol(plainSymbol())
	}
	for x := 0; x < len(r.open); x++ {
		r.addTransitions(int32(x))
	}
	return r.result.index(), len(r.open) > 0
}

// moves returns the graph of links and hops, backwards.
func (c *chart) moves() graph.Groups {
	return graph.Collect(len(c.nodes), func(add func(list, item int32)) {
		for _, l := range c.links {
			add(l.to, l.from)
		}
		for i, h := range c.hops {
			add(h.to, c.source(int32(i)))
		}
	})
}

func (c *chart) reachingFinal() []bool {
	var finals []int32
	for v := range int32(len(c.nodes)) {
		if c.symbolOf(v).final {
			finals = append(finals, v)
		}
	}
	return c.moves().Reach(finals...)
}

// symbol returns the new symbol for a node of which the given ends are wanted,
// or none if it can neither accept nor come to one of them.
func (r *reducer) symbol(v int32, wanted []int32) int32 {
	var possible []int32
	for e := r.nodes[v].ends; e != none; e = r.ends[e].next {
		r.meter.Spend(1)
		if _, found := slices.BinarySearch(wanted, r.ends[e].last); found {
			possible = append(possible, r.ends[e].last)
		}
	}
	if len(possible) == 0 && !r.accepts[v] {
		return none
	}
	if !r.pushesOn(r.nodes[v].symbol) {
		possible = nil // what lies under it decides, by having a pop or not
	}
	slices.Sort(possible)
	key := keyOf(append(possible, v))
	if _, seen := r.numbers[key]; !seen {
		r.numbers[key] = r.result.addSymbol(r.symbolOf(v))
		r.open = append(r.open, prediction{node: v, wanted: possible})
	}
	return r.numbers[key]
}

func (r *reducer) addTransitions(x int32) {
	from := r.open[x]
	var wanted []int32
	popped := map[int32]bool{}
	for h := r.nodes[from.node].hopsOut; h != none; h = r.hops[h].nextOut {
		r.meter.Spend(1)
		hop, top := r.hops[h], r.ends[r.hops[h].end].last
		if popped[top] {
			continue
		}
		popped[top] = true
		if result := r.symbol(hop.to, from.wanted); result != none {
			wanted = append(wanted, top)
			r.result.addPop(x, r.symbol(top, []int32{top}), result, r.pops[hop.pop].action)
		}
	}
	slices.Sort(wanted)
	for _, l := range r.linksOf.At(from.node) {
		r.meter.Spend(1)
		if pushed := r.symbol(r.links[l].to, wanted); pushed != none {
			t := r.pushes[r.links[l].push]
			r.result.addPush(x, t.word, pushed, t.action)
		}
	}
}

// keyOf spells a list of numbers as a map key.
func keyOf(numbers []int32) string {
	key := make([]byte, 0, 4*len(numbers))
	for _, n := range numbers {
		key = binary.LittleEndian.AppendUint32(key, uint32(n))
	}
	return string(key)
}
