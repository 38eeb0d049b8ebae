package units

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Heard is a word lattice as a source. Its positions are the lattice's states and the places between units.
type Heard struct {
	lattice *lattice.Lattice
	// cost is that of an edit, or 0 if there are none.
	cost   float64
	places []place
	ways   []way
}

type place struct {
	// ways[firstWay:endWay] lead here.
	firstWay, endWay int32
	// lastUse is the last place that this one leads to.
	lastUse int32
	// state is the lattice's, or none. word is the one that begins here, or none.
	state, word int32
	// reads says that a unit, or the end, may come next.
	reads bool
	// before and rest are the best scores up to here and from here on.
	before, rest float64
}

// way leads from an earlier place, and reads a unit or none.
type way struct {
	from, unit int32
	score      float64
}

// HearSounds spells a trimmed lattice without cycles for a spelling of [SpellSounds]. An edit has the given cost.
func HearSounds(l *lattice.Lattice, script Script, cost float64) *Heard {
	h := &Heard{lattice: l, cost: cost}
	spellings := make([][][]int32, len(l.Words))
	h.build(func(word int32) [][]int32 {
		if spellings[word] == nil {
			spellings[word] = script.sounds(l.Words[word])
		}
		return spellings[word]
	})
	return h
}

// HearWhole prepares such a lattice for a spelling of [SpellWhole], which has word i of the
// lattice as units[i], or lacks it if that is negative. There are no edits.
func HearWhole(l *lattice.Lattice, units []int32) *Heard {
	h := &Heard{lattice: l}
	h.build(func(word int32) [][]int32 {
		if units[word] < 0 {
			return nil
		}
		return [][]int32{units[word : word+1]}
	})
	return h
}

func (h *Heard) waysTo(p int) []way { return h.ways[h.places[p].firstWay:h.places[p].endWay] }

func (h *Heard) ceiling() float64 { return h.places[0].rest }

func (h *Heard) positions() int { return len(h.places) }

// Stride is a little more than an edit. Without edits tokens are few, and scores have no known scale.
func (h *Heard) Stride() float64 {
	const editsPerStride = 1.25
	if h.cost == 0 {
		return math.Inf(1)
	}
	return editsPerStride * h.cost
}

func (h *Heard) read(p *pass) {
	if semiring.IsZero(h.ceiling()) {
		return
	}
	columns := make([]column, len(h.places))
	for i := 1; i < len(h.places); i++ {
		columns[i-1] = p.close()
		here := &h.places[i]
		ways := h.waysTo(i)
		p.open(i, semiring.Zero(), here.rest)
		if !p.abandoned && !semiring.IsZero(here.rest) && here.before+here.rest >= h.ceiling()-p.beam {
			h.arrive(p, here, ways, columns)
		}
		for _, w := range ways {
			if h.places[w.from].lastUse == int32(i) {
				p.recycle(columns[w.from])
				columns[w.from] = column{}
			}
		}
	}
}

// arrive fills the open column.
func (h *Heard) arrive(p *pass, here *place, ways []way, columns []column) {
	best := semiring.Zero()
	for _, w := range ways {
		best = max(best, columns[w.from].best+w.score)
	}
	p.cutoff = max(p.floor-here.rest, best-p.beam)
	for _, w := range ways {
		from := &columns[w.from]
		if from.best+w.score <= p.cutoff {
			continue
		}
		p.meter.Spend(len(from.tokens))
		if w.unit != none {
			h.readUnit(p, from, w.unit)
			continue
		}
		for i := range from.waiting {
			p.offer(&from.tokens[i], from.first+int32(i), from.tokens[i].node, blank, w.score)
		}
	}
	p.waiting = len(p.tokens)
	if here.reads {
		p.followLinks(p.cutoff, h.cost)
	}
}

// readUnit matches, replaces or deletes a unit. A deletion can always come before
// the links and insertions beside it, so only waiting tokens need make one.
func (h *Heard) readUnit(p *pass, before *column, unit int32) {
	for i := range before.tokens {
		from := &before.tokens[i]
		id := before.first + int32(i)
		steps := p.stepsOf(from.node)
		if h.cost == 0 || from.score+p.nodes[from.node].potential-h.cost <= p.cutoff {
			if to := stepBy(steps, unit); to != none {
				p.offer(from, id, to, blank, 0)
			}
			continue
		}
		if i < before.waiting {
			p.offer(from, id, from.node, blank, -h.cost)
		}
		for _, s := range steps {
			if s.label == unit {
				p.offer(from, id, s.to, blank, 0)
			} else {
				p.offer(from, id, s.to, blank, -h.cost)
			}
		}
	}
}

// stepBy returns where a unit leads, or none. Where units are labels, it has one step at most.
func stepBy(steps []step, unit int32) int32 {
	for len(steps) > 1 {
		if half := len(steps) / 2; steps[half].label <= unit {
			steps = steps[half:]
		} else {
			steps = steps[:half]
		}
	}
	if len(steps) == 0 || steps[0].label != unit {
		return none
	}
	return steps[0].to
}

// Thin returns the part of the lattice that lies under the k best paths of a trellis.
// Those differ in their words or, unless byWords is set, at least in their states.
func (h *Heard) Thin(t *Trellis, k int, byWords bool) *lattice.Lattice {
	spellings := symbol.Index(h.lattice.Words)
	mark := func(e edge) int32 {
		to := t.vertices[e.to].position
		switch word := h.places[to].word; {
		case to == t.vertices[e.from].position:
			return none
		case !byWords:
			return to
		case word != none:
			return spellings.Lookup(h.lattice.Words[word])
		}
		return none
	}
	used := map[lattice.Arc]bool{}
	for _, path := range t.paths(k, semiring.Zero(), mark) {
		var walk arcWalk
		for _, e := range path {
			if arc, ends := walk.visit(h.places[t.vertices[e.to].position]); ends {
				used[arc] = true
			}
		}
	}
	thin := *h.lattice
	thin.Arcs = slices.DeleteFunc(slices.Clone(thin.Arcs), func(arc lattice.Arc) bool {
		arc.Score = 0
		return !used[arc]
	})
	return thin.Trim()
}
