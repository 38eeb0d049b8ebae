package corner

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/bitset"
)

// LongInput is the number of positions from which the order of growth matters
// more than the price of a step. Below it the follow filter does not pay.
const LongInput = 200

// Follow says which words can follow each nonterminal. Without it a
// right-recursive list is completed after each of its words, which takes
// quadratic time. It is immutable.
type Follow struct {
	// Fact A says that A may begin at a position, and fact ends+A that it may end there.
	ends  forest.Symbol
	facts int
	implications
}

// NewFollow builds the relation from each, which it calls twice. That calls
// before(a, b) if b can come right after the nonterminal a in a rule, and
// last(a, b) if a can be the last child of b.
//
// It may use some extra nonterminals, numbered after the grammar's own, to stand
// for places inside rules where many children meet.
func NewFollow(left *Left, extra int, each func(before, last func(a, b forest.Symbol))) *Follow {
	ends := forest.Symbol(left.nonterminals)
	words := left.parents.words
	f := &Follow{ends: ends, facts: 2*left.nonterminals + extra}
	f.implications = newImplications(f.facts, int(words), func(add func(from, to forest.Symbol)) {
		for child := forest.Symbol(-words); child < ends; child++ {
			for _, parent := range left.parents.from(child) {
				add(child, forest.Symbol(parent))
			}
		}
		last := func(a, b forest.Symbol) { add(ends+b, ends+a) }
		before := func(a, b forest.Symbol) {
			add(b, ends+a)
			if b.IsNode() && left.Nullable.Has(int32(b)) {
				last(a, b)
			}
		}
		each(before, last)
	})
	return f
}

// Endings applies a [Follow] to one input.
type Endings struct {
	follow *Follow
	meter  *budget.Meter
	input  *scan.Input
	starts []forest.Symbol

	byPosition []bitset.Set // made on demand
	byWord     map[int32]bitset.Set
	queue      []forest.Symbol
}

// On returns the filter for an input whose sentences are phrases of starts.
// With no starts, it keeps only the phrases that another word can follow.
func (f *Follow) On(meter *budget.Meter, input *scan.Input, starts ...forest.Symbol) *Endings {
	return &Endings{
		follow:     f,
		meter:      meter,
		input:      input,
		starts:     starts,
		byPosition: make([]bitset.Set, input.NumPositions()),
		byWord:     map[int32]bitset.Set{},
	}
}

// Allows reports whether what comes after a position can follow a nonterminal.
func (e *Endings) Allows(nonterminal, position int32) bool {
	if e.byPosition[position] == nil {
		e.byPosition[position] = e.find(position)
	}
	return e.byPosition[position].Has(int32(e.follow.ends) + nonterminal)
}

func (e *Endings) find(position int32) bitset.Set {
	steps := e.input.From(position)
	mayStop := len(e.starts) > 0 && e.input.IsFinal(position)
	word, isShared := OnlyWord(steps)
	isShared = isShared && !mayStop
	if isShared && e.byWord[word] != nil {
		return e.byWord[word]
	}
	set := bitset.New(e.follow.facts)
	e.meter.Spend(len(set))
	e.queue = e.queue[:0]
	if mayStop {
		for _, start := range e.starts {
			set.Add(int32(e.follow.ends + start))
			e.queue = append(e.queue, e.follow.ends+start)
		}
	}
	e.queue = e.follow.spread(set, steps, e.queue)
	if isShared {
		e.byWord[word] = set
	}
	return set
}
