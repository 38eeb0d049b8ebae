package espalier

import (
	"context"
	"iter"
	"runtime"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/ordered"
	"github.com/espalier/espalier/lattice/format"
)

// EntryResult is the result for one entry of a batch.
type EntryResult struct {
	Result
	ID string
	// Warnings come from reading the entry.
	Warnings []string
}

// ParseAll loads and parses entries on Options.Workers threads, or on all cores
// if that is 0, and yields the results in the order of the entries. An entry
// that fails yields its ID with the error, and the others go on. If ctx ends,
// the last pair has its cause and no ID.
//
// The entries are read on another goroutine, a few for each thread ahead of the
// loop. Breaking the loop stops the work, and waits for a read that is under way.
func (p *Parser) ParseAll(ctx context.Context, entries iter.Seq[format.Entry]) iter.Seq2[EntryResult, error] {
	runner := ordered.Runner[format.Entry, entryOutcome]{
		Workers:    p.options.Workers,
		Work:       p.parseEntry,
		RetryAlone: func(o entryOutcome) bool { return budget.Exceeded(o.err, budget.Memory) },
	}
	if runner.Workers <= 0 {
		runner.Workers = runtime.GOMAXPROCS(0)
	}
	return func(yield func(EntryResult, error) bool) {
		for outcome := range runner.Run(ctx, entries) {
			if !yield(outcome.result, outcome.err) {
				return
			}
		}
		if ctx.Err() != nil {
			yield(EntryResult{}, context.Cause(ctx))
		}
	}
}

type entryOutcome struct {
	result EntryResult
	err    error
}

func (p *Parser) parseEntry(ctx context.Context, entry format.Entry) entryOutcome {
	in, err := entry.Load()
	result := EntryResult{ID: entry.ID, Warnings: in.Warnings}
	if err == nil {
		result.Result, err = p.Parse(ctx, in)
	}
	return entryOutcome{result: result, err: err}
}
