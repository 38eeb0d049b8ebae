package metadet

import (
	"slices"
	"strconv"

	"github.com/emirpasic/gods/v2/sets/hashset"
	"github.com/emirpasic/gods/v2/sets/treeset"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/text"
)

// endlessRun returns the lines of a cycle of transitions that the PDA can reach
// and then repeat for ever without reading, or nil.
func (p *pda) endlessRun(meter *budget.Meter, initial int32) []int32 {
	c := newChart(meter, p.withoutReading(), nil)
	for _, reachable := range newChart(meter, p, nil).run(initial).nodes {
		c.run(reachable.symbol)
	}
	moves := c.moves()
	components := moves.AllComponents()
	for i := range int32(components.Len()) {
		if !moves.Cyclic(components.At(i)) {
			continue
		}
		var lines []int32
		for _, v := range components.At(i) {
			lines = append(lines, c.pushes[c.notReading.At(c.nodes[v].symbol)[0]].line)
			if h := c.nodes[v].hopsOut; h != none {
				lines = append(lines, c.pops[c.hops[h].pop].line)
			}
		}
		return lines
	}
	return nil
}

// unusedLines returns the lines of the transitions of p that reduced lacks.
func (p *pda) unusedLines(reduced *pda) []int32 {
	kept := hashset.New(reduced.lines()...)
	return slices.DeleteFunc(p.lines(), func(line int32) bool { return kept.Contains(line) })
}

func (p *pda) lines() []int32 {
	var lines []int32
	for _, t := range p.pushes {
		lines = append(lines, t.line)
	}
	for _, t := range p.pops {
		lines = append(lines, t.line)
	}
	return lines
}

// listLines spells line numbers, the first few of them if there are many.
func listLines(lines []int32) string {
	distinct := treeset.New(lines...).Values()
	list := text.Abridge(distinct, func(line int32) string { return strconv.Itoa(int(line)) })
	if len(distinct) == 1 {
		return "line " + list
	}
	return "lines " + list
}

// repeatsUnread returns a machine on a cycle of the upper automaton that can be
// gone round without reading, or nil.
func (a *Automaton) repeatsUnread() *machine {
	nullable := make([]bool, len(a.atoms))
	for i, atom := range a.atoms {
		nullable[i] = atom.machine != nil && atom.machine.nullable
	}
	component := graph.Collect(a.upper.NumStates(), func(add func(list, item int32)) {
		for _, arc := range a.upper.Arcs {
			if nullable[arc.Label] {
				add(arc.From, arc.To)
			}
		}
	}).ComponentOf()
	for _, arc := range a.upper.Arcs {
		if nullable[arc.Label] && component[arc.From] == component[arc.To] {
			return a.atoms[arc.Label].machine
		}
	}
	return nil
}

// acceptsUnread reports whether the machine accepts the empty string.
func (m *machine) acceptsUnread(meter *budget.Meter) bool {
	return newChart(meter, m.withoutReading(), nil).run(m.initial).reachingFinal()[0]
}

// withoutReading returns the PDA of the transitions that read nothing.
func (p *pda) withoutReading() *pda {
	pushes := slices.DeleteFunc(slices.Clone(p.pushes), func(t push) bool { return t.word != noWord })
	return (&pda{symbols: p.symbols, pushes: pushes, pops: p.pops}).index()
}
