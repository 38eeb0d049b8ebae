package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Sift parses a sorted lattice, and returns for each arc the score of the best
// parse through it. That may be minus infinity where it is below floor and, with
// onlyBest, on all but one best path. Its work is charged to meter, whose limits
// the caller recovers.
//
// It is Earley's algorithm, and drops an item if the best way to it and the
// automaton's best way on from it miss the floor. So its work depends less on the
// size of the lattice than on how far the floor is below the automaton's best.
func (a *Automaton) Sift(meter *budget.Meter, l *lattice.Lattice, floor float64, onlyBest bool) []float64 {
	if l.NumStates() == 0 {
		return nil
	}
	rest := newBackward(l, a.states)
	floor -= rest.base
	defer func(own *budget.Meter) { a.meter = own }(a.meter)
	a.meter = meter
	s := &sifter{
		Automaton: a, trie: a.dottedRules(), rest: rest, onlyBest: onlyBest,
		floor:   max(floor-a.tolerance(floor, scan.LongestPath(l)), -math.MaxFloat64),
		callOf:  make([]int32, len(a.before)),
		waiting: make([][]waiter, len(a.before)),
		lexical: semiring.Zeros(len(a.before) + len(a.readings)),
	}
	a.fill(&s.rest)
	entering := graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for i, arc := range l.Arcs {
			add(arc.To, int32(i))
		}
	})
	// The sentence itself is call 0. Its one rule has the start symbol alone.
	top := int32(len(s.trie))
	s.trie = append(s.trie,
		dotted{state: boundary, moves: []move{{symbol: a.root, to: top + 1, target: a.before[a.root]}}},
		dotted{state: a.end})
	s.calls = []phraseCall{{}}
	s.items = []item{{inside: semiring.Zero(), link: none}}
	s.firstStep = make([]int32, 1, l.NumStates()+1)
	for p := range int32(l.NumStates()) {
		s.open(p)
		if p == 0 {
			s.derive(0, top, link{left: none, right: none})
		}
		for _, arc := range entering.At(p) {
			s.scan(arc)
		}
		s.close(p)
		if i := s.index.Get(table.Key(0, top+1)); i >= 0 && l.IsFinal(p) {
			whole := s.firstItem + i
			s.record(goal, link{left: whole, right: none, score: s.items[whole].inside + rest.Final[p] + a.bound.Constant})
		}
	}
	return s.arcScores(floor)
}

const (
	none = math.MinInt32
	goal = 0 // the item of all parses
	// mostLinks keeps the chart to under a gigabyte.
	mostLinks = 10 << 20
	// leastGain keeps rounding from making a cycle of unary rules worth going round.
	leastGain = 1e-10
)

// item is a dotted rule between two states of the lattice.
type item struct {
	inside float64
	link   int32 // the first of its list
}

// link is one way to an item, from a shorter one and either a phrase's item or, complemented, an arc.
type link struct {
	left, right, next int32
	score             float64
}

// phraseCall is a phrase that is looked for from one state of the lattice.
type phraseCall struct {
	forward  float64 // of the best waiter
	from, to int32   // its waiters, best first, once its state is closed
	phrase   int32
	empty    int32 // the item that ends it where it began, or none
}

// waiter is an item that waits for a phrase, or for a tag, and what it will become.
type waiter struct {
	inside         float64
	item, call, to int32
	tag            int32 // if it waits for one; lattice.Empty to go over an empty arc
}

// openItem is what else is known of an item until its state is closed.
type openItem struct {
	call, dotted int32
	done         bool
}

type sifter struct {
	*Automaton
	trie     []dotted
	rest     backward
	floor    float64
	onlyBest bool

	items     []item
	links     []link
	calls     []phraseCall
	waiters   []waiter
	steps     []waiter // those that wait for a tag, by state
	firstStep []int32
	lexical   []float64 // by tag: its score on the word being scanned

	// The rest is about the state in hand.
	here                 []float32
	firstItem, firstCall int32
	opened               []openItem
	index                table.Table
	agenda               heap.Max[int32]
	callOf               []int32    // by phrase: its call, if that is at least firstCall
	waiting              [][]waiter // by phrase
}

func (s *sifter) open(p int32) {
	s.here = s.rest.at(p)
	s.firstItem, s.firstCall = int32(len(s.items)), int32(len(s.calls))
	if len(s.opened) > 0 {
		s.index.Clear()
	}
	s.opened = s.opened[:0]
}

// priority bounds the parses through an item of the state in hand.
func (s *sifter) priority(call, dotted int32, inside float64) float64 {
	state := s.before[s.calls[call].phrase] + 1
	if dotted != ended {
		state = s.trie[dotted].state
	}
	return s.calls[call].forward + inside + float64(s.here[state])
}

// derive offers a link to an item, and reports whether it could reach the floor.
func (s *sifter) derive(call, dotted int32, l link) bool {
	priority := s.priority(call, dotted, l.score)
	if priority < s.floor {
		return false
	}
	i, added := s.index.Insert(table.Key(call, dotted), int32(len(s.opened)))
	if added {
		s.opened = append(s.opened, openItem{call: call, dotted: dotted})
		s.items = grow.Append(s.items, item{inside: semiring.Zero(), link: none})
	}
	s.meter.Spend(1)
	if s.record(s.firstItem+i, l) {
		s.opened[i].done = false
		s.agenda.Push(priority, i)
	}
	return true
}

// record adds a link to an item, and reports whether it is the best.
func (s *sifter) record(i int32, l link) (better bool) {
	it := &s.items[i]
	better = l.score > it.inside+leastGain
	if better {
		it.inside = l.score
	}
	switch {
	case !s.onlyBest || it.link == none:
		if len(s.links) == mostLinks {
			budget.Stop(budget.TooLarge("the chart has too many items"))
		}
		l.next, it.link = it.link, int32(len(s.links))
		s.links = grow.Append(s.links, l)
	case better:
		l.next = none
		s.links[it.link] = l
	}
	return better
}

// scan brings the items that can go over an arc to the state in hand.
func (s *sifter) scan(i int32) {
	arc := s.rest.Arcs[i]
	steps := s.steps[s.firstStep[arc.From]:s.firstStep[arc.From+1]]
	var readings []reading
	if arc.Label != lattice.Empty && len(steps) > 0 {
		readings = s.readings[arc.Label]
	}
	for _, r := range readings {
		s.lexical[r.tag] = r.score
	}
	for _, w := range steps {
		score := w.inside + arc.Score
		switch {
		case (w.tag == lattice.Empty) != (arc.Label == lattice.Empty):
			continue
		case w.tag != lattice.Empty:
			score += s.lexical[w.tag]
		}
		s.derive(w.call, w.to, link{left: w.item, right: ^i, score: score})
	}
	for _, r := range readings {
		s.lexical[r.tag] = semiring.Zero()
	}
	s.meter.Spend(1 + len(steps)/8)
}

// close derives all that follows from the scanned items, best first.
func (s *sifter) close(p int32) {
	if slices.ContainsFunc(s.rest.arcsFrom(p), func(arc lattice.Arc) bool { return arc.Label == lattice.Empty }) {
		for i, o := range s.opened {
			it := s.firstItem + int32(i)
			s.steps = grow.Append(s.steps,
				waiter{inside: s.items[it].inside, item: it, call: o.call, to: o.dotted, tag: lattice.Empty})
		}
	}
	if len(s.opened) > 0 {
		s.lookAhead(&s.rest, p)
	}
	for s.agenda.Len() > 0 {
		i := s.agenda.Pop()
		if s.opened[i].done {
			continue
		}
		s.opened[i].done = true
		if o := s.opened[i]; o.dotted == ended {
			s.complete(s.firstItem+i, o.call)
		} else {
			s.advance(s.firstItem+i, o)
		}
	}
	s.firstStep = append(s.firstStep, int32(len(s.steps)))
	for i := range s.calls[s.firstCall:] {
		c := &s.calls[int(s.firstCall)+i]
		waiting := s.waiting[c.phrase]
		slices.SortFunc(waiting, func(a, b waiter) int {
			return cmp.Compare(s.calls[b.call].forward+b.inside, s.calls[a.call].forward+a.inside)
		})
		c.from = int32(len(s.waiters))
		s.waiters = append(grow.Room(s.waiters, len(waiting)), waiting...)
		c.to = int32(len(s.waiters))
		s.waiting[c.phrase] = waiting[:0]
	}
}

// advance makes the moves of an item.
func (s *sifter) advance(it int32, o openItem) {
	inside := s.items[it].inside
	forward := s.calls[o.call].forward + inside
	leastSlack := s.floor - s.priority(o.call, o.dotted, inside)
	tried := 0
	for _, m := range s.trie[o.dotted].moves {
		if m.slack < leastSlack {
			break
		}
		tried++
		w := waiter{inside: inside + m.score, item: it, call: o.call, to: m.to}
		switch {
		case m.to == ended:
			s.derive(o.call, ended, link{left: it, right: none, score: w.inside})
		case m.symbol.IsWord():
			if e := s.next.find(m.target); e != nil && forward+m.score+float64(e.score) >= s.floor {
				w.tag = m.symbol.WordIndex()
				s.steps = grow.Append(s.steps, w)
				s.meter.Spend(1)
			}
		case forward+m.score+float64(s.here[m.target]) >= s.floor:
			s.predict(int32(m.symbol), w, forward+m.score)
		}
	}
	s.meter.Spend(2 + tried/8)
}

// predict makes an item wait for a phrase.
func (s *sifter) predict(phrase int32, w waiter, forward float64) {
	s.meter.Spend(2)
	s.waiting[phrase] = append(s.waiting[phrase], w)
	if s.callOf[phrase] < s.firstCall {
		s.callOf[phrase] = int32(len(s.calls))
		s.calls = grow.Append(s.calls, phraseCall{forward: semiring.Zero(), phrase: phrase, empty: none})
	}
	call := s.callOf[phrase]
	if c := &s.calls[call]; forward > c.forward {
		c.forward = forward
		// The beginning of the phrase's rules waits its turn on the agenda, until no better waiter can come.
		s.derive(call, phrase, link{left: none, right: none})
		if i := s.index.Get(table.Key(call, phrase)); i >= 0 {
			s.agenda.Push(s.priority(call, phrase, 0), i)
		}
	}
	if empty := s.calls[call].empty; empty != none {
		s.derive(w.call, w.to, link{left: w.item, right: empty, score: w.inside + s.items[empty].inside})
	}
}

// complete moves the items that wait for a phrase over it.
func (s *sifter) complete(it, call int32) {
	c := &s.calls[call]
	waiters, sorted := s.waiters[c.from:c.to], call < s.firstCall
	if !sorted {
		c.empty = it
		waiters = s.waiting[c.phrase]
	}
	inside := s.items[it].inside
	for _, w := range waiters {
		if !s.derive(w.call, w.to, link{left: w.item, right: it, score: w.inside + inside}) && sorted {
			break
		}
	}
	s.meter.Spend(2)
}

// arcScores follows the links back from the goal, those of the best parses first.
func (s *sifter) arcScores(floor float64) []float64 {
	scores := semiring.Zeros(len(s.rest.Arcs))
	seen := make([]bool, len(s.items))
	s.agenda.Push(s.items[goal].inside, goal)
	for s.agenda.Len() > 0 {
		through := s.agenda.Priority()
		i := s.agenda.Pop()
		if seen[i] {
			continue
		}
		seen[i] = true
		for at := s.items[i].link; at != none; at = s.links[at].next {
			l := s.links[at]
			score := through - max(0, s.items[i].inside-l.score)
			if score < floor {
				continue
			}
			for _, part := range [...]int32{l.left, l.right} {
				if part >= 0 {
					s.agenda.Push(score, part)
				} else if part != none {
					scores[^part] = max(scores[^part], s.rest.base+score)
				}
			}
			s.meter.Spend(2)
		}
	}
	return scores
}
