package nonrec

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
)

// singleWords holds what rule (2) finds: the terminals that a node derives as a
// whole sentence, by pushes and as many pops. They do not depend on the symbol
// Q below, so they are kept once a node. A terminal is a word as the parsing
// grammar numbers it.
type singleWords struct {
	ofWord    []int32     // the terminal of each word of the input
	terminals [][]int32   // by node, sorted
	readings  [][]reading // by node, sorted by terminal
	sizes     []int       // by node; past maxSegments in all, only this upper bound is kept
}

// reading says that the rule that starts with a stack symbol derives a terminal.
type reading struct{ terminal, rule int32 }

func (p *pda) singleWords(meter *budget.Meter, ofWord []int32) *singleWords {
	nodes := p.input.NumNodes()
	w := &singleWords{
		ofWord:    ofWord,
		terminals: make([][]int32, nodes),
		readings:  make([][]reading, nodes),
		sizes:     make([]int, nodes),
	}
	var units []int32 // the rules that have one child: grouped by head, lower nodes first
	for x, s := range p.symbols {
		if s.offset == 0 && p.symbols[x+1].next == noNode {
			units = append(units, int32(x))
		}
	}
	for total := 0; len(units) > 0; {
		head := p.symbols[units[0]].head
		rules := 0
		size := 0
		for ; rules < len(units) && p.symbols[units[rules]].head == head; rules++ {
			size += w.count(p.symbols[units[rules]].next)
		}
		w.sizes[head] = min(size, len(ofWord))
		total += size
		if total <= maxSegments {
			meter.Spend(size)
			w.collect(p, head, units[:rules], size)
		}
		units = units[rules:]
	}
	return w
}

func (w *singleWords) collect(p *pda, head forest.Symbol, rules []int32, size int) {
	readings, terminals := make([]reading, 0, size), make([]int32, 0, size)
	for _, rule := range rules {
		for _, terminal := range w.of(p.symbols[rule].next) {
			readings = append(readings, reading{terminal: terminal, rule: rule})
		}
	}
	slices.SortFunc(readings, func(a, b reading) int {
		return cmp.Or(cmp.Compare(a.terminal, b.terminal), cmp.Compare(a.rule, b.rule))
	})
	for _, r := range readings {
		terminals = append(terminals, r.terminal)
	}
	w.readings[head], w.terminals[head] = readings, slices.Compact(terminals)
	w.sizes[head] = len(w.terminals[head])
}

// of returns the terminals that a word or node derives alone.
func (w *singleWords) of(s forest.Symbol) []int32 {
	if s.IsWord() {
		return w.ofWord[s.WordIndex():][:1]
	}
	return w.terminals[s]
}

func (w *singleWords) count(s forest.Symbol) int {
	if s.IsWord() {
		return 1
	}
	return w.sizes[s]
}

// readingsOf returns the rules by which a node derives a terminal.
func (w *singleWords) readingsOf(node forest.Symbol, terminal int32) []reading {
	byTerminal := func(r reading, terminal int32) int { return cmp.Compare(r.terminal, terminal) }
	from, _ := slices.BinarySearchFunc(w.readings[node], terminal, byTerminal)
	to, _ := slices.BinarySearchFunc(w.readings[node], terminal+1, byTerminal)
	return w.readings[node][from:to]
}
