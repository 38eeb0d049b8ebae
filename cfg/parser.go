package cfg

import (
	"context"
	"sync"

	"github.com/espalier/espalier/cfg/internal/blocks"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/corner"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
)

// Algorithm chooses how a [Parser] works. All give the same results.
type Algorithm int

const (
	// Auto chooses by the grammar and the input.
	Auto Algorithm = iota
	// CKY works bottom-up.
	CKY
	// Earley works top-down, with a left-corner filter.
	Earley
)

// Parser is a grammar prepared for parsing. It is safe for concurrent use.
type Parser struct {
	grammar *Grammar
	// places says where each of its rules stood among the given ones.
	places     []int32
	givenRules int
	words      *symbol.Table
	corners    *corner.Left
	charts     sync.Pool

	// Each is built when it is first needed.
	earleyTrie, ckyTrie func() *trie
	follows             func() *corner.Follow
	blocks              func() *blocks.Grammar
	fast
}

// Compile prepares a grammar, which must pass [Grammar.Validate] and not be changed afterwards.
func Compile(g *Grammar) *Parser {
	// Earley's items have the correct-prefix property only on a reduced grammar.
	places, givenRules := g.usefulRules(), len(g.Rules)
	g = g.withRules(pick(g.Rules, places))
	p := &Parser{grammar: g, words: symbol.Index(g.Words), corners: g.leftCorners(), fast: newFast(g)}
	p.places = places
	p.givenRules = givenRules
	p.earleyTrie = sync.OnceValue(func() *trie { return newTrie(g, len(g.Names), lhsOf) })
	p.ckyTrie = sync.OnceValue(func() *trie { return newTrie(g, 1, func(*Rule) int32 { return 0 }) })
	p.follows = sync.OnceValue(func() *corner.Follow { return g.follows(p.corners) })
	p.blocks = compileBlocks(g)
	p.charts.New = func() any { return &chart{Parser: p} }
	return p
}

// open returns a chart for l, reusing the storage of an earlier one.
func (p *Parser) open(ctx context.Context, l *lattice.Lattice) *chart {
	c := p.charts.Get().(*chart)
	c.meter = budget.NewMeter(ctx)
	c.goal = forestGoal
	c.region = nil
	c.trace = nil
	c.builder.Reset(l.Words, p.grammar.Names)
	c.input = scan.New(c.meter, &c.builder, l, p.words.Lookup)
	return c
}

func (p *Parser) close(c *chart) {
	// A huge chart, kept, would count against the memory limit of the next input.
	const mostKept = 1 << 20
	if c.builder.NumEdges() <= mostKept && cap(c.waiters) <= mostKept {
		c.input = nil
		c.region = nil
		c.meter = nil
		c.endings = nil
		p.charts.Put(c)
	}
}

// Intersect returns the forest of every parse of every path of l, and the
// number of items deduced. The forest is over l's words.
func (p *Parser) Intersect(
	ctx context.Context, l *lattice.Lattice, algorithm Algorithm,
) (f *forest.Forest, items int, err error) {
	defer budget.Recover(&err)
	c := p.open(ctx, l)
	defer p.close(c)
	return c.parse(algorithm), c.nodes.Len(), nil
}

func (c *chart) parse(algorithm Algorithm) *forest.Forest {
	c.deduce(algorithm)
	return c.builder.Finish(c.root)
}

// Recognize reports whether some path of l is grammatical, stopping at the
// first that is, and returns the number of items deduced.
func (p *Parser) Recognize(
	ctx context.Context, l *lattice.Lattice, algorithm Algorithm,
) (found bool, items int, err error) {
	defer budget.Recover(&err)
	c := p.open(ctx, l)
	defer p.close(c)
	c.goal = sentenceGoal
	switch c.chooseSearchMethod(ctx, algorithm) {
	case alreadyParsed:
		return c.accepted, c.nodes.Len(), nil
	case denseParser:
		if found, items, ok := c.recognizeDensely(); ok {
			return found, items, nil
		}
	}
	c.deduce(algorithm)
	return c.accepted, c.nodes.Len(), nil
}
