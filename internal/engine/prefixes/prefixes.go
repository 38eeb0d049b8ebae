// Package prefixes sums the weights of all sentences that begin as a path of a
// lattice does, without an arc for any word after it (Jelinek and Lafferty 1991).
//
// The last word of the path is marked, and each nonterminal A gets a twin A' for
// the phrases that hold that word, cut off after it:
//
//	A -> X Y Z  gives  A' -> X' | X Y' | X Y Z'
//
// Each such rule gains the total weight of what it leaves out. The first kind is
// unary, so the closure of unary rules, which every parser has, is here the
// left-corner closure.
package prefixes

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

const (
	// mark makes the last word one that no grammar has.
	mark = "\x00last\x00"
	// nothing stands for the last word of a path that has none.
	nothing = "\x00nothing\x00"
	// longestRule is the length past which rules are split first, since twins grow with its square.
	longestRule = 64
)

// Grammar is a grammar prepared for prefix weights. It is safe for concurrent use.
type Grammar struct {
	whole *cfg.Grammar // with the penalty for every word
	// finite leaves out the rules that cut off an infinite weight. Infinite,
	// unless nil, accepts the prefixes that have a parse with such a rule.
	finite, infinite *cfg.Parser
}

// New prepares g. Each word after a prefix adds penalty to the score.
func New(ctx context.Context, g *cfg.Grammar, penalty float64) (*Grammar, error) {
	p := &Grammar{whole: penalized(g, penalty)}
	if g.Sizes()["longest_rule"] > longestRule {
		g = g.Binary()
	}
	totals, err := penalized(g, penalty).Partition(ctx)
	if err != nil {
		return nil, err
	}
	t := twins{original: g, totals: totals, penalty: penalty}
	p.finite = cfg.Compile(t.grammar(finite))
	if math.IsInf(totals[g.Start], 1) {
		p.infinite = cfg.Compile(t.grammar(infinite).Scaled(0))
	}
	return p, nil
}

func penalized(g *cfg.Grammar, penalty float64) *cfg.Grammar {
	other := *g
	other.Rules = slices.Clone(g.Rules)
	for i, rule := range g.Rules {
		for _, s := range rule.RHS {
			if s.IsWord() {
				other.Rules[i].Score += penalty
			}
		}
	}
	return &other
}

// Derivations returns the forest of all sentences, with the penalty for each of their words.
func (p *Grammar) Derivations() *forest.Forest { return p.whole.Forest() }

// Total returns the log of the summed weights of all parses of a path of l and any words after it.
func (p *Grammar) Total(ctx context.Context, l *lattice.Lattice, algorithm cfg.Algorithm) (float64, error) {
	marked := markLastWords(l)
	if p.infinite != nil {
		if found, _, err := p.infinite.Recognize(ctx, marked, cfg.CKY); found || err != nil {
			return math.Inf(1), err
		}
	}
	return p.finite.Total(ctx, marked, algorithm)
}

// markLastWords returns the paths of l with their last words marked. After
// that word they go on in a second copy of l, which has only its empty arcs.
func markLastWords(l *lattice.Lattice) *lattice.Lattice {
	states, words := int32(l.NumStates()), int32(len(l.Words))
	marked := &lattice.Lattice{Words: withMarked(l.Words), Final: append(semiring.Zeros(int(states)), l.Final...)}
	marked.Start = marked.AddState()
	if states == 0 {
		return marked
	}
	marked.Arcs = append(slices.Clone(l.Arcs),
		lattice.Arc{From: marked.Start, To: l.Start, Label: lattice.Empty},
		lattice.Arc{From: marked.Start, To: l.Start + states, Label: 2 * words})
	for _, arc := range l.Arcs {
		if arc.Label == lattice.Empty {
			arc.From += states
		} else {
			arc.Label += words
		}
		arc.To += states
		marked.Arcs = append(marked.Arcs, arc)
	}
	return marked
}

// withMarked returns the words, then each of them marked, and then nothing.
func withMarked(words []string) []string {
	all := slices.Clone(words)
	for _, word := range words {
		all = append(all, word+mark)
	}
	return append(all, nothing)
}

// A twin is finite if all that it has cut off so far has a finite weight.
const finite, infinite = 1, 2

// twins makes the rules of the twins.
type twins struct {
	original *cfg.Grammar
	totals   []float64 // by nonterminal
	penalty  float64
}

func (t twins) of(s forest.Symbol, kind int) forest.Symbol {
	if s.IsWord() {
		return forest.Word(s.WordIndex() + int32(len(t.original.Words)))
	}
	return s + forest.Symbol(kind*len(t.original.Names))
}

// grammar returns the grammar that starts at one kind of twin.
func (t twins) grammar(kind int) *cfg.Grammar {
	g := t.original
	result := &cfg.Grammar{
		Names: slices.Concat(g.Names, g.Names, g.Names, []string{g.Names[g.Start]}),
		Words: withMarked(g.Words),
		Start: forest.Symbol(3 * len(g.Names)),
		Rules: slices.Clone(g.Rules),
	}
	add := func(lhs forest.Symbol, before []forest.Symbol, last forest.Symbol, score float64) {
		result.Rules = append(result.Rules, cfg.Rule{LHS: lhs, RHS: append(slices.Clip(before), last), Score: score})
	}
	add(result.Start, nil, t.of(g.Start, kind), 0)
	switch noWords, total := forest.Word(int32(2*len(g.Words))), t.totals[g.Start]; {
	case kind == infinite:
		add(result.Start, nil, noWords, 0)
	case !math.IsInf(total, 0):
		add(result.Start, nil, noWords, total)
	}
	for _, rule := range g.Rules {
		rest := rule.Score
		for i, last := range slices.Backward(rule.RHS) {
			if math.IsInf(rest, 1) {
				add(t.of(rule.LHS, infinite), rule.RHS[:i], t.of(last, finite), 0)
			} else {
				add(t.of(rule.LHS, finite), rule.RHS[:i], t.of(last, finite), rest)
			}
			if last.IsWord() {
				rest += t.penalty
				continue
			}
			if semiring.IsZero(t.totals[last]) {
				break
			}
			add(t.of(rule.LHS, infinite), rule.RHS[:i], t.of(last, infinite), 0)
			rest += t.totals[last]
		}
	}
	return result
}
