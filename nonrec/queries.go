package nonrec

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/stackTrie"
)

// A backward query asks whether Q can lie under the stack that an item knows.
// Rule (14) asks that of every Q that uses the rule at the bottom of the stack,
// and no other Q can lie there. So one flag on an item stands for all its
// queries: "what lies below?"

// askForScan is rule (14): the item expects a word whose segment pops more than the item knows.
func (c *earleyChart) askForScan(id int32) {
	item := c.items[id]
	if int(item.to) >= len(c.unfinished) || c.unfinished[item.to] == noIndex {
		return
	}
	terminals := c.words.of(c.segments[c.unfinished[item.to]].child)
	c.meter.Spend(len(terminals))
	if slices.ContainsFunc(terminals, func(terminal int32) bool { return c.expects(id, forest.Word(terminal)) }) {
		c.ask(id)
	}
}

func (c *earleyChart) expects(item int32, s forest.Symbol) bool {
	return c.grammar.move(c.items[item].state, s) != noIndex
}

func (c *earleyChart) ask(id int32) {
	if item := &c.items[id]; !item.asks {
		item.asks = true
		c.agenda = append(c.agenda, earleyTask{kind: newQueryTask, id: id})
		c.stats.Items += len(c.uses.At(int32(c.symbols[c.stacks.Bottom(item.to)].head)))
	}
}

func (c *earleyChart) processQuery(id int32) {
	origin := c.items[id].origin
	p := &c.predictions[origin]
	if p.item != id {
		c.ask(p.item) // (18)
		c.items[id].nextAsking, p.asking = p.asking, id
		for answer := p.answer; answer != noIndex; answer = c.predictions[answer].nextAnswer {
			c.deepen(id, answer)
		}
		return
	}
	kind := stackTrie.Kind(int32(p.nonterminal))
	c.questions.Add(p.stack, kind, origin)
	c.found = c.waiting.Extensions(c.waiting.At(c.found[:0], p.stack, kind), p.stack, kind)
	c.chargeSearches(c.waiting)
	for _, caller := range c.found {
		c.consult(caller, origin)
	}
}

// meetQuestions puts the earlier queries of predictions to a new item.
func (c *earleyChart) meetQuestions(id int32) {
	to, kinds := c.items[id].to, c.grammar.states[c.items[id].state].nodes
	c.found = c.questions.Suffixes(c.questions.At(c.found[:0], to, kinds), to, kinds)
	c.chargeSearches(c.questions)
	for _, question := range c.found {
		c.consult(id, question)
	}
}

// consult puts the query of a prediction to an item that may have predicted it.
func (c *earleyChart) consult(caller, question int32) {
	p, to := c.predictions[question], c.items[caller].to
	c.meter.Spend(1 + (c.stacks.Depth(to)-c.stacks.Depth(p.stack))/stepsPerUnit)
	switch {
	case !c.expects(caller, p.nonterminal):
	case to == p.stack:
		c.ask(caller) // (19): it knows no more, and asks in turn.
	default:
		c.predict(p.nonterminal, c.stacks.Suffix(to, c.stacks.Depth(p.stack)+1), question) // (20)
	}
}

func (c *earleyChart) processAnswer(id int32) {
	parent := &c.predictions[c.predictions[id].parent]
	c.predictions[id].nextAnswer, parent.answer = parent.answer, id
	for item := parent.asking; item != noIndex; item = c.items[item].nextAsking {
		c.deepen(item, id)
	}
}

// deepen is rule (21): the item's context gains the symbol Q that an answer found.
// Each pair comes here once, so the item is new.
func (c *earleyChart) deepen(id, answer int32) {
	item, q := c.items[id], c.stacks.Bottom(c.predictions[answer].stack)
	c.addItem(item.state, answer, c.stacks.Under(item.to, q), item.core)
}
