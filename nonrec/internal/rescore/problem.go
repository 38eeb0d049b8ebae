package rescore

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
)

// problem is a forest, the model cut down to it, and what can follow what.
type problem struct {
	*forest.Forest
	alphabet *backoff.Alphabet
	model    *backoff.Automaton
	sets     backoff.Sets // numbered by ahead, after and afterLetter

	// shortlisted marks the edges that some search has found on a good derivation.
	shortlisted []bool
}

// ahead numbers the set of the letters that can be read next on entering node.
func (p *problem) ahead(node forest.Symbol) int32 { return int32(node) }

// after numbers the set of the letters that can be read next on leaving node.
func (p *problem) after(node forest.Symbol) int32 { return int32(p.NumNodes()) + int32(node) }

func (p *problem) afterLetter(letter int32) backoff.Set {
	return p.sets.At(2*int32(p.NumNodes()) + letter)
}

func (p *problem) letter(word forest.Symbol) int32 { return p.alphabet.Letters[word.WordIndex()] }

func newProblem(meter *budget.Meter, f *forest.Forest, trie *backoff.Trie, scale float64) *problem {
	p := &problem{Forest: f, alphabet: trie.Alphabet(f.Words()), shortlisted: make([]bool, f.NumEdges())}
	p.sets = backoff.NewSets(meter, 2*f.NumNodes()+p.alphabet.Len(), p.alphabet.Len())
	nullable := p.findFirstLetters(meter)
	p.findFollowers(meter, nullable)
	for v, empty := range nullable {
		node := forest.Symbol(v)
		if empty {
			p.sets.At(p.ahead(node)).AddAll(p.sets.At(p.after(node)))
		}
	}
	p.afterLetter(p.alphabet.Begin).AddAll(p.sets.At(p.ahead(f.Root())))
	p.model = p.alphabet.Automaton(meter, scale, p.afterLetter)
	return p
}

// findFirstLetters puts each node's first letters ahead of it, and returns which nodes can be empty.
func (p *problem) findFirstLetters(meter *budget.Meter) (nullable []bool) {
	nullable = make([]bool, p.NumNodes())
	for v := range forest.Symbol(p.NumNodes()) {
		first := p.sets.At(p.ahead(v))
	edges:
		for e, end := p.Edges(v); e < end; e++ {
			meter.Spend(1)
			for _, child := range p.Children(e) {
				if !child.IsNode() {
					first.Add(p.letter(child))
					continue edges
				}
				first.AddAll(p.sets.At(p.ahead(child)))
				if !nullable[child] {
					continue edges
				}
			}
			nullable[v] = true
		}
	}
	return nullable
}

// findFollowers finds what can follow each node and letter, parents first and from right to left.
func (p *problem) findFollowers(meter *budget.Meter, nullable []bool) {
	p.sets.At(p.after(p.Root())).Add(p.alphabet.End)
	scratch := make(backoff.Set, len(p.sets.At(0)))
	for v := p.Root(); v >= 0; v-- {
		for e, end := p.Edges(v); e < end; e++ {
			meter.Spend(1)
			next, children := upcoming{set: p.sets.At(p.after(v))}, p.Children(e)
			for i := len(children) - 1; i >= 0; i-- {
				child := children[i]
				if !child.IsNode() {
					next.addTo(p.afterLetter(p.letter(child)))
					next = upcoming{letter: p.letter(child)}
					continue
				}
				next.addTo(p.sets.At(p.after(child)))
				first := p.sets.At(p.ahead(child))
				if nullable[child] {
					next.copyTo(scratch)
					scratch.AddAll(first)
					first = scratch
				}
				next = upcoming{set: first}
			}
		}
	}
}

// upcoming is a set of letters or, without a set, a single letter.
type upcoming struct {
	set    backoff.Set
	letter int32
}

func (u upcoming) addTo(s backoff.Set) {
	if u.set == nil {
		s.Add(u.letter)
	} else {
		s.AddAll(u.set)
	}
}

func (u upcoming) copyTo(s backoff.Set) {
	if copy(s, u.set) == 0 {
		clear(s)
		s.Add(u.letter)
	}
}
