package nonrec

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/stackTrie"
)

// earleyChart derives the items of Figure 6.
type earleyChart struct {
	*segmentTable
	grammar   *dottedGrammar
	stats     *Stats
	firstOnly bool

	items       []earleyItem
	predictions []prediction
	phrases     []earleyPhrase
	links       []earleyLink
	agenda      []earleyTask
	goal        int32 // the phrase that is a whole sentence, or noIndex

	predictionOf table.Table // by nonterminal and stack
	phraseOf     table.Table // by prediction and stack
	itemOf       table.Table // by phrase and state, for items without a context

	scans      *stackTrie.Index // segments that rule (5) admits, by α
	unfinished []int32          // by stack: the segment from it that must pop on, or noIndex
	waiting    *stackTrie.Index // items before a nonterminal, by γβ
	complete   *stackTrie.Index // complete phrases, by α
	questions  *stackTrie.Index // predictions that ask, by their stack
	found      []int32
}

// earleyItem is [A → μ • ν | γ*α, γ*β].
type earleyItem struct {
	state  int32
	origin int32           // the prediction of A at γα
	to     stackTrie.Stack // γβ
	core   int32           // the item without γ, which alone has links
	link   int32
	// An item that asks stands for the items [... | Q?] too.
	asks       bool
	nextAsking int32
}

// prediction is the item [A → • ξ | γ*X, γ*X], for all rules of A.
type prediction struct {
	nonterminal forest.Symbol
	stack       stackTrie.Stack // γX
	item        int32
	parent      int32 // the prediction with one symbol less, or noIndex
	// Lists of the items that begin here and ask, and of the predictions one symbol deeper.
	asking, answer, nextAnswer int32
}

// earleyPhrase is a prediction with a stack β. Once it has a link it is
// complete: it is the items [A → ξ • | *α, *β], for all rules of A.
type earleyPhrase struct {
	origin int32
	to     stackTrie.Stack
	link   int32
}

// earleyLink is one way to derive an item or a phrase. An item moves the dot of
// an earlier one over a phrase, or over a terminal that a segment reads. A
// phrase has only the item.
type earleyLink struct{ item, over, terminal, next int32 }

type earleyTask struct {
	kind earleyTaskKind
	id   int32
}

type earleyTaskKind int32

const (
	newItemTask earleyTaskKind = iota
	newPhraseTask
	newQueryTask
	newAnswerTask
)

func newEarleyChart(t *segmentTable, g *Grammar, stats *Stats, firstOnly bool) segmentChart {
	c := &earleyChart{
		segmentTable: t, grammar: g.dotted, stats: stats, firstOnly: firstOnly, goal: noIndex,
		scans: stackTrie.NewIndex(t.stacks), waiting: stackTrie.NewIndex(t.stacks),
		complete: stackTrie.NewIndex(t.stacks), questions: stackTrie.NewIndex(t.stacks),
		unfinished: make([]int32, t.stacks.Len()),
	}
	for s := range c.unfinished {
		c.unfinished[s] = noIndex
	}
	for id, s := range t.segments {
		if t.mustPop(s) {
			c.unfinished[s.from] = int32(id)
		} else if t.borders(s) {
			var kinds stackTrie.Kinds
			for _, terminal := range t.words.of(s.child) {
				kinds |= stackTrie.Kind(terminal)
			}
			c.scans.Add(s.from, kinds, int32(id))
		}
	}
	return c
}

func (c *earleyChart) fill() bool {
	c.predict(c.grammar.Root(), c.alone(c.initial), noIndex) // (11)
	// Last in, first out goes deep, and so finds a first sentence soon.
	for len(c.agenda) > 0 && (!c.firstOnly || c.goal == noIndex) {
		task := c.agenda[len(c.agenda)-1]
		c.agenda = c.agenda[:len(c.agenda)-1]
		switch task.kind {
		case newItemTask:
			c.processItem(task.id)
		case newPhraseTask:
			c.processPhrase(task.id)
		case newQueryTask:
			c.processQuery(task.id)
		case newAnswerTask:
			c.processAnswer(task.id)
		}
	}
	return c.goal != noIndex
}

func (c *earleyChart) hasContext(item int32) bool { return c.items[item].core != item }

func (c *earleyChart) processItem(id int32) {
	item := c.items[id]
	state := &c.grammar.states[item.state]
	if !c.hasContext(id) {
		if len(state.complete) > 0 {
			c.completePhrase(id)
		}
		for _, nonterminal := range state.expects {
			c.predict(nonterminal, c.stacks.Top(item.to), noIndex) // (15)
		}
	}
	if state.words != 0 {
		for _, s := range c.continuations(c.scans, id, state.words) {
			c.scan(id, s)
		}
		c.askForScan(id)
	}
	if state.nodes != 0 {
		for _, phrase := range c.continuations(c.complete, id, state.nodes) {
			c.attach(id, phrase)
		}
		c.meetQuestions(id)
		c.waiting.Add(item.to, state.nodes, id)
	}
}

// continuations returns what can follow an item: without a context, all that
// begins with a suffix of its stack; with one, only what uses the whole context.
// So a pair of an item's core and a continuation meets exactly once.
func (c *earleyChart) continuations(index *stackTrie.Index, item int32, kinds stackTrie.Kinds) []int32 {
	c.found = index.At(c.found[:0], c.items[item].to, kinds)
	if !c.hasContext(item) {
		c.found = index.Suffixes(c.found, c.items[item].to, kinds)
	}
	c.chargeSearches(index)
	return c.found
}

func (c *earleyChart) processPhrase(id int32) {
	origin := c.predictions[c.phrases[id].origin]
	kind := stackTrie.Kind(int32(origin.nonterminal))
	c.found = c.waiting.At(c.found[:0], origin.stack, kind)
	exact := len(c.found)
	c.found = c.waiting.Extensions(c.found, origin.stack, kind)
	c.chargeSearches(c.waiting)
	for i, item := range c.found {
		if i < exact || !c.hasContext(item) {
			c.attach(item, id)
		}
	}
	c.complete.Add(origin.stack, kind, id)
}

// scan is rule (12), or (13) for an item with a context.
func (c *earleyChart) scan(item, segment int32) {
	s := c.segments[segment]
	terminals := c.words.of(s.child)
	c.meter.Spend(len(terminals))
	for _, terminal := range terminals {
		if next := c.grammar.move(c.items[item].state, forest.Word(terminal)); next != noIndex {
			c.advance(next, s.stackPair, earleyLink{item: item, over: segment, terminal: terminal})
		}
	}
}

// attach is rule (16), or (17) for an item with a context.
func (c *earleyChart) attach(item, phrase int32) {
	origin := &c.predictions[c.phrases[phrase].origin]
	if next := c.grammar.move(c.items[item].state, origin.nonterminal); next != noIndex {
		stacks := stackPair{from: origin.stack, to: c.phrases[phrase].to}
		c.advance(next, stacks, earleyLink{item: item, over: phrase, terminal: noIndex})
	}
}

// advance derives the item that follows link.item by a computation. With its
// context counted in, the item's stack is the deeper one, and its origin stays.
func (c *earleyChart) advance(state int32, step stackPair, link earleyLink) {
	before := c.items[link.item]
	to := c.combine(stackPair{to: before.to}, step).to
	id, added := c.itemOf.Insert(table.Key(c.phrase(before.origin, to), state), nextInChart(c.items))
	if added {
		c.addItem(state, before.origin, to, id)
	}
	c.meter.Spend(3)
	if !c.firstOnly {
		link.item = before.core
		c.addLink(&c.items[id].link, link)
	}
}

func (c *earleyChart) addItem(state, origin int32, to stackTrie.Stack, core int32) {
	c.agenda = append(c.agenda, earleyTask{kind: newItemTask, id: nextInChart(c.items)})
	c.items = append(c.items, earleyItem{state: state, origin: origin, to: to, core: core, link: noIndex})
	c.stats.Items++
	c.meter.Spend(1)
}

func (c *earleyChart) addLink(list *int32, link earleyLink) {
	link.next, *list = *list, nextInChart(c.links)
	c.links = append(c.links, link)
}

// predict derives a prediction: one symbol deeper than parent, if it has one.
func (c *earleyChart) predict(nonterminal forest.Symbol, stack stackTrie.Stack, parent int32) {
	c.meter.Spend(1)
	id, added := c.predictionOf.Insert(table.Key(int32(nonterminal), int32(stack)), nextInChart(c.predictions))
	if !added {
		return
	}
	item := nextInChart(c.items)
	c.predictions = append(c.predictions, prediction{
		nonterminal: nonterminal,
		stack:       stack,
		item:        item,
		parent:      parent,
		asking:      noIndex,
		answer:      noIndex,
		nextAnswer:  noIndex,
	})
	if parent == noIndex {
		c.addItem(int32(nonterminal), id, stack, item)
		return
	}
	c.addItem(int32(nonterminal), id, stack, c.items[c.predictions[parent].item].core)
	c.agenda = append(c.agenda, earleyTask{kind: newAnswerTask, id: id})
}

func (c *earleyChart) phrase(origin int32, to stackTrie.Stack) int32 {
	id, added := c.phraseOf.Insert(table.Key(origin, int32(to)), nextInChart(c.phrases))
	if added {
		c.phrases = append(c.phrases, earleyPhrase{origin: origin, to: to, link: noIndex})
	}
	return id
}

// completePhrase records an item whose dot is at the end of a rule.
func (c *earleyChart) completePhrase(id int32) {
	item := c.items[id]
	phrase := c.phrase(item.origin, item.to)
	if c.phrases[phrase].link == noIndex {
		c.agenda = append(c.agenda, earleyTask{kind: newPhraseTask, id: phrase})
		// The first prediction is that of rule (11).
		if item.origin == 0 && item.to == c.whole().to {
			c.goal = phrase
		}
	}
	c.addLink(&c.phrases[phrase].link, earleyLink{item: id})
}
