package solve

import (
	"context"
	"math"
	"sync"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/prefixes"
	"github.com/espalier/espalier/lattice"
)

// Beginnings is an input whose candidates may go on with any words.
type Beginnings struct {
	Lattice *lattice.Lattice
	// WordPenalty is for each word added. The lattice has it for its own.
	WordPenalty float64
}

// SumsCompletions reports whether a total can be had from [Problem.Beginnings].
func (s *Solver) SumsCompletions() bool {
	return s.lm == nil && s.engine != nil && s.engine.general == nil
}

// prefixCache keeps the last prefix grammar made of one grammar.
type prefixCache struct {
	lock    sync.Mutex
	penalty float64
	grammar *prefixes.Grammar
}

func (c *prefixCache) get(ctx context.Context, g *cfg.Grammar, penalty float64) (_ *prefixes.Grammar, err error) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.grammar == nil || c.penalty != penalty {
		c.penalty = penalty
		c.grammar, err = prefixes.New(ctx, g, penalty)
	}
	return c.grammar, err
}

// byCompleting finds the best parses as for any input, and the total from the beginnings alone.
func (s *Solver) byCompleting(ctx context.Context, p Problem) (Answer, error) {
	beginnings := p.Beginnings
	p.Beginnings = nil
	p.Total = false
	answer, err := s.Solve(ctx, p)
	if err != nil {
		return Answer{}, err
	}
	plain := s.engine.plain()
	g, err := plain.prefixes.get(ctx, plain.Grammar, beginnings.WordPenalty)
	if err != nil {
		return Answer{}, err
	}
	total, err := g.Total(ctx, s.asRead(beginnings.Lattice), s.engine.algorithm)
	answer.Total = &total
	if err == nil && math.IsInf(total, 1) {
		answer.Divergence, err = divergence(ctx, plain.restore(g.Derivations()))
	}
	return answer, err
}
