package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/tool/convert"
	"github.com/espalier/espalier/internal/tool/train"
)

// EMOptions steers [EM]. The zero value suits most uses.
type EMOptions struct {
	// Iterations is 10 if it is 0.
	Iterations int
	// Parsing says how words are matched and inputs pruned. Its Algorithm and GrammarScale do not apply.
	Parsing espalier.Options
	// Workers is how many inputs are parsed at once, by default one for each core. It does not change the result.
	Workers int
	// Progress, unless nil, is told of each iteration, from 1, and of the log
	// likelihood of the inputs under the grammar that the iteration began with.
	Progress func(iteration int, logLikelihood float64)
}

// EM re-estimates the weights of a context-free grammar from sentences, lattices
// or small forests, and returns a PCFG without the rules that no parse used.
// An input without a parse is left out, with a warning that gives its place from 1.
func EM(
	ctx context.Context, g *espalier.Grammar, inputs []espalier.Input, o EMOptions,
) (trained *cfg.Grammar, warnings []string, err error) {
	if o.Iterations < 0 || o.Workers < 0 {
		return nil, nil, errors.New("EMOptions.Iterations and EMOptions.Workers cannot be negative")
	}
	if err := convert.CheckGrammar(g); err != nil {
		return nil, nil, err
	}
	start, warnings, err := train.StartingGrammar(ctx, g)
	if err != nil {
		return nil, nil, err
	}
	data := &corpus{inputs: inputs, workers: cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), warnings: warnings}
	loop := train.Loop{
		Options:    o.Parsing,
		Iterations: cmp.Or(o.Iterations, train.DefaultIterations),
		Visit:      data.visit,
		Done: func(pass *train.Pass) {
			if o.Progress != nil {
				o.Progress(pass.Number, pass.LogLikelihood)
			}
		},
	}
	trained, warnings, err = loop.Run(ctx, start)
	return trained, append(data.warnings, warnings...), err
}

// corpus is the inputs of EM.
type corpus struct {
	inputs   []espalier.Input
	workers  int
	warnings []string
}

// inputsPerWorker bounds the expectations that wait to be added up, and is
// large enough that workers seldom wait for the last input of a batch.
const inputsPerWorker = 64

// visit runs the E step in parallel, and adds up in the order of the inputs.
func (c *corpus) visit(ctx context.Context, pass *train.Pass) error {
	batch := inputsPerWorker * min(c.workers, len(c.inputs))
	for first := 0; first < len(c.inputs); first += batch {
		expectations, err := c.expect(ctx, pass, first, min(first+batch, len(c.inputs)))
		if err != nil {
			return err
		}
		for i, e := range expectations {
			if e.Parsed {
				pass.Record(first+i, e)
			} else if pass.Number == 1 {
				c.warnings = append(c.warnings, fmt.Sprintf("input %d is left out: %s", first+i+1, e.Message))
			}
		}
	}
	return nil
}

// expect returns the expectations of the inputs from first up to end.
func (c *corpus) expect(ctx context.Context, pass *train.Pass, first, end int) ([]train.Expectation, error) {
	expectations := make([]train.Expectation, end-first)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(c.workers)
	for place := first; place < end; place++ {
		if !pass.Wants(place) {
			continue
		}
		group.Go(func() error {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			e, err := pass.Expect(ctx, c.inputs[place])
			if err != nil {
				return fmt.Errorf("input %d: %w", place+1, err)
			}
			expectations[place-first] = e
			return nil
		})
	}
	return expectations, group.Wait()
}
