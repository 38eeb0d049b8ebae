package espalier

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/cfg/stg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
)

// engine is a grammar compiled for the algorithm that will parse lattices with it.
type engine struct {
	grammar   *Grammar
	scale     float64
	algorithm cfg.Algorithm

	// scaled is the grammar if it is a plain CFG, with the scale applied.
	scaled   *cfg.Grammar
	weighted bool
	// plain is a CFG with the grammar's derivations, or nil if there is none to be had.
	plain func() *plainForm
	// general, unless nil, parses lattices in place of plain.
	general func(context.Context, *lattice.Lattice) (*forest.Forest, int, error)
	// ceiling is the best score that the grammar gives any sentence.
	ceiling func() float64
}

type plainForm struct {
	*cfg.Grammar
	parser   *cfg.Parser
	segments func() *nonrec.Grammar
	// restore gives a forest the trees of the user's grammar.
	restore func(*forest.Forest) *forest.Forest
}

func newPlainForm(g *cfg.Grammar, restore func(*forest.Forest) *forest.Forest) *plainForm {
	return &plainForm{Grammar: g, parser: cfg.Compile(g), segments: sync.OnceValue(func() *nonrec.Grammar { return nonrec.Compile(g) }), restore: restore}
}

// preparationWork bounds what is spent once on a form of the grammar that can be done without.
const preparationWork = 50_000_000

func newEngine(g *Grammar, o Options) *engine {
	e := &engine{grammar: g, scale: valueOr(o.GrammarScale, 1),
		algorithm: map[Algorithm]cfg.Algorithm{CKY: cfg.CKY, Earley: cfg.Earley}[o.Algorithm]}
	e.plain, e.ceiling = sync.OnceValue(e.makePlain), sync.OnceValue(e.findCeiling)
	if e.scaled = g.CFG; g.CFG != nil {
		if e.scale != 1 {
			e.scaled = g.CFG.Scaled(e.scale)
		}
	}
	switch {
	case o.Algorithm == HeadCorner && g.CFG != nil:
		e.general = stg.FromCFG(g.CFG).HeadCorner
	case o.Algorithm == HeadCorner:
		e.general = g.Extended.HeadCorner
	case g.CFG == nil && !e.prefersExpansion(o.Algorithm):
		e.general = g.general().Intersect
	}
	e.weighted = e.general == nil && slices.ContainsFunc(e.plain().Rules, func(rule cfg.Rule) bool { return rule.Score != 0 })
	return e
}

// prefersExpansion decides whether an extended grammar is parsed as plain
// rules. Those get bounds and vectors, which pay on a large grammar.
func (e *engine) prefersExpansion(algorithm Algorithm) bool {
	const largeGrammar = 1000 // rules
	extended := e.grammar.Extended
	return extended != nil && (algorithm == CKY || algorithm != Earley && extended.Sizes()["rules"] >= largeGrammar) && e.plain() != nil
}

func (e *engine) makePlain() *plainForm {
	if e.scaled != nil {
		return newPlainForm(e.scaled, func(f *forest.Forest) *forest.Forest { return f })
	}
	if extended := e.grammar.Extended; extended != nil {
		if expanded, err := extended.Expand(budget.WithWork(context.Background(), preparationWork)); err == nil {
			return newPlainForm(expanded.Scaled(e.scale), extended.Restore)
		}
	}
	return nil
}

// intersect returns the whole forest.
func (e *engine) intersect(ctx context.Context, l *lattice.Lattice) (*forest.Forest, int, error) {
	if e.general != nil {
		f, items, err := e.general(ctx, l)
		if err != nil {
			return nil, items, err
		}
		return e.applyScale(f), items, nil
	}
	f, items, err := e.plain().parser.Intersect(ctx, l, e.algorithm)
	if err != nil {
		return nil, items, err
	}
	return e.plain().restore(f), items, nil
}

func (e *engine) applyScale(f *forest.Forest) *forest.Forest {
	if e.scale == 1 {
		return f
	}
	return f.Reweight(func(edge int32) forest.Weight {
		w := f.Weight(edge)
		return forest.Weight{Input: w.Input, Model: e.scale * w.Model}
	})
}

// near returns a forest that holds at least the parses that s asks for.
// As with [cfg.Parser.Near], a forest may come with an error.
func (e *engine) near(ctx context.Context, l *lattice.Lattice, s cfg.Search) (*forest.Forest, int, error) {
	if e.grammar.TAG != nil && s.K <= 1 {
		f, items, err := e.grammar.TAG.IntersectBest(ctx, l, e.scale)
		if err != nil {
			return nil, items, err
		}
		return e.applyScale(f), items, nil
	}
	if e.general != nil {
		return e.intersect(ctx, l)
	}
	s.Algorithm = e.algorithm
	f, items, err := e.plain().parser.Near(ctx, l, s)
	if f != nil {
		f = e.plain().restore(f)
	}
	return f, items, err
}

// recognize reports whether some path is grammatical.
func (e *engine) recognize(ctx context.Context, l *lattice.Lattice) (bool, int, error) {
	if e.general == nil {
		return e.plain().parser.Recognize(ctx, l, e.algorithm)
	}
	if words, ok := l.Sentence(); ok && e.grammar.Automaton != nil {
		verdict, err := e.grammar.Automaton.Recognize(ctx, words)
		return verdict.Accepted, verdict.Items, err
	}
	f, items, err := e.near(ctx, l, cfg.Search{})
	return err == nil && !f.Empty(), items, err
}

func (e *engine) longestPrefix(ctx context.Context, l *lattice.Lattice) ([]string, error) {
	if e.scaled != nil {
		return e.plain().parser.LongestPrefix(ctx, l)
	}
	return e.grammar.general().LongestPrefix(ctx, l)
}

// findCeiling returns plus infinity if it finds no bound.
func (e *engine) findCeiling() float64 {
	ctx := budget.WithWork(context.Background(), preparationWork)
	var all *forest.Forest
	if e.grammar.TAG != nil {
		all = e.applyScale(e.grammar.TAG.Forest())
	} else {
		anything := &lattice.Lattice{Words: e.grammar.vocabulary(), Final: []float64{0}}
		for label := range anything.Words {
			anything.Arcs = append(anything.Arcs, lattice.Arc{Label: int32(label)})
		}
		var err error
		if all, _, err = e.intersect(ctx, anything); err != nil {
			return math.Inf(1)
		}
	}
	best, err := all.Best(ctx)
	if err != nil || best == nil {
		return math.Inf(1)
	}
	return best.Score()
}
