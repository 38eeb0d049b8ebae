package espalier

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/ngram"
)

// Parser answers one kind of question about any number of inputs. It is safe for concurrent use.
type Parser struct {
	options Options
	grammar *Grammar
	lm      *ngram.Model
	solver  *solve.Solver
	trees   treeForms

	bestFillers func() []string
	// resident is the memory that the models take.
	resident int64
	// running counts the calls under way, on this parser and those made from it.
	running *atomic.Int32
}

// NewParser prepares a grammar, an n-gram model, or both. Either may be nil;
// with neither, results describe the input itself.
func NewParser(g *Grammar, lm *ngram.Model, o Options) (*Parser, error) {
	var kinds *solve.Grammar
	if g != nil {
		if err := g.validate(); err != nil {
			return nil, err
		}
		kinds = g.kinds()
	}
	if err := o.validate(g); err != nil {
		return nil, err
	}
	p := &Parser{grammar: g, lm: lm, resident: budget.LiveBytes(), running: new(atomic.Int32)}
	p.trees = newTreeForms(g)
	p.solver = solve.New(kinds, lm, o.settings())
	return p.With(o)
}

// With returns a parser for the same models with other options. It costs next to
// nothing, unless GrammarScale or Algorithm calls for another form of the grammar.
func (p *Parser) With(o Options) (*Parser, error) {
	if err := o.validate(p.grammar); err != nil {
		return nil, err
	}
	o.K = max(o.K, 1)
	other := *p
	other.options = o
	other.solver = p.solver.With(o.settings())
	if p.grammar != nil {
		other.bestFillers = other.solver.Fillers(o.K)
	}
	if o.Unknown != "" && !other.readsUnknownWords() {
		return nil, fmt.Errorf("unknown words cannot be read as %s, because the model lacks that word too",
			text.Quote(o.Unknown))
	}
	return &other, nil
}

func (p *Parser) readsUnknownWords() bool {
	return p.grammar != nil && p.solver.GrammarWords.Unknown != "" || p.lm != nil && p.solver.NGramWords.Unknown != ""
}

// Parse returns the input's best derivations, and whatever else the options ask
// for. That none is grammatical is a result, not an error.
func (p *Parser) Parse(ctx context.Context, in Input) (Result, error) {
	stages := []stage{(*job).prune, (*job).repair, (*job).penalize}
	if p.options.Sample > 0 {
		return p.run(ctx, in, plan.Whole, stages, sample)
	}
	_, result, err := p.solve(ctx, in, plan.Best, stages...)
	return result, err
}

// Check only decides whether some candidate is grammatical. No weight bears on that, unless
// there is a MaxGap: then it is [Parser.Parse], since only the best candidate tells what to reject.
func (p *Parser) Check(ctx context.Context, in Input) (Result, error) {
	if p.options.MaxGap != nil {
		return p.Parse(ctx, in)
	}
	_, result, err := p.solve(ctx, in, plan.Verdict, (*job).prune, (*job).repair)
	return result, err
}

// Intersect returns the reduced shared forest of all derivations, with their
// whole scores. It does not approximate unless there is a Beam. The result
// says whether the forest is exact, and why it is empty if it is, and has the
// total and count if the options ask for them.
func (p *Parser) Intersect(ctx context.Context, in Input) (*forest.Forest, Result, error) {
	return p.solve(ctx, in, plan.Whole, (*job).prune, (*job).repair, (*job).penalize)
}

func (p *Parser) solve(ctx context.Context, in Input, goal plan.Goal, stages ...stage) (*forest.Forest, Result, error) {
	var found *forest.Forest
	result, err := p.run(ctx, in, goal, stages, func(ctx context.Context, j *job) (solve.Answer, error) {
		answer, err := p.solver.Solve(ctx, j.Problem)
		found = answer.Forest
		return answer, err
	})
	if err != nil {
		return nil, result, err
	}
	return found, result, nil
}

// Rescore returns the input with the word penalty and the n-gram model's scores
// added to its own: a lattice for a lattice or matrix, and a forest for a forest. The
// grammar plays no part, and so nothing is repaired.
func (p *Parser) Rescore(ctx context.Context, in Input) (Input, Result, error) {
	if p.options.Fuzzy > 0 {
		unmatched := *p
		unmatched.options.Fuzzy = 0
		return unmatched.Rescore(ctx, in)
	}
	var rescored Input
	stages := []stage{(*job).prune, (*job).penalize}
	result, err := p.run(ctx, in, plan.Sums, stages, func(ctx context.Context, j *job) (answer solve.Answer, err error) {
		rescored, answer, err = p.solver.Rescore(ctx, j.Problem)
		rescored.Warnings = in.Warnings
		return answer, err
	})
	if err != nil {
		return Input{}, result, err
	}
	return rescored, result, nil
}

// Posteriors returns a lattice of the input's words in which each arc has, by
// [lattice.Lattice.Posteriors], the probability that a derivation reads it.
// With a grammar, an arc's score is the log of that probability given its
// state, since a grammar's scores do not belong to single arcs. If the result
// is empty, the lattice has no path.
func (p *Parser) Posteriors(ctx context.Context, in Input) (*lattice.Lattice, Result, error) {
	var l *lattice.Lattice
	stages := []stage{(*job).prune, (*job).repair, (*job).penalize}
	result, err := p.run(ctx, in, plan.Sums, stages, func(ctx context.Context, j *job) (answer solve.Answer, err error) {
		l, answer, err = p.solver.Posteriors(ctx, j.Problem)
		return answer, err
	})
	if err != nil {
		return nil, result, err
	}
	return l, result, nil
}

// run takes an input through the stages, has it answered, and makes a result of the answer.
func (p *Parser) run(
	ctx context.Context, in Input, goal plan.Goal, stages []stage,
	ask func(context.Context, *job) (solve.Answer, error),
) (result Result, err error) {
	ctx = p.limitMemory(ctx)
	p.running.Add(1)
	defer p.running.Add(-1)
	j := &job{Parser: p, original: in}
	j.Problem = solve.Problem{
		Question: p.options.question(goal),
		Input:    in,
		Workers:  p.spareWorkers,
		Stats:    new(solve.Stats),
	}
	defer func() {
		if err != nil {
			result = Result{}
			err = p.options.addRemedy(err)
		}
		result.Stats.Segments = j.Stats.Segments
		result.Stats.Items = j.Stats.Items
	}()
	if err := p.admit(in); err != nil {
		return Result{}, err
	}
	if err := j.prepare(ctx, stages...); err != nil {
		return Result{}, err
	}
	answer, err := ask(ctx, j)
	if err != nil {
		return Result{}, err
	}
	// What was found within the work budget is always shown.
	return j.result(budget.WithoutWork(ctx), answer)
}

func (p *Parser) limitMemory(ctx context.Context) context.Context {
	if p.options.MaxMemory <= 0 {
		return ctx
	}
	return budget.WithMemoryBeside(ctx, p.options.MaxMemory, p.resident)
}

// spareWorkers returns how many threads a call may use now, without taking any from the others.
func (p *Parser) spareWorkers() int { return p.options.Workers / int(p.running.Load()) }

func (j *job) result(ctx context.Context, answer solve.Answer) (Result, error) {
	caveats := answer.Caveats
	if j.pruned {
		caveats = append([]string{"candidates outside Options.Beam were dropped"}, caveats...)
	}
	result := Result{
		Empty:   answer.Empty,
		Exact:   len(caveats) == 0,
		Message: strings.Join(caveats, "; "),
		Total:   answer.Total,
		Count:   (*Count)(answer.Count),
	}
	if j.solver.BelowWords(j.Problem) && j.Input.Forest == nil || j.Input.Matrix != nil {
		result.Warnings = j.solver.Warnings(j.Problem)
	}
	result.remark(answer.Divergence)
	for _, method := range answer.Methods {
		result.Stats.Method += "+" + string(method)
	}
	result.Stats.Method = strings.TrimPrefix(result.Stats.Method, "+")
	var err error
	switch {
	case answer.Empty && (j.pruned || answer.Pruned):
		err = &budget.Error{Kind: budget.Work, Message: "no grammatical candidate is left after pruning (" +
			result.Message + "); others may exist, so widen or drop Options.Beam"}
	case answer.Empty:
		result.Message = j.explain(ctx)
	case j.Goal == plan.Best:
		result.Best, err = j.candidates(ctx, answer)
		if err == nil && len(result.Best) > 0 {
			err = j.judge(ctx, &result)
		}
		if !result.Exact {
			bound := j.bound(ctx, answer)
			result.Bound = &bound
		}
	}
	return result, err
}
