package metadet

import (
	"fmt"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
)

// maxTransitions bounds every PDA we build, at about 300 MB. LR automata can be
// exponential in their grammar; those of programming languages are far smaller.
const maxTransitions = 2_000_000

const (
	// none is the absent symbol, transition or index.
	none int32 = -1
	// noWord is the word of a push that reads nothing.
	noWord int32 = -1
)

// pda is a pushdown automaton without states (section 3).
type pda struct {
	symbols []stackSymbol
	pushes  []push
	pops    []pop

	// The rest is filled in by index.
	reading, notReading graph.Groups // the pushes of each symbol
	pushAt, popAt       table.Table
}

type stackSymbol struct {
	phrase  int32 // the label of the phrase that has just ended, or forest.Hidden
	final   bool
	phrasal bool // symbols with a phrase may take its place
	upper   bool // a state of the upper automaton
	inside  bool // one that Construction 1 added, part way through a machine
	barred  bool // added by Construction 2
}

// action is what a transition adds to a derivation.
type action struct {
	score  float64
	output int32 // an index into the outputs, or 0
	line   int32
}

// push is the transition top -word-> top pushed.
type push struct {
	top, word, pushed int32
	action
}

// pop is the transition under top -> result.
type pop struct {
	under, top, result int32
	ends               int32 // the label of the machine that it ends, or forest.Hidden
	action
}

func plainSymbol() stackSymbol { return stackSymbol{phrase: forest.Hidden} }

func (p *pda) addSymbol(s stackSymbol) int32 {
	p.symbols = append(p.symbols, s)
	return int32(len(p.symbols) - 1)
}

func (p *pda) addPush(top, word, pushed int32, act action) {
	p.checkSize()
	p.pushes = append(p.pushes, push{top: top, word: word, pushed: pushed, action: act})
}

func (p *pda) addPop(under, top, result int32, act action) *pop {
	p.checkSize()
	p.pops = append(p.pops, pop{under: under, top: top, result: result, ends: forest.Hidden, action: act})
	return &p.pops[len(p.pops)-1]
}

func (p *pda) checkSize() {
	if len(p.pushes)+len(p.pops) >= maxTransitions {
		budget.Stop(budget.TooLarge(fmt.Sprintf("it needs more than the limit of %d transitions", maxTransitions)))
	}
}

// index makes a finished PDA ready to run.
func (p *pda) index() *pda {
	group := func(reads bool) graph.Groups {
		return graph.Collect(len(p.symbols), func(add func(list, item int32)) {
			for i, t := range p.pushes {
				if (t.word != noWord) == reads {
					add(t.top, int32(i))
				}
			}
		})
	}
	p.reading, p.notReading = group(true), group(false)
	for _, i := range p.reading.Items {
		p.pushAt.Insert(table.Key(p.pushes[i].top, p.pushes[i].word), i)
	}
	for i, t := range p.pops {
		p.popAt.Insert(table.Key(t.under, t.top), int32(i))
	}
	return p
}

// pushOn returns the push of top that reads word, or none.
func (p *pda) pushOn(top, word int32) int32 { return p.pushAt.Get(table.Key(top, word)) }

// popOf returns the pop of under and top, or none.
func (p *pda) popOf(under, top int32) int32 { return p.popAt.Get(table.Key(under, top)) }

// pushesOn reports whether x is in the paper's PUSH, as opposed to POP.
func (p *pda) pushesOn(x int32) bool {
	return len(p.reading.At(x)) > 0 || len(p.notReading.At(x)) > 0
}

// eachPush visits the pushes of x.
func (p *pda) eachPush(x int32, visit func(push)) {
	for _, group := range [][]int32{p.notReading.At(x), p.reading.At(x)} {
		for _, i := range group {
			visit(p.pushes[i])
		}
	}
}

// popsByUnder lists the pops that each symbol takes part in from below.
func (p *pda) popsByUnder() graph.Groups {
	return graph.Collect(len(p.symbols), func(add func(list, item int32)) {
		for i, t := range p.pops {
			add(t.under, int32(i))
		}
	})
}
