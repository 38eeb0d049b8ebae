package units

import (
	"cmp"
	"slices"
	"sync"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Graph is an automaton over words, with the words spelled out. It is safe for concurrent use.
//
// Each state of the automaton is a hub, and the root of a trie of the words that
// leave it. Steps read labels; links read nothing, and carry words and scores:
//
//	hub -t-> . -o-> . =to=> gap =========================> next hub
//	                         \--space--> pause (space)* ==>
//
// No node is entered both by a step and by a link. Tokens wait only where a step
// has brought them, so each alignment has one path for each path of the automaton.
type Graph struct {
	*Spelling
	nodes []node // and one more, where the lists of the last end
	steps []step
	links []link
	// shapes says what each node is, whichever state it serves: a prefix, or one of the kinds below.
	shapes     []int32
	start, end int32
	// gains says that a cycle may raise a score, so that potentials bound nothing.
	gains bool

	layout func() *layout
}

// The shapes of the nodes that are no prefix. That of a hub is the root.
const (
	startShape = -1 - iota
	endShape
	gapShape
	pauseShape
	// A joined hub is reached without a separator where one is required, so its words must bring their own.
	joinedShape
)

type node struct {
	firstStep, firstLink int32
	// potential is the best score of the automaton from here to the end.
	potential float64
}

type step struct{ label, to int32 }

type link struct {
	to, word int32
	score    float64
}

const none = -1

func (g *Graph) stepsOf(n int32) []step { return g.steps[g.nodes[n].firstStep:g.nodes[n+1].firstStep] }
func (g *Graph) linksOf(n int32) []link { return g.links[g.nodes[n].firstLink:g.nodes[n+1].firstLink] }

// Compile spells out an automaton whose labels index the spelling's words, and adds penalty to each word.
func Compile(meter *budget.Meter, spelling *Spelling, automaton *lattice.Lattice, penalty float64) *Graph {
	c := &compiler{Graph: &Graph{Spelling: spelling}, automaton: writable(spelling, automaton, penalty)}
	states := int32(c.automaton.NumStates())
	potentials, bounded := completions(meter, c.automaton)
	c.gains = !bounded
	// Enough for one sentence, whose graph is made for every result.
	const nodesPerArc, fewNodes = 8, 1 << 10
	room := min(nodesPerArc*(1+len(c.automaton.Arcs)), fewNodes)
	c.nodes = make([]node, 0, room)
	c.shapes = make([]int32, 0, room)
	c.steps = make([]step, 0, room)
	c.stepSources = make([]int32, 0, room)
	for _, potential := range potentials {
		c.addNode(root, potential)
	}
	if c.spaced {
		for _, potential := range potentials {
			c.addNode(joinedShape, potential)
		}
	}
	c.end = c.addNode(endShape, 0)
	c.start = c.addNode(startShape, semiring.Zero())
	if states > 0 {
		c.nodes[c.start].potential = potentials[0]
		c.addLink(c.start, link{to: 0, word: none})
		c.addPause(c.start, 0)
	}
	c.gaps = make([]int32, states)
	storage := spelling.borrow(len(c.prefixes))
	defer spelling.scratch.Put(storage)
	c.copies = storage.latest
	leaving := scan.ArcsFrom(c.automaton)
	for state := range states {
		before := len(c.nodes)
		for _, arc := range leaving.At(state) {
			c.addArc(c.automaton.Arcs[arc])
		}
		if c.automaton.IsFinal(state) {
			c.addLink(state, link{to: c.end, word: none, score: c.automaton.Final[state]})
			if c.spaced {
				c.addLink(c.joined(state), link{to: c.end, word: none, score: c.automaton.Final[state]})
			}
		}
		meter.Spend(len(c.nodes) - before + len(leaving.At(state)))
	}
	return c.finish()
}

// writable returns the trimmed automaton without the words that cannot be written, and with the penalty.
func writable(spelling *Spelling, automaton *lattice.Lattice, penalty float64) *lattice.Lattice {
	kept := &lattice.Lattice{Start: automaton.Start, Final: automaton.Final, Arcs: slices.Clone(automaton.Arcs)}
	for i, arc := range kept.Arcs {
		switch {
		case arc.Label == lattice.Empty:
		case spelling.Spells(arc.Label):
			kept.Arcs[i].Score += penalty
		default:
			kept.Arcs[i].Score = semiring.Zero()
		}
	}
	return contract(kept.Trim())
}

// completions returns the best score from each state of a trimmed automaton to
// its end. If a cycle seems to gain, it returns zeros and false.
func completions(meter *budget.Meter, l *lattice.Lattice) (best []float64, bounded bool) {
	// Few arcs lead backwards, so a sweep that still finds something after this many is going in circles.
	const mostSweeps = 100
	mayGain := slices.ContainsFunc(l.Arcs, func(arc lattice.Arc) bool { return arc.Score > 0 })
	best = slices.Clone(l.Final)
	for sweep := 0; sweep < mostSweeps || !mayGain; sweep++ {
		meter.Spend(len(l.Arcs))
		rose := false
		for _, arc := range slices.Backward(l.Arcs) {
			if score := arc.Score + best[arc.To]; score > best[arc.From] {
				best[arc.From] = score
				rose = true
			}
		}
		if !rose {
			return best, true
		}
	}
	clear(best)
	return best, false
}

type compiler struct {
	*Graph
	automaton *lattice.Lattice
	gaps      []int32 // by state; 0 until it is made
	// copies has the latest node made for each prefix. It is never cleared:
	// an entry counts only if that node is firstOwn or later, and has the prefix as its shape.
	copies        []int32
	hub, firstOwn int32
	// The nodes that the steps and links leave.
	stepSources, linkSources []int32
}

func (c *compiler) addNode(shape int32, potential float64) int32 {
	c.nodes = append(c.nodes, node{potential: potential})
	c.shapes = append(c.shapes, shape)
	return int32(len(c.nodes) - 1)
}

func (c *compiler) addStep(from int32, s step) {
	c.stepSources = append(c.stepSources, from)
	c.steps = append(c.steps, s)
}

func (c *compiler) addLink(from int32, l link) {
	c.linkSources = append(c.linkSources, from)
	c.links = append(c.links, l)
}

func (c *compiler) joined(state int32) int32 { return state + int32(c.automaton.NumStates()) }

// addPause lets separators lead from a node to a hub.
func (c *compiler) addPause(from, hub int32) {
	if len(c.separators) == 0 {
		return
	}
	pause := c.addNode(pauseShape, c.nodes[hub].potential)
	c.addLink(pause, link{to: hub, word: none})
	for _, label := range c.separators {
		c.addStep(from, step{label: label, to: pause})
		c.addStep(pause, step{label: label, to: pause})
	}
}

// afterWord returns the node where the words that lead to a state end.
func (c *compiler) afterWord(state int32) int32 {
	direct := state
	if c.spaced {
		direct = c.joined(state)
	}
	if len(c.separators) == 0 {
		return direct
	}
	if c.gaps[state] == 0 {
		c.gaps[state] = c.addNode(gapShape, c.nodes[state].potential)
		c.addLink(c.gaps[state], link{to: direct, word: none})
		c.addPause(c.gaps[state], state)
	}
	return c.gaps[state]
}

// addArc must get the arcs of a state one after another.
func (c *compiler) addArc(arc lattice.Arc) {
	if arc.Label == lattice.Empty {
		c.addLink(arc.From, link{to: arc.To, word: none, score: arc.Score})
		if c.spaced {
			c.addLink(c.joined(arc.From), link{to: c.joined(arc.To), word: none, score: arc.Score})
		}
		return
	}
	if c.firstOwn == 0 || c.hub != arc.From {
		c.hub = arc.From
		c.firstOwn = int32(len(c.nodes))
	}
	potential := arc.Score + c.nodes[arc.To].potential
	for _, end := range c.endsOf(arc.Label) {
		c.addLink(c.copyOf(end, potential), link{to: c.afterWord(arc.To), word: arc.Label, score: arc.Score})
	}
}

// copyOf returns the current hub's node for a prefix, which leads to a word of that potential.
func (c *compiler) copyOf(p int32, potential float64) int32 {
	if p == root {
		return c.hub
	}
	n := c.copies[p]
	isNew := n < c.firstOwn || int(n) >= len(c.shapes) || c.shapes[n] != p
	switch {
	case isNew:
		n = c.addNode(p, potential)
		c.copies[p] = n
	case c.nodes[n].potential < potential:
		c.nodes[n].potential = potential
	default:
		return n
	}
	for _, cut := range c.cutsOf(p) {
		from := c.copyOf(cut.from, potential)
		if isNew {
			c.addStep(from, step{label: cut.label, to: n})
		}
		if isNew && c.spaced && cut.from == root && cut.separates {
			c.addStep(c.joined(from), step{label: cut.label, to: n})
		}
	}
	return n
}

// finish groups steps and links by node, and sorts a node's steps by label.
func (c *compiler) finish() *Graph {
	count := len(c.nodes)
	c.nodes = append(c.nodes, node{})
	var firstStep, firstLink []int32
	c.steps, firstStep = groupBy(c.steps, c.stepSources, count)
	c.links, firstLink = groupBy(c.links, c.linkSources, count)
	for n := range c.nodes {
		c.nodes[n].firstStep = firstStep[n]
		c.nodes[n].firstLink = firstLink[n]
	}
	for n := range int32(count) {
		if steps := c.stepsOf(n); len(steps) > 1 {
			slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.label, b.label) })
		}
	}
	c.layout = sync.OnceValue(c.makeLayout)
	return c.Graph
}

// groupBy sorts items stably by their groups, and returns where each group begins.
func groupBy[T step | link](items []T, groups []int32, count int) (sorted []T, first []int32) {
	order := graph.Collect(count, func(add func(list, item int32)) {
		for i, group := range groups {
			add(group, int32(i))
		}
	})
	sorted = make([]T, len(items))
	for i, item := range order.Items {
		sorted[i] = items[item]
	}
	return sorted, order.Start
}
