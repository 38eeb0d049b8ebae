package solve

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/cfg/stg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/units/network"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
)

// engine is a grammar compiled for the algorithm that will parse lattices with it.
type engine struct {
	grammar   *Grammar
	scale     float64
	choice    plan.Algorithm
	algorithm cfg.Algorithm

	weighted bool
	// plain is a CFG with the grammar's derivations and the scale applied, or nil if there is none to be had.
	plain func() *plainForm
	// general, unless nil, parses lattices in place of plain.
	general func(context.Context, *lattice.Lattice) (*forest.Forest, int, error)
	// ceiling is the best score that the grammar gives any sentence.
	ceiling func() float64
	// regular says that plain is not nil, and has no recursion that needs a stack.
	regular func() bool
}

type plainForm struct {
	*cfg.Grammar
	parser   *cfg.Parser
	prefixes prefixCache
	segments func() *nonrec.Grammar
	// restore gives a forest the trees of the user's grammar.
	restore func(*forest.Forest) *forest.Forest
}

// engineCache keeps the engines last compiled from one grammar.
type engineCache struct {
	lock    sync.Mutex
	engines []*engine
}

func (c *engineCache) get(g *Grammar, scale float64, choice plan.Algorithm) *engine {
	const mostKept = 4 // a sweep over scales must not keep them all
	c.lock.Lock()
	defer c.lock.Unlock()
	for _, e := range c.engines {
		if e.scale == scale && e.choice == choice {
			return e
		}
	}
	if len(c.engines) == mostKept {
		c.engines = slices.Delete(c.engines, 0, 1)
	}
	e := newEngine(g, scale, choice)
	c.engines = append(c.engines, e)
	return e
}

func newEngine(g *Grammar, scale float64, choice plan.Algorithm) *engine {
	e := &engine{grammar: g, scale: scale, choice: choice}
	e.algorithm = map[plan.Algorithm]cfg.Algorithm{plan.ByCKY: cfg.CKY, plan.ByEarley: cfg.Earley}[choice]
	e.plain = sync.OnceValue(e.makePlain)
	e.ceiling = sync.OnceValue(e.findCeiling)
	e.regular = sync.OnceValue(func() bool { return e.plain() != nil && network.Regular(e.plain().Grammar) })
	switch {
	case choice == plan.ByHeadCorner && g.CFG != nil:
		e.general = stg.FromCFG(g.CFG).HeadCorner
	case choice == plan.ByHeadCorner:
		e.general = g.Extended.HeadCorner
	case g.CFG == nil && !e.parsesExpansion():
		e.general = g.General().Intersect
	default:
		e.weighted = slices.ContainsFunc(e.plain().Rules, func(rule cfg.Rule) bool { return rule.Score != 0 })
	}
	return e
}

func (e *engine) parsesExpansion() bool {
	extended := e.grammar.Extended
	return extended != nil && plan.ExpandsRules(extended.Sizes()["rules"], e.choice) && e.plain() != nil
}

func (e *engine) makePlain() *plainForm {
	plain := &plainForm{Grammar: e.grammar.CFG, restore: func(f *forest.Forest) *forest.Forest { return f }}
	if extended := e.grammar.Extended; extended != nil {
		expanded, err := extended.Expand(budget.WithWork(context.Background(), budget.Preparation))
		if err != nil {
			return nil
		}
		plain = &plainForm{Grammar: expanded, restore: extended.Restore}
	}
	if plain.Grammar == nil {
		return nil
	}
	if e.scale != 1 {
		plain.Grammar = plain.Scaled(e.scale)
	}
	plain.parser = cfg.Compile(plain.Grammar)
	plain.segments = sync.OnceValue(func() *nonrec.Grammar { return nonrec.Compile(plain.Grammar) })
	return plain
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
	if e.grammar.CFG != nil {
		return e.plain().parser.LongestPrefix(ctx, l)
	}
	return e.grammar.General().LongestPrefix(ctx, l)
}

// derivations returns the forest of all that the grammar derives.
func (e *engine) derivations() (*forest.Forest, error) {
	if e.grammar.TAG != nil {
		return e.applyScale(e.grammar.TAG.Forest()), nil
	}
	ctx := budget.WithWork(context.Background(), budget.Preparation)
	all, _, err := e.intersect(ctx, network.Loop(e.grammar.Vocabulary()))
	return all, err
}

// findCeiling returns plus infinity if it finds no bound.
func (e *engine) findCeiling() float64 {
	all, err := e.derivations()
	if err != nil {
		return math.Inf(1)
	}
	best, err := all.Best(context.Background())
	if err != nil || best == nil {
		return math.Inf(1)
	}
	return best.Score()
}
