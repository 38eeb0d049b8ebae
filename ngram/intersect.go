package ngram

import (
	"context"
	"fmt"
	"math"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// maxArcs bounds the result at 2.4 GB of arcs, far beyond what can be parsed afterwards.
const maxArcs = 100_000_000

// Intersect returns l with scale * ln P(words </s> | <s>) added to the score
// of every path. It has one path for each path of l, and the same word table and times.
//
// A state of l is split only by contexts that a word leaving it extends; any
// other context backs off on the arc that enters it. Time is linear in the result.
func (m *Model) Intersect(ctx context.Context, l *lattice.Lattice, scale float64) (result *lattice.Lattice, err error) {
	if math.IsNaN(scale) || math.IsInf(scale, 0) {
		return nil, fmt.Errorf("the scale of the n-gram model must be finite, not %v", scale)
	}
	l = l.Trim()
	if l.NumStates() == 0 {
		return l, nil
	}
	defer budget.Recover(&err)
	p := &product{
		meter:    budget.NewMeter(ctx),
		input:    l,
		alphabet: m.trie().Alphabet(l.Words),
		result:   &lattice.Lattice{Words: l.Words},
	}
	p.leaving = scan.ArcsFrom(l)
	p.model = p.alphabet.Automaton(p.meter, scale, p.lookAhead())
	// A lattice has no initial weight, so the final weights take it.
	start := p.enter(l.Start, p.model.Start)
	for state := 0; state < len(p.pairs); state++ {
		p.expand(int32(state), start.Score)
	}
	return p.result.Trim(), nil
}

// product pairs the states of a lattice with those of a model.
type product struct {
	meter         *budget.Meter
	input, result *lattice.Lattice
	leaving       graph.Groups
	alphabet      *backoff.Alphabet
	model         *backoff.Automaton
	next          backoff.Sets // by input state: the letters that can be read next
	pairs         []pair       // by result state
	states        table.Table  // pair -> result state
	entered       table.Table  // pair, before backing off -> its place in entries
	entries       []backoff.Move
}

type pair struct{ state, context int32 }

// lookAhead finds what can follow each state, and returns what can follow each letter.
func (p *product) lookAhead() (followers func(letter int32) backoff.Set) {
	l := p.input
	letters := p.alphabet.Letters
	states := int32(p.input.NumStates())
	p.next = backoff.NewSets(p.meter, l.NumStates()+p.alphabet.Len(), p.alphabet.Len())
	components := graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for _, arc := range l.Arcs {
			if arc.Label == lattice.Empty {
				add(arc.From, arc.To)
			}
		}
	}).AllComponents()
	for c := range int32(components.Len()) {
		members := components.At(c)
		for _, state := range members {
			p.addNext(p.next.At(members[0]), state)
		}
		for _, state := range members[1:] {
			p.next.At(state).AddAll(p.next.At(members[0]))
		}
	}
	followers = func(letter int32) backoff.Set { return p.next.At(states + letter) }
	followers(p.alphabet.Begin).AddAll(p.next.At(l.Start))
	for _, arc := range l.Arcs {
		p.meter.Spend(1)
		if arc.Label != lattice.Empty {
			followers(letters[arc.Label]).AddAll(p.next.At(arc.To))
		}
	}
	return followers
}

func (p *product) addNext(next backoff.Set, state int32) {
	if p.input.IsFinal(state) {
		next.Add(p.alphabet.End)
	}
	for _, i := range p.leaving.At(state) {
		if arc := p.input.Arcs[i]; arc.Label == lattice.Empty {
			next.AddAll(p.next.At(arc.To))
		} else {
			next.Add(p.alphabet.Letters[arc.Label])
		}
	}
}

// enter turns a move of the model into one to the result's state for it and an input state.
func (p *product) enter(state int32, move backoff.Move) backoff.Move {
	i, added := p.entered.Insert(table.Key(state, move.To), int32(len(p.entries)))
	if added {
		short := p.model.Shorten(move.To, p.next.At(state))
		to, fresh := p.states.Insert(table.Key(state, short.To), int32(len(p.pairs)))
		if fresh {
			p.pairs = append(p.pairs, pair{state: state, context: short.To})
			p.result.AddState()
			if p.input.Times != nil {
				p.result.Times = append(p.result.Times, p.input.Times[state])
			}
		}
		p.entries = append(p.entries, backoff.Move{To: to, Score: short.Score})
	}
	return backoff.Move{To: p.entries[i].To, Score: move.Score + p.entries[i].Score}
}

func (p *product) expand(from int32, initial float64) {
	at := p.pairs[from]
	if p.input.IsFinal(at.state) {
		p.result.Final[from] = initial + p.input.Final[at.state] + p.model.Step(at.context, p.alphabet.End).Score
	}
	for _, i := range p.leaving.At(at.state) {
		p.meter.Spend(2)
		arc, move := p.input.Arcs[i], backoff.Move{To: at.context}
		if arc.Label != lattice.Empty {
			move = p.model.Step(at.context, p.alphabet.Letters[arc.Label])
		}
		move = p.enter(arc.To, move)
		p.result.Arcs = append(p.result.Arcs, lattice.Arc{
			From: from, To: move.To, Label: arc.Label, Score: arc.Score + move.Score,
		})
	}
	if len(p.result.Arcs) > maxArcs {
		budget.Stop(budget.TooLarge(fmt.Sprintf("the rescored lattice has more than the limit of %d arcs; "+
			"prune the input with Options.Beam", maxArcs)))
	}
}
