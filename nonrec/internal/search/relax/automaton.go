package relax

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
)

// Automaton accepts every sentence of a grammar, with a score that may be added
// to its [WordBound]. It is not safe for concurrent use.
//
// Each phrase has two states, called hubs: before it and after it. The other
// states, called contexts, are entered by reading a tag. A rule is a few walks
// from hub to hub, one between each two of its phrases:
//
//	VP -> V NP P NP    before VP, V, before NP    after NP, P, before NP    after NP, after VP
//
// A parse is then a path, but a path may mix the walks of different rules. The
// arcs of a rule score at least what it does, and are tuned to make mixing pay least.
//
// Only contexts lie between two words, and they are few, so that what a stretch
// of words does to the automaton is a small matrix.
type Automaton struct {
	meter   *budget.Meter
	maxPlus func(dst, matrix []float32, terms []term)

	// The contexts come first. Both counts are whole vectors.
	contexts, states int
	end              int32 // the hub after the start symbol
	arcs             []arc
	arcIndex         table.Table
	leaving          graph.Groups
	readings         [][]reading // by word: its tags
	entered          [][]entry   // by word: the contexts that it can lead to, with the tag's score

	rules    []rule
	root     forest.Symbol
	isPhrase []bool  // by nonterminal: it is not just a tag
	before   []int32 // by nonterminal: its hub, if it is a phrase; the hub after it is the next state
	fitter   *Fitter // has the arcs as its words
	tuning
	scoring
}

type term = kernel.Term[float32]

// boundary is the context at both ends of a sentence.
const boundary = 0

// arc reads a tag if it leads to a context, and nothing if it leads to a hub.
type arc struct{ from, to int32 }

// reading is one tag of a word.
type reading struct {
	tag   int32
	score float64
}

// entry is a member of a sparse vector over the contexts.
type entry struct {
	context int32
	score   float32
}

// rule has a tag as the word of that number, and a phrase as its nonterminal.
type rule struct {
	head  forest.Symbol
	body  []forest.Symbol
	score float64
	arcs  []int32 // one for each symbol, and one to the hub after the head
	use   float64 // how much the tuned paths have used it
}

// Automaton returns an automaton that has about one context for each tag, and is not yet tuned.
func (b *WordBound) Automaton(ctx context.Context, meter *budget.Meter) *Automaton {
	a := &Automaton{meter: meter, maxPlus: kernel.Fastest().MaxPlus, root: b.slack.Root()}
	a.readRules(b.slack)
	for i, r := range a.rules {
		const prior = 1e-4 // only ranks the rules that no tuned path has used
		a.rules[i].use = prior * math.Exp(r.score)
	}
	a.build(0)
	// With all potentials at 0 no rule scores above 0, so there is a bound.
	a.adopt(a.fitter.Bound(ctx))
	return a
}

// Refine returns an automaton with the given number of contexts beyond those of
// the tags. They go to the rules that the best paths of [Automaton.Tune] have used,
// since only there does it matter that paths mix rules. The tuning carries over.
func (a *Automaton) Refine(ctx context.Context, contexts int) *Automaton {
	finer := &Automaton{
		meter: a.meter, maxPlus: a.maxPlus, root: a.root,
		readings: a.readings, rules: slices.Clone(a.rules), isPhrase: a.isPhrase,
	}
	finer.build(contexts)
	finer.steps = min(a.steps, recency) // the counts are now only estimates
	// Both fitters have the same rules and nonterminals, in the same order.
	old, fitter := a.fitter, finer.fitter
	phrases := old.rules.NumNodes()
	copy(fitter.potential, old.potential[:phrases])
	for i := range finer.arcs {
		fitter.potential[phrases+i] = math.Inf(1)
	}
	for e := range int32(old.rules.NumEdges()) {
		r := old.rules.Tag(e)
		for i, arc := range finer.rules[r].arcs {
			potential := &fitter.potential[phrases+int(arc)]
			*potential = min(*potential, old.potential[phrases+int(a.rules[r].arcs[i])])
			finer.counts[arc] += old.amount[e] / fittedSentences
		}
	}
	bound := fitter.Bound(ctx)
	if bound == nil {
		return a
	}
	finer.adopt(bound)
	return finer
}

// build makes the states and arcs.
func (a *Automaton) build(contexts int) {
	a.before = make([]int32, len(a.isPhrase))
	chosen := a.chooseContexts(contexts)
	a.contexts = wholeVectors(len(chosen.group))
	hub := int32(a.contexts)
	for v, isPhrase := range a.isPhrase {
		if isPhrase {
			a.before[v] = hub
			hub += 2
		}
	}
	a.states = wholeVectors(int(hub))
	a.end = a.before[a.root] + 1
	for i := range a.rules {
		a.addArcs(&a.rules[i], chosen)
	}
	a.leaving = graph.Collect(a.states, func(add func(list, item int32)) {
		for i, arc := range a.arcs {
			add(arc.from, int32(i))
		}
	})
	a.entered = make([][]entry, len(a.readings))
	for word, readings := range a.readings {
		a.entered[word] = chosen.enteredBy(readings)
	}
	a.fitter = a.newFitter()
	a.counts = make([]float64, len(a.arcs))
}

func wholeVectors(n int) int { return (n + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes }

// readRules parts a grammar into the tags of words and the rules over tags. Tags
// are numbered as the nonterminals that have one-word rules, then as the words in other rules.
func (a *Automaton) readRules(g *forest.Forest) {
	lexical := func(e int32) bool { return len(g.Children(e)) == 1 && g.Children(e)[0].IsWord() }
	isPhrase := make([]bool, g.NumNodes())
	isTag := make([]bool, g.NumNodes())
	a.readings = make([][]reading, len(g.Words()))
	for v := range forest.Symbol(g.NumNodes()) {
		for e, end := g.Edges(v); e < end; e++ {
			isPhrase[v] = isPhrase[v] || !lexical(e) || v == g.Root()
			if lexical(e) {
				isTag[v] = true
				a.addReading(g.Children(e)[0], reading{tag: int32(v), score: g.Weight(e).Model})
			}
		}
	}
	for v := range forest.Symbol(g.NumNodes()) {
		if isPhrase[v] && isTag[v] {
			a.rules = append(a.rules, rule{head: v, body: []forest.Symbol{forest.Word(int32(v))}})
		}
		for e, end := g.Edges(v); e < end; e++ {
			if lexical(e) {
				continue
			}
			body := slices.Clone(g.Children(e))
			for i, s := range body {
				if s.IsWord() {
					tag := int32(g.NumNodes()) + s.WordIndex()
					a.addReading(s, reading{tag: tag})
					body[i] = forest.Word(tag)
				} else if !isPhrase[s] {
					body[i] = forest.Word(int32(s))
				}
			}
			a.rules = append(a.rules, rule{head: v, body: body, score: g.Weight(e).Model})
		}
	}
	a.meter.Spend(2 * g.NumEdges())
	a.isPhrase = isPhrase
}

func (a *Automaton) addReading(word forest.Symbol, r reading) {
	readings := &a.readings[word.WordIndex()]
	if i := slices.IndexFunc(*readings, func(other reading) bool { return other.tag == r.tag }); i >= 0 {
		(*readings)[i].score = max((*readings)[i].score, r.score)
	} else {
		*readings = append(*readings, r)
	}
}

func (a *Automaton) addArcs(r *rule, chosen *contextChoice) {
	state, run := a.before[r.head], emptyRun(r.head, false)
	r.arcs = make([]int32, 0, len(r.body)+1)
	add := func(to int32) {
		i, added := a.arcIndex.Insert(table.Key(state, to), int32(len(a.arcs)))
		if added {
			a.arcs = append(a.arcs, arc{from: state, to: to})
		}
		r.arcs = append(r.arcs, i)
		state = to
	}
	for _, s := range r.body {
		if s.IsNode() {
			add(a.before[s])
			state, run = a.before[s]+1, emptyRun(s, true)
		} else {
			run = chosen.runs.Get(table.Key(run, s.WordIndex()))
			add(chosen.ofRun[run])
		}
	}
	add(a.before[r.head] + 1)
	a.meter.Spend(2 * len(r.arcs))
}

func (a *Automaton) isHub(state int32) bool { return int(state) >= a.contexts }

// newFitter poses the scores of the arcs as the word bound of a grammar whose
// rules spell out their arcs. An edge's tag is its place in a.rules.
func (a *Automaton) newFitter() *Fitter {
	b := forest.NewBuilder(make([]string, len(a.arcs)), nil)
	for range a.isPhrase {
		b.Node(forest.Hidden)
	}
	var body []forest.Symbol
	for i, r := range a.rules {
		body = slices.DeleteFunc(append(body[:0], r.body...), forest.Symbol.IsWord)
		for _, arc := range r.arcs {
			body = append(body, forest.Word(arc))
		}
		b.TaggedEdge(r.head, forest.Weight{Model: r.score}, int32(i), body...)
	}
	f := fitterOf(a.meter, b.Finish(a.root))
	for i, arc := range a.arcs {
		if a.isHub(arc.from) && a.isHub(arc.to) {
			f.forbidGain(int32(i)) // or a loop might gain without reading a word
		}
	}
	return f
}
