package cfg

import (
	"context"
	"errors"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Wanted says what [Parser.Expect] must find, beside the total and the uses of words.
type Wanted struct {
	Rules bool
	// Phrases can be had only of a lattice that is one sentence.
	Phrases bool
	// Slack is how much may be missing from the posterior of an arc, or of a span
	// with any set of labels. A little saves much work under a large grammar.
	Slack     float64
	Algorithm Algorithm
}

// Expectations says how often a parse that is drawn in proportion to its weight is expected to use each part.
// On a large lattice, parses that together have less than 1e-10 of the total may be left out.
type Expectations struct {
	// Total is that of [Parser.Total]. Unless it is finite, all uses are 0.
	Total float64
	// Words goes by the lattice's table of words. Give each arc an entry of its own to get its posterior.
	Words []float64
	// Rules goes by the rules of the grammar that was compiled.
	Rules   []float64
	Phrases []Phrase
}

// Phrase is the expected number of nodes that a nonterminal has over the words from From up to To, at least one.
type Phrase struct {
	Nonterminal forest.Symbol
	From, To    int
	Uses        float64
}

// Expect returns what the marginals of [Parser.Intersect]'s forest would tell, but
// where it can from inside and outside weights alone.
func (p *Parser) Expect(ctx context.Context, l *lattice.Lattice, w Wanted) (e Expectations, err error) {
	if w.Phrases {
		if _, ok := l.Sentence(); !ok {
			return Expectations{}, errors.New("Wanted.Phrases needs a lattice that is one sentence")
		}
	}
	defer budget.Recover(&err)
	e = p.expect(ctx, l, w)
	if w.Rules {
		uses := make([]float64, p.givenRules)
		for rule, place := range p.places {
			uses[place] = e.Rules[rule]
		}
		e.Rules = uses
	}
	return e, nil
}

// expect is Expect with the rules of the reduced grammar.
func (p *Parser) expect(ctx context.Context, l *lattice.Lattice, w Wanted) Expectations {
	c := p.open(ctx, l)
	defer p.close(c)
	if w.Rules || w.Phrases {
		c.trace = make([]ruleUse, 1) // the tag 0 is that of other edges
	}
	method := c.chooseMethod(ctx, w.Algorithm)
	if method == denseParser {
		if paths := c.listedPaths(); paths != nil {
			return c.expectOfPaths(ctx, paths, w)
		}
		if e, ok := c.expectInBlocks(w); ok {
			return e
		}
		if e, ok := c.expectDensely(ctx, w); ok {
			return e
		}
	}
	if method != alreadyParsed {
		c.deduce(w.Algorithm)
	}
	return c.expectOfForest(ctx, c.builder.Finish(c.root), w)
}

func (c *chart) noExpectations(w Wanted) Expectations {
	e := Expectations{Total: semiring.Zero(), Words: make([]float64, len(c.input.Lattice.Words))}
	if w.Rules {
		e.Rules = make([]float64, len(c.grammar.Rules))
	}
	return e
}

func (c *chart) expectDensely(ctx context.Context, w Wanted) (Expectations, bool) {
	compiled := c.summer
	if w.Rules {
		compiled = c.counter
	}
	summer, rules := compiled()
	if summer == nil {
		return Expectations{}, false
	}
	uses, ok := summer.Expect(c.meter, c.input, w.Phrases)
	if !ok {
		return Expectations{}, false
	}
	e := c.noExpectations(w)
	empty := c.emptyPaths(rules)
	e.Total = semiring.Log.Plus(uses.Total, empty)
	if semiring.IsZero(e.Total) {
		return e, true
	}
	share := math.Exp(uses.Total - e.Total)
	addScaled(e.Words, c.input.WordUses(uses.Steps), share)
	if w.Rules {
		direct := make([]float64, len(rules.Rules))
		addScaled(direct, uses.Rules[1:], share)
		copy(e.Rules, budget.Must(rules.originalUses(ctx, direct, math.Exp(empty-e.Total))))
	}
	for _, p := range uses.Phrases {
		if c.isOwn(p.Nonterminal) && p.Uses > c.leastUses(w) {
			phrase := Phrase{Nonterminal: forest.Symbol(p.Nonterminal), From: int(p.From), To: int(p.To), Uses: p.Uses}
			e.Phrases = append(e.Phrases, phrase)
		}
	}
	return e, true
}

// isOwn tells the grammar's nonterminals from the helpers that removing empty rules has added.
func (c *chart) isOwn(nonterminal int32) bool { return int(nonterminal) < len(c.grammar.Names) }

// emptyPaths returns the log of the summed weights of the parses of the paths without words.
func (c *chart) emptyPaths(rules *nonEmpty) float64 {
	if semiring.IsZero(rules.emptySentence()) {
		return semiring.Zero()
	}
	_, final := c.input.Scores(semiring.Log)
	return rules.emptySentence() + final[0]
}

func addScaled(sums, terms []float64, factor float64) {
	for i, term := range terms {
		sums[i] += factor * term
	}
}

// expectOfPaths mixes the expectations of the result of listedPaths.
func (c *chart) expectOfPaths(ctx context.Context, paths []path, w Wanted) Expectations {
	l := c.input.Lattice
	e := c.noExpectations(w)
	totals := c.totalsOfPaths(ctx, paths, w.Algorithm)
	e.Total = sumOf(totals)
	if math.IsInf(e.Total, 0) {
		return e
	}
	for i, p := range append(paths, nil) {
		posterior := math.Exp(totals[i] - e.Total)
		if posterior == 0 {
			continue
		}
		for _, arc := range p {
			if label := l.Arcs[arc].Label; label != lattice.Empty {
				e.Words[label] += posterior
			}
		}
		if w.Rules {
			words, _ := p.sentence(l)
			addScaled(e.Rules, c.expect(ctx, lattice.FromWords(words), w).Rules, posterior)
		}
	}
	return e
}

// ruleUse is what an edge that ends a rule stands for.
type ruleUse struct{ rule, from, to int32 }

// tagFor returns the tag of an edge that ends a rule: its place in the trace, if one is kept.
func (c *chart) tagFor(use ruleUse) int32 {
	if c.trace == nil {
		return 0
	}
	c.trace = append(c.trace, use)
	return int32(len(c.trace) - 1)
}

func (c *chart) expectOfForest(ctx context.Context, f *forest.Forest, w Wanted) Expectations {
	e := c.noExpectations(w)
	e.Total = budget.Must(f.Total(ctx))
	if math.IsInf(e.Total, 0) {
		return e
	}
	places := map[Phrase]int{}
	for edge, marginal := range budget.Must(f.Marginals(ctx, semiring.Log)) {
		uses := math.Exp(marginal)
		for _, child := range f.Children(int32(edge)) {
			if child.IsWord() {
				e.Words[child.WordIndex()] += uses
			}
		}
		tag := f.Tag(int32(edge))
		if tag == 0 {
			continue
		}
		use := c.trace[tag]
		if w.Rules {
			e.Rules[use.rule] += uses
		}
		if w.Phrases && use.from < use.to {
			phrase := Phrase{Nonterminal: c.grammar.Rules[use.rule].LHS, From: int(use.from), To: int(use.to)}
			if _, ok := places[phrase]; !ok {
				places[phrase] = len(e.Phrases)
				e.Phrases = append(e.Phrases, phrase)
			}
			e.Phrases[places[phrase]].Uses += uses
		}
	}
	return e
}
