// Package refine joins an n-gram model to a lattice in which any word may stand
// at some places, without a state for every context that such words can make.
//
// After such a word the product forgets its context, and the next words get the
// best score that they have anywhere. So no path scores less than it should. The
// caller parses the product, and has the best sentences made exact, until they
// are so already (Carter, Dymetman and Bouchard 2012).
package refine

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Chooser drops the arcs, all between the same two states, that are in none of
// the k best sentences of a grammar. It may keep more, and reuse their storage.
type Chooser func(arcs []lattice.Arc, k int) []lattice.Arc

// Product is a lattice with upper bounds on an n-gram model's scores.
type Product struct {
	input
	meter  *budget.Meter
	model  *backoff.Automaton
	hopes  *backoff.Hopes
	choose Chooser
	k      int
	round  int // the number of lattices made

	states  []*state
	numbers map[place]int32
	start   backoff.Move
	spare   []lattice.Arc
}

// place is what a state of the product stands for.
type place struct {
	at, context int32
	// depth counts the words read exactly in a loop, so that the only cycles are those of forgotten contexts.
	depth int32
	// vague says that the true context may be longer.
	vague bool
	next  outlet
}

// outlet says how a path goes on. A forgotten word is read once for each way,
// since the few words that can follow it outside a fan have much tighter bounds.
type outlet uint8

const (
	anyway outlet = iota
	byFan
	notByFan
)

type state struct {
	place
	// exact has the arcs of fans that keep their context from here, with the round after which they do.
	exact map[int32]int
	// arcs and final are up to date if built is set.
	built bool
	arcs  []lattice.Arc
	final float64
}

// New prepares the product of a trimmed lattice with a model. Readings are
// its words as the model has them, and k is the number of sentences wanted.
func New(
	meter *budget.Meter, l *lattice.Lattice, trie *backoff.Trie, readings []string, scale float64, k int, choose Chooser,
) *Product {
	p := &Product{meter: meter, choose: choose, k: k, numbers: map[place]int32{}}
	p.input = newInput(meter, l, trie.Alphabet(readings))
	p.model = p.alphabet.Unrestricted(meter, scale)
	p.hopes = p.model.Hopes(meter)
	p.start = p.enter(place{at: l.Start, context: p.model.Start.To}, p.model.Start.Score)
	return p
}

// Lattice returns the product as it now is. Each of its paths is one of the input's.
func (p *Product) Lattice() *lattice.Lattice {
	p.round++
	l := &lattice.Lattice{Words: p.Words, Start: p.start.To}
	// Some states are only where a sentence being made exact turned out not to go.
	reached := map[int32]bool{p.start.To: true}
	for queue := []int32{p.start.To}; len(queue) > 0; queue = queue[1:] {
		s := p.states[queue[0]]
		if !s.built {
			p.build(queue[0])
		}
		p.meter.Spend(len(s.arcs))
		l.Arcs = append(l.Arcs, s.arcs...)
		for _, arc := range s.arcs {
			if !reached[arc.To] {
				reached[arc.To] = true
				queue = append(queue, arc.To)
			}
		}
	}
	l.Final = semiring.Zeros(len(p.states))
	for number := range reached {
		l.Final[number] = p.states[number].final + p.start.Score
	}
	return l
}

// enter returns the move to a place, which it makes as general as it can.
func (p *Product) enter(to place, score float64) backoff.Move {
	to.vague = to.vague && !p.hopes.Certain(to.context)
	if ahead := p.ahead(to.at); !to.vague && !ahead.fans {
		short := p.model.Shorten(to.context, ahead.set)
		to.context = short.To
		score += short.Score
	}
	number, known := p.numbers[to]
	if !known {
		number = int32(len(p.states))
		p.numbers[to] = number
		p.states = append(p.states, &state{place: to})
	}
	return backoff.Move{To: number, Score: score}
}

func (p *Product) step(context int32, vague bool, letter int32) backoff.Move {
	if vague {
		return p.hopes.Step(context, letter)
	}
	return p.model.Step(context, letter)
}

// follow takes an arc of the input without forgetting.
func (p *Product) follow(from place, arc lattice.Arc) backoff.Move {
	to := place{at: arc.To, context: from.context, vague: from.vague, next: from.next}
	if arc.Label == lattice.Empty {
		return p.enter(to, arc.Score)
	}
	move := p.step(from.context, from.vague, p.alphabet.Letters[arc.Label])
	to.context = move.To
	to.next = anyway
	return p.enter(to, arc.Score+move.Score)
}

// followFan is follow for an arc of a fan.
func (p *Product) followFan(from place, arc lattice.Arc) backoff.Move {
	move := p.model.Step(from.context, p.alphabet.Letters[arc.Label])
	to := place{at: arc.To, context: move.To}
	if arc.To == from.at {
		to.depth = from.depth + 1
	}
	return p.enter(to, arc.Score+move.Score)
}

func (p *Product) build(number int32) {
	s := p.states[number]
	s.built = true
	s.arcs = s.arcs[:0]
	s.final = semiring.Zero()
	add := func(label int32, move backoff.Move) {
		s.arcs = append(s.arcs, lattice.Arc{From: number, To: move.To, Label: label, Score: move.Score})
	}
	if s.next != byFan && p.IsFinal(s.at) {
		s.final = p.Final[s.at] + p.step(s.context, s.vague, p.alphabet.End).Score
	}
	for _, i := range p.plain[s.at] {
		if arc := p.Arcs[i]; s.next != byFan || arc.Label == lattice.Empty {
			add(arc.Label, p.follow(s.place, arc))
		}
	}
	if s.next == notByFan {
		return
	}
	for _, fan := range p.fans[s.at] {
		for _, i := range fan {
			if s.exact[i] > 0 {
				add(p.Arcs[i].Label, p.followFan(s.place, p.Arcs[i]))
			}
		}
		p.forget(number, fan, byFan)
		p.forget(number, fan, notByFan)
	}
}

// forget adds the best of a fan's arcs that are not exact yet.
func (p *Product) forget(number int32, fan []int32, next outlet) {
	// fewestKept arcs for each kind of word give a round enough sentences to make exact.
	const fewestKept = 3
	s, at := p.states[number], p.Arcs[fan[0]].To
	ahead := p.ahead(at)
	if next == byFan && !ahead.fans || next == notByFan && len(ahead.letters) == 0 {
		return
	}
	to := p.enter(place{at: at, context: backoff.Root, vague: true, next: next}, 0)
	arcs := p.spare[:0]
	for _, i := range fan {
		if s.exact[i] > 0 {
			continue
		}
		arc := p.Arcs[i]
		move := p.step(s.context, s.vague, p.alphabet.Letters[arc.Label])
		score := arc.Score + move.Score + to.Score
		if next == notByFan {
			score += p.shortfall(move.To, s.vague, ahead.letters)
		}
		arcs = append(arcs, lattice.Arc{From: number, To: to.To, Label: arc.Label, Score: score})
	}
	p.meter.Spend(len(fan) * (2 + min(len(ahead.letters), mostCompared)))
	// The more words have had to be made exact here, the more are offered, so that rounds are few.
	s.arcs = append(s.arcs, p.choose(arcs, max(p.k, fewestKept)+len(s.exact)/2)...)
	p.spare = arcs
}

// mostCompared is the number of next letters past which a shortfall is too near 0 to be worth finding.
const mostCompared = 32

// shortfall returns the least that any of some letters loses in a context, against what it gets once that is forgotten.
func (p *Product) shortfall(context int32, vague bool, letters []int32) float64 {
	if len(letters) > mostCompared {
		return 0
	}
	best := semiring.Zero()
	for _, letter := range letters {
		if hope := p.hopes.Step(backoff.Root, letter).Score; !semiring.IsZero(hope) {
			best = max(best, p.step(context, vague, letter).Score-hope)
		}
	}
	return best
}

// MakeExact gives the paths that read some words their true scores. It reports
// whether they had them already when the lattice was last made.
func (p *Product) MakeExact(words []string) (wasExact bool) {
	wasExact = true
	type progress struct {
		state int32
		read  int
	}
	ends := map[progress]bool{}
	var walk func(at progress) bool
	walk = func(at progress) bool {
		if result, seen := ends[at]; seen {
			return result
		}
		ends[at] = false
		s := p.states[at.state]
		result := at.read == len(words) && p.IsFinal(s.at)
		reads := func(i int32) bool { return at.read < len(words) && p.Words[p.Arcs[i].Label] == words[at.read] }
		for _, i := range p.plain[s.at] {
			if arc := p.Arcs[i]; arc.Label == lattice.Empty {
				result = walk(progress{state: p.follow(s.place, arc).To, read: at.read}) || result
			} else if reads(i) {
				result = walk(progress{state: p.follow(s.place, arc).To, read: at.read + 1}) || result
			}
		}
		for _, fan := range p.fans[s.at] {
			i := slices.IndexFunc(fan, reads)
			if i >= 0 && walk(progress{state: p.followFan(s.place, p.Arcs[fan[i]]).To, read: at.read + 1}) {
				result = true
				wasExact = s.keepContext(fan[i], p.round) && wasExact
			}
		}
		ends[at] = result
		return result
	}
	walk(progress{state: p.start.To})
	return wasExact
}

// keepContext makes an arc exact, and reports whether it was before this round.
func (s *state) keepContext(arc int32, round int) bool {
	if s.exact == nil {
		s.exact = map[int32]int{}
	}
	if s.exact[arc] == 0 {
		s.exact[arc] = round
		s.built = false
	}
	return s.exact[arc] < round
}
