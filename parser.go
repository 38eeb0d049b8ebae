package espalier

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/ngram"
)

// Parser answers one kind of question about any number of inputs. It is safe for concurrent use.
type Parser struct {
	o        Options
	grammar  *Grammar
	lm       *ngram.Model
	engine   *engine // nil without a grammar
	resident int64   // the memory that the models take

	grammarWords, lmWords *vocabulary
	running               atomic.Int32 // jobs
	fewFillers            func() []string
}

// NewParser prepares a grammar, an n-gram model, or both. Either may be nil;
// with neither, results describe the input itself.
func NewParser(g *Grammar, lm *ngram.Model, o Options) (*Parser, error) {
	if g != nil {
		if err := g.validate(); err != nil {
			return nil, err
		}
	}
	if err := o.validate(g); err != nil {
		return nil, err
	}
	o.K = max(o.K, 1)
	p := &Parser{o: o, grammar: g, lm: lm, resident: budget.LiveBytes()}
	unknownFound := o.Unknown == ""
	if g != nil {
		p.engine, p.grammarWords = newEngine(g, o), grammarVocabulary(g, o)
		p.fewFillers = sync.OnceValue(func() []string { return contenders(p.engine.scaled, o.K) })
		unknownFound = unknownFound || p.grammarWords.unknown != ""
	}
	if lm != nil {
		p.lmWords = newVocabulary(lm.Vocabulary, lm.Has, o)
		unknownFound = unknownFound || p.lmWords.unknown != ""
	}
	if !unknownFound {
		return nil, fmt.Errorf("unknown words cannot be read as %s, because the model lacks that word too", text.Quote(o.Unknown))
	}
	return p, nil
}

// Parse returns the input's best derivations, and whatever else the options ask
// for. That none is grammatical is a result, not an error.
func (p *Parser) Parse(ctx context.Context, in Input) (Result, error) {
	j, err := p.run(ctx, in, wantBest)
	return j.Result, err
}

// Check only decides whether some candidate is grammatical.
func (p *Parser) Check(ctx context.Context, in Input) (Result, error) {
	j, err := p.run(ctx, in, wantVerdict)
	return j.Result, err
}

// Intersect returns the reduced shared forest of all derivations, with their
// whole scores. It does not approximate unless there is a Beam. The result
// says whether the forest is exact, and why it is empty if it is.
func (p *Parser) Intersect(ctx context.Context, in Input) (*forest.Forest, Result, error) {
	j, err := p.run(ctx, in, wantForest)
	return j.found, j.Result, err
}

// Rescore returns the input with the word penalty and the n-gram model's scores
// added to its own: a lattice for a lattice, and a forest for a forest. The
// grammar plays no part.
func (p *Parser) Rescore(ctx context.Context, in Input) (Input, Result, error) {
	j, err := p.run(ctx, in, wantRescored)
	return j.input, j.Result, err
}

func (p *Parser) run(ctx context.Context, in Input, wanted want) (j *job, err error) {
	if p.o.MaxMemory > 0 {
		ctx = budget.WithMemoryBeside(ctx, p.o.MaxMemory, p.resident)
	}
	j = &job{Parser: p, ctx: ctx, want: wanted, original: in, input: in, Result: Result{Exact: true}}
	defer func() {
		if err != nil {
			j, err = &job{Result: Result{Stats: j.Stats}}, p.o.blame(err)
		}
	}()
	defer budget.Recover(&err)
	p.running.Add(1)
	defer p.running.Add(-1)
	budget.Check(validate(in, p.grammar != nil || p.lm != nil || p.o.InputTree))
	j.run()
	return j, nil
}
