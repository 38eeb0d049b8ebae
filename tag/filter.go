package tag

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/graph"
)

// filter turns away items that no parse of the whole input can use.
//
// It runs the parser's own joins on a summary of the chart that keeps, for each
// category, only which positions occur in each of its four slots. A pass up
// from the words selects trees and finds their left and right corners; a pass
// down from the start symbol keeps the positions that the context allows.
type filter struct {
	*program
	meter            *budget.Meter
	input            *scan.Input
	possible, useful summary
	reached          []bitset.Set // by position, those it leads to; filled on demand
}

func newFilter(p *program, meter *budget.Meter, input *scan.Input, start int32) *filter {
	categories, n := numShapes*len(p.states), input.NumPositions()
	f := &filter{
		program:  p,
		meter:    meter,
		input:    input,
		possible: newSummary(categories, n),
		useful:   newSummary(categories, n),
		reached:  make([]bitset.Set, n),
	}
	f.passUp()
	f.passDown(start)
	return f
}

func (f *filter) passUp() {
	up := &f.possible
	for _, r := range f.wordless {
		up.include(categoryOf(f.rules[r].parent, 0))
	}
	for _, s := range f.input.Steps {
		if r := f.wordRule[s.Terminal]; r != none {
			c := categoryOf(f.rules[r].parent, leftSide)
			up.include(c)
			up.add(c, 0, s.From)
			up.add(c, 1, s.To)
		}
	}
	up.drain(func(child category) {
		for _, users := range [...]graph.Groups{f.joinsOf, f.joinsWith} {
			for _, id := range users.At(int32(child)) {
				if j := &f.joins[id]; f.canFire(j) {
					up.include(j.parent)
					for i, from := range j.parentAt {
						if from != unused {
							up.grow(j.parent, slot(i), f.possibleAt(j, from), f.possibleAt(j, from))
						}
					}
				}
			}
		}
	})
}

func (f *filter) possibleAt(j *join, s slot) bitset.Set { return f.possible.set(j.child(s), s) }

func (f *filter) canFire(j *join) bool {
	f.meter.Spend(1 + f.possible.width/8)
	if !f.possible.occurs(j.head) || j.channel != none && !f.possible.occurs(j.sibling) {
		return false
	}
	for _, pair := range j.equalSlots() {
		if pair[0] != unused && !f.possibleAt(j, pair[0]).Meets(f.possibleAt(j, pair[1])) {
			return false
		}
	}
	return true
}

func (f *filter) passDown(start int32) {
	down, sentence := &f.useful, categoryOf(start, leftSide)
	down.include(categoryOf(start, 0))
	down.include(sentence)
	down.add(sentence, 0, 0)
	for p := range int32(f.input.NumPositions()) {
		if f.input.IsFinal(p) {
			down.add(sentence, 1, p)
		}
	}
	down.drain(func(parent category) {
		for _, id := range f.joinsInto.At(int32(parent)) {
			if j := &f.joins[id]; f.canFire(j) && f.suitsParent(j) {
				f.predictChildren(j)
			}
		}
	})
}

func (f *filter) suitsParent(j *join) bool {
	for i, from := range j.parentAt {
		if from != unused && !f.useful.set(j.parent, slot(i)).Meets(f.possibleAt(j, from)) {
			return false
		}
	}
	return true
}

func (f *filter) predictChildren(j *join) {
	down := &f.useful
	down.include(j.head)
	if j.channel != none {
		down.include(j.sibling)
	}
	for i, from := range j.parentAt {
		if from != unused {
			down.grow(j.child(from), from, down.set(j.parent, slot(i)), f.possibleAt(j, from))
		}
	}
	for _, pair := range j.equalSlots() {
		if pair[0] != unused {
			a, b := f.possibleAt(j, pair[0]), f.possibleAt(j, pair[1])
			down.grow(j.child(pair[0]), pair[0], a, b)
			down.grow(j.child(pair[1]), pair[1], a, b)
		}
	}
}

func (f *filter) allows(c category, at *[4]int32) bool {
	switch c.shape() {
	case leftSide:
		return f.useful.has(c, 0, at[0]) && f.useful.has(c, 1, at[1])
	case rightSide:
		return f.useful.has(c, 2, at[2]) && f.useful.has(c, 3, at[3])
	case bothSides:
		return f.useful.has(c, 0, at[0]) && f.useful.has(c, 1, at[1]) && f.useful.has(c, 2, at[2]) &&
			f.useful.has(c, 3, at[3]) && f.leadsTo(at[1], at[2])
	}
	return f.useful.occurs(c)
}

// mayFindSibling looks ahead from a head at positions p.
func (f *filter) mayFindSibling(j *join, p *positions) bool {
	for i, s := range j.contact.at {
		if s != unused && !f.useful.has(j.sibling, s, p.get(j.headAt[i])) {
			return false
		}
	}
	return f.useful.occurs(j.sibling) && f.useful.occurs(j.parent)
}

// leadsTo reports whether the input has a path, perhaps empty, from p to q.
func (f *filter) leadsTo(p, q int32) bool {
	if f.reached[p] == nil {
		f.reached[p] = f.reach(p)
	}
	return f.reached[p].Has(q)
}

func (f *filter) reach(p int32) bitset.Set {
	set := make(bitset.Set, (f.input.NumPositions()+63)/64)
	set.Add(p)
	for open := []int32{p}; len(open) > 0; {
		steps := f.input.From(open[len(open)-1])
		open = open[:len(open)-1]
		f.meter.Spend(1 + len(steps))
		for _, s := range steps {
			if !set.Has(s.To) {
				set.Add(s.To)
				open = append(open, s.To)
			}
		}
	}
	return set
}
