package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/internal/tool/convert"
	"github.com/espalier/espalier/internal/tool/train"
	"github.com/espalier/espalier/lattice/format"
)

// corpus is the inputs of EM. They are read again in each iteration, unless they come from a pipe.
type corpus struct {
	entries iter.Seq[format.Entry]
	size    int // known after the first iteration
	// used holds the places of the inputs that had a parse in the first iteration.
	// Only they count afterwards, so that all likelihoods are of the same data.
	used []int
}

func (t *training) byEM(ctx context.Context, a *app, args []string) (*cfg.Grammar, error) {
	g, err := t.startingGrammar(ctx, a)
	if err != nil {
		return nil, err
	}
	data := &corpus{entries: t.inputs.entries(a, args)}
	if !rereadable(args) {
		data.entries = slices.Values(slices.Collect(data.entries))
	} else if path := listFiles(args)[0]; t.inputs.Format == "" && treebank.Begins(filekind.Head(path)) {
		return nil, &text.Error{File: path, Cause: "this is a treebank, and EM is for inputs without trees", Remedy: "leave out -g, or add --from text if these are sentences"}
	}
	t.models.MaxMemory = int64(t.limits.maxMemory)
	rules := len(g.Rules)
	for iteration := 1; iteration <= t.iterations; iteration++ {
		step, err := train.NewStep(g, t.models.Options)
		if err != nil {
			return nil, usageError{error: err}
		}
		if err := t.expect(ctx, a, step, data); err != nil {
			return nil, err
		}
		fmt.Fprintf(a.stderr, "iteration %d: log likelihood %.6f over %d of %d inputs\n", iteration, step.LogLikelihood, len(data.used), data.size)
		g = step.Maximize()
	}
	if len(g.Rules) < rules {
		a.warn(fmt.Sprintf("%d of the %d rules have a probability of 0 on these inputs, and were left out", rules-len(g.Rules), rules))
	}
	return g, nil
}

// startingGrammar is normalised, since EM raises the likelihood only of a probability distribution.
func (t *training) startingGrammar(ctx context.Context, a *app) (*cfg.Grammar, error) {
	if _, err := t.models.parser(a, &t.inputs); err != nil {
		return nil, err
	}
	if given := t.models.grammar; given.TAG != nil || given.Automaton != nil {
		return nil, &text.Error{File: t.models.grammarPath, Cause: "EM is for context-free grammars, not TAGs or automata"}
	} else if given.Extended != nil {
		a.warn(t.models.grammarPath + ": the rules were expanded to plain ones, whose weights are trained one by one")
	}
	ctx, cancel := t.limits.limit(ctx)
	defer cancel()
	g, err := convert.Plain(ctx, t.models.grammar)
	if err != nil {
		return nil, err
	}
	if !convert.SumsToOne(g, convert.Rounding) {
		a.warn(t.models.grammarPath + ": the weights were first scaled to sum to 1 for each nonterminal")
	}
	return g.Normalize(), nil
}

// expect runs the E step in parallel, and adds up in the order of the inputs.
func (t *training) expect(ctx context.Context, a *app, step *train.Step, data *corpus) error {
	first := data.used == nil
	b := &batch{app: a, limitFlags: &t.limits, out: io.Discard, statuses: map[string]int{}, failure: complaintOnly}
	b.progress = newProgress(a.stderr, func() int { return -1 })
	var used []int
	err := b.run(ctx, func(yield func(task) bool) {
		next := 0
		for entry := range data.entries {
			place := next
			next++
			if _, found := slices.BinarySearch(data.used, place); !first && !found {
				continue
			}
			add := func(e train.Expectation) { step.Add(e); used = append(used, place) }
			if !yield(expectation(entry, step, first, add)) {
				return
			}
		}
	})
	if b.statuses[statusError]+b.statuses[statusLimit] > 0 {
		a.exit = exitFailed
	}
	switch {
	case err != nil || ctx.Err() != nil:
		return errors.Join(err, ctx.Err())
	case first && len(used) == 0:
		return errors.New("no input has a parse, so there is nothing to learn from")
	case first:
		data.used, data.size = used, len(used)+b.statuses[statusEmpty]+b.statuses[statusError]+b.statuses[statusLimit]
	case len(used) != len(data.used):
		return errors.New("an input that the first iteration used has failed or changed, so the likelihoods would not be comparable")
	}
	return nil
}

func expectation(entry format.Entry, step *train.Step, warn bool, add func(train.Expectation)) task {
	return task{id: entry.ID, run: func(ctx context.Context) (answer, error) {
		in, err := entry.Load()
		if err != nil {
			return answer{}, err
		}
		if !warn {
			in.Warnings = nil
		}
		e, err := step.Expect(ctx, in)
		if err == nil && !e.Parsed {
			return answer{status: statusEmpty, warnings: append(in.Warnings, "input "+entry.ID+" is left out: "+e.Message)}, nil
		}
		return answer{status: statusOK, warnings: in.Warnings, inOrder: func() { add(e) }}, err
	}}
}
