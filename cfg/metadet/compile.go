package metadet

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

func compileContext() context.Context {
	return budget.WithWork(context.Background(), budget.AutomatonCompilation)
}

// compiler puts the upper automaton and its machines into one PDA. Symbol q
// is state q of the upper automaton, and the machines run on top of it.
type compiler struct {
	pda
	meter  *budget.Meter
	parts  map[*machine]*part
	tokens []int32     // symbols that are popped as soon as they are pushed
	opened table.Table // (the offset of a part, the upper state after it) to its first state
}

// part is a machine within the whole.
type part struct {
	*machine
	offset  int32        // of its symbols
	popsOf  graph.Groups // by the symbol under
	accepts []bool       // whether a final symbol can come in or above the place of a symbol
	finals  []int32
	normal  bool    // prefix-free, and accepting only with one symbol on the stack
	in, out []int32 // Construction 1's fresh symbols, or none
}

func compile(meter *budget.Meter, d *definitions, e *regular.Expr, atoms []atom) *Automaton {
	a := &Automaton{definitions: d, atoms: atoms, upper: upperAutomaton(e, atoms, d.words.Names)}
	c := &compiler{meter: meter, parts: map[*machine]*part{}}
	for q := range int32(max(1, a.upper.NumStates())) {
		c.addSymbol(stackSymbol{phrase: forest.Hidden, upper: true, final: a.upper.NumStates() > 0 && a.upper.IsFinal(q)})
	}
	used := make([]int, len(c.symbols)) // the tokens of each state
	for _, arc := range a.upper.Arcs {
		m := atoms[arc.Label].machine
		if m != nil && c.partOf(m).normal {
			c.call(arc.From, c.partOf(m), arc.To)
			continue
		}
		word, to := atoms[arc.Label].word, arc.To
		if m != nil {
			word, to = noWord, c.prefixFree(c.partOf(m), arc.To)
		}
		c.addArc(arc.From, used[arc.From], word, to, action{})
		used[arc.From]++
	}
	a.plain, a.start = c.index(), a.upper.Start
	a.loopFree = a.plain.withoutLoops()
	return a
}

// addArc adds the nth arc of an upper state that needs no machine, as the normal
// PDA that pushes one token and pops it.
func (c *compiler) addArc(from int32, nth int, word, to int32, act action) *pop {
	c.meter.Spend(1)
	for len(c.tokens) <= nth {
		c.tokens = append(c.tokens, c.addSymbol(plainSymbol()))
	}
	c.addPush(from, word, c.tokens[nth], act)
	return c.addPop(from, c.tokens[nth], to, action{})
}

// call adds an arc for a machine that is already in normal form.
func (c *compiler) call(from int32, p *part, to int32) {
	c.addPush(from, noWord, p.offset+p.initial, action{})
	for _, x := range p.finals {
		c.addPop(from, p.offset+x, to, action{}).ends = p.label
	}
}

// partOf copies a machine in, the first time it is used.
func (c *compiler) partOf(m *machine) *part {
	if p := c.parts[m]; p != nil {
		return p
	}
	absent := slices.Repeat([]int32{none}, len(m.symbols))
	p := &part{machine: m, offset: int32(len(c.symbols)), popsOf: m.popsByUnder(), in: absent, out: slices.Clone(absent)}
	p.findShape()
	c.parts[m] = p
	for _, s := range m.symbols {
		s.final = false // the whole accepts only in an upper state
		c.addSymbol(s)
	}
	for _, t := range m.pushes {
		c.addPush(p.offset+t.top, t.word, p.offset+t.pushed, t.action)
	}
	for _, t := range m.pops {
		c.addPop(p.offset+t.under, p.offset+t.top, p.offset+t.result, t.action)
	}
	return p
}
