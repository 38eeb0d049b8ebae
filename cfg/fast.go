package cfg

import (
	"context"
	"sync"

	"github.com/espalier/espalier/cfg/internal/dense"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// fast is the grammar compiled for the dense parser. Either form may be
// missing, for weights that it cannot hold; the plain chart then does the job.
type fast struct {
	weighted bool
	viterbi  func() (*dense.Viterbi, float64) // with the score of the empty sentence
	// counter is a summer that tells the rules apart.
	summer, counter func() (*dense.Summer, *nonEmpty)
}

func newFast(g *Grammar) fast {
	f := fast{
		viterbi: sync.OnceValues(func() (*dense.Viterbi, float64) {
			v, rules := compileDense(g, semiring.Viterbi, dense.NewViterbi)
			if v == nil {
				return nil, 0
			}
			return v, rules.emptySentence()
		}),
		summer: sync.OnceValues(func() (*dense.Summer, *nonEmpty) {
			return compileDense(g, semiring.Log, dense.NewSummer)
		}),
		counter: sync.OnceValues(func() (*dense.Summer, *nonEmpty) {
			return compileDense(g, semiring.Log, dense.NewCounter)
		}),
	}
	for _, rule := range g.Rules {
		f.weighted = f.weighted || rule.Score != 0
	}
	return f
}

func compileDense[T dense.Viterbi | dense.Summer](
	g *Grammar, ring semiring.Semiring, compile func(*budget.Meter, *dense.Grammar) *T,
) (compiled *T, direct *nonEmpty) {
	var err error
	defer budget.Recover(&err)
	// The result is kept for all later calls, so it must depend on the grammar
	// alone, and not on what else fills the heap. Only the matrix of a unary cycle
	// can grow quadratically, and it is paid for in work before it is made.
	ctx := budget.WithWork(context.Background(), budget.DenseCompilation)
	direct, err = g.withoutEmptyRules(ctx, ring)
	if err != nil {
		return nil, nil
	}
	d := dense.NewGrammar(len(direct.Names), len(g.Words), int32(g.Start))
	for _, rule := range direct.Rules {
		d.Add(int32(rule.LHS), rule.RHS, rule.Score)
	}
	return compile(budget.NewMeter(ctx), d), direct
}

// Bound returns an upper bound on the grammar's part of a score: no parse
// scores more than constant plus the sum of word over its words. A word that
// the grammar lacks has minus infinity. It reports false if there is no
// bound, because a cycle gains weight.
func (p *Parser) Bound() (word func(string) float64, constant float64, ok bool) {
	v, empty := p.viterbi()
	if v == nil {
		return nil, 0, false
	}
	return func(spelling string) float64 {
		if index := p.words.Lookup(spelling); index >= 0 {
			return v.Bounds.Word[index]
		}
		return semiring.Zero()
	}, max(v.Bounds.Constant, empty), true
}

// region is the part of a chart that the dense parser found worth building.
type region struct {
	phrases   table.Table
	beginning graph.Groups // by position: the nonterminals of the phrases that begin there
	steps     []bool
}

func (c *chart) restrict(marks dense.Marks) {
	// Nonterminals past the user's own come from removing empty rules.
	own := func(visit func(dense.Phrase)) {
		for _, p := range marks.Phrases {
			if int(p.Nonterminal) < len(c.grammar.Names) {
				visit(p)
			}
		}
	}
	c.region = &c.ownRegion
	c.region.phrases.Clear()
	c.region.steps = make([]bool, len(c.input.Steps))
	own(func(p dense.Phrase) { c.region.phrases.Insert(c.key(p.Nonterminal, p.From, p.To), 0) })
	c.region.beginning = graph.Collect(c.input.NumPositions(), func(add func(list, item int32)) {
		own(func(p dense.Phrase) { add(p.From, p.Nonterminal) })
	})
	for _, step := range marks.Steps {
		c.region.steps[step] = true
	}
}
