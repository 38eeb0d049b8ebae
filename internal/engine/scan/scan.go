// Package scan shows a lattice to a parser as an automaton without empty arcs,
// while its paths stay distinct in the forest (Pasti et al. 2023): every run of
// empty arcs belongs to the word after it, or to the end of the sentence.
//
// A parser works on positions and steps only. It begins at position 0, puts
// [Input.Leaf] in the forest for each step that it takes, and ends with
// [Input.Accept] at each position where a whole sentence ends.
package scan

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Step is all the ways to read one terminal between two positions.
type Step struct {
	From, To int32
	Terminal int32 // in the model's numbering
	ID       int32 // the step's index in Input.Steps
}

// Input is a lattice prepared for one parse into one forest.
type Input struct {
	// Lattice is the trimmed input, without the words that the model lacks.
	Lattice *lattice.Lattice
	// Acyclic says that every step leads to a higher position.
	Acyclic bool
	// Steps are ordered by From, Terminal and To.
	Steps []Step

	builder   *forest.Builder
	meter     *budget.Meter
	states    []int32 // the lattice state of each position
	firstStep []int32
	final     []bool
	ways      []way // grouped by step
	firstWay  []int32
	leaves    []forest.Symbol
	empties   graph.Groups // the empty arcs that leave each state
	runs      table.Table  // (from, to) to the node of the empty paths between two states
	endings   table.Table  // a state to the node of the empty paths from it to the end
}

// way is one word arc of a step, which empty arcs may precede.
type way struct{ terminal, to, arc int32 }

const unbuilt = forest.Foot

// New prepares l. terminal numbers a word for the model, or is negative if the
// model lacks it. The builder must be over l's words.
func New(meter *budget.Meter, builder *forest.Builder, l *lattice.Lattice, terminal func(word string) int32) *Input {
	terminals := make([]int32, len(l.Words))
	for i, word := range l.Words {
		terminals[i] = terminal(word)
	}
	unknown := func(arc lattice.Arc) bool { return arc.Label != lattice.Empty && terminals[arc.Label] < 0 }
	if slices.ContainsFunc(l.Arcs, unknown) {
		l = &lattice.Lattice{
			Words: l.Words,
			Start: l.Start,
			Arcs:  slices.DeleteFunc(slices.Clone(l.Arcs), unknown),
			Final: l.Final,
		}
	}
	l = l.Trim()
	if l.NumStates() == 0 {
		l.AddState()
	}
	in := &Input{Lattice: l, Acyclic: true, builder: builder, meter: meter}
	in.findSteps(terminals)
	return in
}

// ArcsFrom lists the indices of the arcs that leave each state of l.
func ArcsFrom(l *lattice.Lattice) graph.Groups {
	return graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for i, arc := range l.Arcs {
			add(arc.From, int32(i))
		}
	})
}

func (in *Input) arcs(empty bool) graph.Groups {
	return graph.Collect(in.Lattice.NumStates(), func(add func(list, item int32)) {
		for i, arc := range in.Lattice.Arcs {
			if (arc.Label == lattice.Empty) == empty {
				add(arc.From, int32(i))
			}
		}
	})
}

func (in *Input) findSteps(terminals []int32) {
	l, wordArcs := in.Lattice, in.arcs(false)
	in.empties = in.arcs(true)
	position := in.findPositions()
	in.firstStep, in.final = make([]int32, len(in.states)+1), make([]bool, len(in.states))
	in.Steps, in.ways = make([]Step, 0, len(wordArcs.Items)), make([]way, 0, len(wordArcs.Items))
	seen := make([]int32, l.NumStates())
	var reached []int32
	for p, state := range in.states {
		first := len(in.ways)
		reached = in.closure(reached[:0], state, seen, int32(p+1))
		for _, via := range reached {
			in.final[p] = in.final[p] || l.IsFinal(via)
			for _, i := range wordArcs.At(via) {
				in.ways = append(in.ways, way{terminal: terminals[l.Arcs[i].Label], to: position[l.Arcs[i].To], arc: i})
			}
		}
		ways := in.ways[first:]
		in.meter.Spend(len(reached) + len(ways))
		slices.SortFunc(ways, func(a, b way) int {
			return cmp.Or(cmp.Compare(a.terminal, b.terminal), cmp.Compare(a.to, b.to), cmp.Compare(a.arc, b.arc))
		})
		for i, w := range ways {
			if i == 0 || w.terminal != ways[i-1].terminal || w.to != ways[i-1].to {
				in.Steps = append(in.Steps, Step{From: int32(p), To: w.to, Terminal: w.terminal, ID: int32(len(in.Steps))})
				in.firstWay = append(in.firstWay, int32(first+i))
				in.Acyclic = in.Acyclic && int(w.to) > p
			}
		}
		in.firstStep[p+1] = int32(len(in.Steps))
	}
	in.firstWay = append(in.firstWay, int32(len(in.ways)))
}

// findPositions keeps the start and the states that a word leads to.
func (in *Input) findPositions() (position []int32) {
	position = make([]int32, in.Lattice.NumStates())
	position[0] = 1
	for _, arc := range in.Lattice.Arcs {
		if arc.Label != lattice.Empty {
			position[arc.To] = 1
		}
	}
	for state, kept := range position {
		if kept == 1 {
			position[state] = int32(len(in.states))
			in.states = append(in.states, int32(state))
		}
	}
	return position
}

// closure appends state and all that empty arcs reach from it, marking them in seen.
func (in *Input) closure(reached []int32, state int32, seen []int32, mark int32) []int32 {
	reached = append(reached, state)
	seen[state] = mark
	for i := 0; i < len(reached); i++ {
		for _, arc := range in.empties.At(reached[i]) {
			if to := in.Lattice.Arcs[arc].To; seen[to] != mark {
				reached = append(reached, to)
				seen[to] = mark
			}
		}
	}
	return reached
}

// NumPositions returns the number of positions, at least 1.
func (in *Input) NumPositions() int { return len(in.states) }

// LongestPath returns the most steps on a path of an input without cycles, leaving out any that loop.
func (in *Input) LongestPath() int {
	length := make([]int32, len(in.states))
	for _, step := range in.Steps {
		if step.To != step.From {
			length[step.To] = max(length[step.To], length[step.From]+1)
		}
	}
	return int(slices.Max(length))
}

// IsFinal reports whether a sentence may end at position p.
func (in *Input) IsFinal(p int32) bool { return in.final[p] }

// From returns the steps that leave position p.
func (in *Input) From(p int32) []Step { return in.Steps[in.firstStep[p]:in.firstStep[p+1]] }

// Reading returns the steps that leave position p reading terminal.
func (in *Input) Reading(p, terminal int32) []Step {
	steps := in.From(p)
	from := sort.Search(len(steps), func(i int) bool { return steps[i].Terminal >= terminal })
	to := from
	for to < len(steps) && steps[to].Terminal == terminal {
		to++
	}
	return steps[from:to]
}

func (in *Input) waysOf(step Step) []way { return in.ways[in.firstWay[step.ID]:in.firstWay[step.ID+1]] }

// Word returns one of the input's words that step reads.
func (in *Input) Word(step Step) string {
	return in.Lattice.Words[in.Lattice.Arcs[in.waysOf(step)[0].arc].Label]
}

// Scores returns the score of each step and of ending at each position, with
// parallel paths merged in ring. Every empty arc of the lattice must lead forwards.
func (in *Input) Scores(ring semiring.Semiring) (steps, final []float64) {
	steps = semiring.Zeros(len(in.Steps))
	final = in.eachWay(ring, func(step, _ int32, score float64) { steps[step] = ring.Plus(steps[step], score) })
	return steps, final
}

// WordUses shares out the uses of each step, in proportion to weight, among the entries of the lattice's words.
func (in *Input) WordUses(stepUses []float64) []float64 {
	steps, _ := in.Scores(semiring.Log)
	uses := make([]float64, len(in.Lattice.Words))
	in.eachWay(semiring.Log, func(step, label int32, score float64) {
		if stepUses[step] > 0 {
			uses[label] += stepUses[step] * math.Exp(score-steps[step])
		}
	})
	return uses
}

// eachWay shows visit each word arc of each step, with its score and that of the
// empty arcs before it. It returns the score of ending at each position.
func (in *Input) eachWay(ring semiring.Semiring, visit func(step, label int32, score float64)) (final []float64) {
	l := in.Lattice
	final = semiring.Zeros(len(in.states))
	distance, seen := make([]float64, l.NumStates()), make([]int32, l.NumStates())
	var reached []int32
	for p, state := range in.states {
		reached = in.closure(reached[:0], state, seen, int32(p+1))
		slices.Sort(reached)
		for _, via := range reached {
			distance[via] = semiring.Zero()
		}
		distance[state] = 0
		for _, via := range reached {
			final[p] = ring.Plus(final[p], distance[via]+l.Final[via])
			for _, i := range in.empties.At(via) {
				arc := l.Arcs[i]
				distance[arc.To] = ring.Plus(distance[arc.To], distance[via]+arc.Score)
			}
		}
		for _, step := range in.From(int32(p)) {
			for _, w := range in.waysOf(step) {
				arc := l.Arcs[w.arc]
				visit(step.ID, arc.Label, distance[arc.From]+arc.Score)
			}
		}
	}
	return final
}

// Pushed is [Input.Scores] with the weight pushed towards the start, so that the
// ways to finish from any position weigh 1 and no score is positive. Each step
// first gains the share of its terminal, unless share is nil. It also returns
// the weight of all paths, which was taken out. Steps must lead forwards; under
// Viterbi they may also loop, if they gain nothing.
func (in *Input) Pushed(ring semiring.Semiring, share []float64) (steps, final []float64, weight float64) {
	steps, final = in.Scores(ring)
	ahead := slices.Clone(final)
	for i, step := range slices.Backward(in.Steps) {
		if share != nil {
			steps[i] += share[step.Terminal]
		}
		if step.To != step.From {
			steps[i] += ahead[step.To]
			ahead[step.From] = ring.Plus(ahead[step.From], steps[i])
		}
	}
	for i, step := range in.Steps {
		if !semiring.IsZero(steps[i]) && step.To != step.From {
			steps[i] = min(0, steps[i]-ahead[step.From])
		}
	}
	for position := range final {
		if !semiring.IsZero(final[position]) {
			final[position] -= ahead[position]
		}
	}
	return steps, final, ahead[0]
}
