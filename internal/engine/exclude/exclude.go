// Package exclude takes some sentences out of a lattice.
package exclude

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// prefix is a beginning of some excluded sentences, and a state of the result.
type prefix struct {
	excluded bool
	// places has the input's states after its words, with the best score of each.
	places []place
	index  map[int32]int
}

type place struct {
	state int32
	score float64
}

// reach notes a way to a state, and reports whether it is the best so far.
func (p *prefix) reach(state int32, score float64) bool {
	i, known := p.index[state]
	switch {
	case !known:
		p.index[state] = len(p.places)
		p.places = append(p.places, place{state: state, score: score})
	case score > p.places[i].score:
		p.places[i].score = score
	default:
		return false
	}
	return true
}

type builder struct {
	meter    *budget.Meter
	input    *lattice.Lattice
	leaving  graph.Groups
	result   *lattice.Lattice
	spelling []int32 // by label: the first that is spelt alike
	prefixes []*prefix
	longer   table.Table // (prefix, spelling) to a prefix
}

// Sentences returns a lattice with the best score of l for each sentence but the
// given ones, which are lists of labels. Labels with the same spelling count as one.
// No cycle of empty arcs may gain.
//
// It has one more state for each beginning of those sentences, however many paths
// read that. A path goes on in l itself from its first word that none of them has.
func Sentences(meter *budget.Meter, l *lattice.Lattice, spellings []string, sentences [][]int32) *lattice.Lattice {
	b := &builder{meter: meter, input: l, leaving: scan.ArcsFrom(l)}
	b.result = &lattice.Lattice{Words: l.Words, Arcs: slices.Clone(l.Arcs), Final: slices.Clone(l.Final)}
	index := symbol.Index(spellings)
	for _, word := range spellings {
		b.spelling = append(b.spelling, index.Lookup(word))
	}
	b.result.Start = b.addPrefix()
	for _, labels := range sentences {
		b.addSentence(labels)
	}
	b.prefixes[0].reach(l.Start, 0)
	for i := range b.prefixes {
		b.leave(b.result.Start + int32(i))
	}
	return b.result
}

func (b *builder) addPrefix() int32 {
	b.prefixes = append(b.prefixes, &prefix{index: map[int32]int{}})
	return b.result.AddState()
}

func (b *builder) prefixAt(state int32) *prefix { return b.prefixes[state-b.result.Start] }

func (b *builder) addSentence(labels []int32) {
	from := b.result.Start
	for _, label := range labels {
		to, added := b.longer.Insert(table.Key(from, b.spelling[label]), int32(b.result.NumStates()))
		if added {
			b.addPrefix()
			b.result.Arcs = append(b.result.Arcs, lattice.Arc{From: from, To: to, Label: label})
		}
		from = to
	}
	b.prefixAt(from).excluded = true
}

// leave adds the ways out of a prefix, and hands its places on to the longer ones.
func (b *builder) leave(from int32) {
	p := b.prefixAt(from)
	b.followEmptyArcs(p)
	exits := map[lattice.Arc]int{}
	for _, at := range p.places {
		if !p.excluded {
			b.result.Final[from] = max(b.result.Final[from], at.score+b.input.Final[at.state])
		}
		for _, i := range b.leaving.At(at.state) {
			b.meter.Spend(1)
			arc := b.input.Arcs[i]
			if arc.Label == lattice.Empty {
				continue
			}
			score := at.score + arc.Score
			exit := lattice.Arc{From: from, To: arc.To, Label: arc.Label}
			if to := b.longer.Get(table.Key(from, b.spelling[arc.Label])); to >= 0 {
				b.prefixAt(to).reach(arc.To, score)
			} else if known, ok := exits[exit]; ok {
				b.result.Arcs[known].Score = max(b.result.Arcs[known].Score, score)
			} else {
				exits[exit] = len(b.result.Arcs)
				exit.Score = score
				b.result.Arcs = append(b.result.Arcs, exit)
			}
		}
	}
	*p = prefix{}
}

func (b *builder) followEmptyArcs(p *prefix) {
	for queue := slices.Clone(p.places); len(queue) > 0; queue = queue[1:] {
		at := p.places[p.index[queue[0].state]]
		for _, i := range b.leaving.At(at.state) {
			b.meter.Spend(1)
			if arc := b.input.Arcs[i]; arc.Label == lattice.Empty && p.reach(arc.To, at.score+arc.Score) {
				queue = append(queue, place{state: arc.To})
			}
		}
	}
}
