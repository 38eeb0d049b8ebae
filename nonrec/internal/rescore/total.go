package rescore

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
)

// summer adds up all derivations. It stores no edges, only a row for each node
// and entering state: the mass of the derivations that end in each state.
//
// Most of its time goes into adding multiples of rows, so it puts that off:
// what has been read so far is kept as a list of terms for as long as it can be.
type summer struct {
	*problem
	meter    *budget.Meter
	prefixes []prefix
	roots    []int32

	rows       [][]share
	rowIndex   memo
	thenIndex  table.Table // (row, letter) -> the row after reading the letter
	items      int
	arcs       []share // by arc of the model: where it leads, and its mass
	backs      []share // by state: where it backs off to, and at what mass
	shorts     []share
	shortIndex memo

	terms    []share // a stack of layers, one for each prefix being followed
	finished []share // a stack of terms, for the rows being derived
	byState  accumulator
	byRow    accumulator
	scratch  []share
	depth    int
}

// share is a mass and what it belongs to, in 16 bytes. In a row that is a
// state; in a term, a row that the mass multiplies.
type share struct {
	value    float64
	exponent int32
	of       int32
}

func shareOf(of int32, m mass) share { return share{value: m.value, exponent: m.exponent, of: of} }

func (s share) mass() mass { return mass{value: s.value, exponent: s.exponent} }

// total returns the log of the summed weights, and the number of items that took.
func (p *problem) total(meter *budget.Meter) (total float64, items int) {
	s := &summer{problem: p, meter: meter, rowIndex: p.newMemo(), shortIndex: p.newMemo()}
	s.prefixes, s.roots = p.prefixTries()
	// Row i, for each state i, is that state alone.
	alone := make([]share, p.model.NumStates())
	for state := range alone {
		alone[state] = share{value: 1, exponent: 0, of: int32(state)}
		s.rows = append(s.rows, alone[state:state+1])
		back := p.model.Back(int32(state))
		s.backs = append(s.backs, shareOf(back.To, exp(back.Score)))
	}
	for _, arc := range p.model.Arcs {
		s.arcs = append(s.arcs, shareOf(arc.To, exp(arc.Score)))
	}
	s.byState.grow(len(alone))
	start := p.model.Shorten(p.model.Start.To, p.sets.At(p.ahead(p.Root())))
	ends := s.then(s.row(p.Root(), start.To), p.alphabet.End)
	sum := s.rows[ends][0].mass()
	for _, end := range s.rows[ends][1:] {
		sum = sum.plus(end.mass())
	}
	return p.model.Start.Score + start.Score + sum.ln(), s.items
}

// row returns the row of a node, deriving it the first time.
func (s *summer) row(node forest.Symbol, state int32) int32 {
	if r := s.rowIndex.get(s.ahead(node), state); r >= 0 {
		return r
	}
	layer, base := len(s.terms), len(s.finished)
	s.terms = append(s.terms, share{value: 1, exponent: 0, of: state})
	s.follow(s.roots[node], layer)
	s.byRow.grow(len(s.rows))
	s.byRow.addRow(s.finished[base:], mass{value: 1, exponent: 0})
	s.finished = s.byRow.flush(s.finished[:base])
	s.shorten(s.after(node), s.expand(s.finished[base:]))
	s.terms, s.finished = s.terms[:layer], s.finished[:base]
	return s.rowIndex.put(s.ahead(node), state, int(s.store()))
}

// follow goes through the trie below a prefix whose terms begin at layer.
func (s *summer) follow(at int32, layer int) {
	// These frames are smaller than the search's, and a rule takes one for each symbol.
	s.depth++
	if s.depth > 4*maxDepth {
		stopTooDeep()
	}
	top := len(s.terms)
	s.meter.Spend(top - layer)
	if weight := s.prefixes[at].weight; weight.value > 0 {
		for _, term := range s.terms[layer:] {
			s.finished = append(s.finished, shareOf(term.of, term.mass().times(weight).normal()))
		}
	}
	for child := at + 1; child < s.prefixes[at].end; child = s.prefixes[child].end {
		if symbol := s.prefixes[child].symbol; symbol.IsNode() {
			s.pushNode(symbol, layer)
		} else {
			s.pushLetter(symbol.WordIndex(), layer)
		}
		s.follow(child, top)
		s.terms = s.terms[:top]
	}
	s.depth--
}

func (s *summer) pushNode(node forest.Symbol, layer int) {
	top := len(s.terms)
	s.shorten(s.ahead(node), s.expand(s.terms[layer:]))
	s.terms = s.byState.flush(s.terms)
	s.meter.Spend(len(s.terms) - top)
	for i := top; i < len(s.terms); i++ {
		r := s.row(node, s.terms[i].of)
		s.terms[i].of = r
	}
}

func (s *summer) pushLetter(letter int32, layer int) {
	top := len(s.terms)
	s.meter.Spend(top - layer)
	for _, term := range s.terms[layer:top] {
		if int(term.of) < s.model.NumStates() {
			state, m := s.step(term, letter)
			s.terms = append(s.terms, shareOf(state, m.normal()))
		} else {
			s.terms = append(s.terms, shareOf(s.then(term.of, letter), term.mass()))
		}
	}
	// Few states are left after a letter, and a state's number is that of its row.
	s.terms = append(s.terms[:top], s.expand(s.terms[top:])...)
}

// then returns a row followed by a letter.
func (s *summer) then(row, letter int32) int32 {
	key := table.Key(row, letter)
	r := s.thenIndex.Get(key)
	if r < 0 {
		s.read(letter, s.rows[row])
		r, _ = s.thenIndex.Insert(key, s.store())
	}
	return r
}

// expand returns the row that terms add up to, valid until the next call.
func (s *summer) expand(terms []share) []share {
	// An addition takes a fraction of a hash-table operation.
	const additionsPerUnit = 8
	for _, term := range terms {
		s.byState.addRow(s.rows[term.of], term.mass())
		s.meter.Spend(1 + len(s.rows[term.of])/additionsPerUnit)
	}
	s.scratch = s.byState.flush(s.scratch[:0])
	return s.scratch
}

// read takes a row through a letter, into s.byState.
func (s *summer) read(letter int32, row []share) {
	s.meter.Spend(len(row))
	for _, from := range row {
		s.byState.add(s.step(from, letter))
	}
}

// step takes one state and its mass through a letter.
func (s *summer) step(from share, letter int32) (state int32, m mass) {
	state, m = from.of, from.mass()
	arc := s.model.Arc(state, letter)
	for ; arc < 0; arc = s.model.Arc(state, letter) {
		state, m = s.backs[state].of, m.times(s.backs[state].mass()).normal()
	}
	return s.arcs[arc].of, m.times(s.arcs[arc].mass())
}

// shorten takes a row into s.byState, backing off as far as a set of next letters allows.
func (s *summer) shorten(set int32, row []share) {
	s.meter.Spend(len(row))
	for _, from := range row {
		i := s.shortIndex.get(set, from.of)
		if i < 0 {
			i = s.shortIndex.put(set, from.of, len(s.shorts))
			s.meter.Spend(storeCost)
			short := s.model.Shorten(from.of, s.sets.At(set))
			s.shorts = append(s.shorts, shareOf(short.To, exp(short.Score)))
		}
		s.byState.add(s.shorts[i].of, from.mass().times(s.shorts[i].mass()))
	}
}

// store makes a row of s.byState.
func (s *summer) store() int32 {
	s.scratch = s.byState.flush(s.scratch[:0])
	s.rows = append(s.rows, slices.Clone(s.scratch))
	s.items += len(s.scratch)
	s.meter.Spend(2*storeCost + storeCost/2*len(s.scratch))
	return int32(len(s.rows) - 1)
}
