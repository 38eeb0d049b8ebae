package cli

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/memory"
	"github.com/espalier/espalier/internal/engine/budget"
)

// limitFlags bound the threads, time and memory of a run.
type limitFlags struct {
	workers   int
	timeout   time.Duration
	maxMemory byteSize
	// ballast is never touched, so it takes no memory, but it makes the collector
	// wait longer. Without it a short run spends a fifth of its time collecting.
	ballast []byte
}

const (
	// defaultMaxMemory leaves most of a laptop's memory to other programs.
	defaultMaxMemory = 4 << 30
	// The ballast covers all that a short run allocates, but counts against the limit, so it stays a small part of it.
	maxBallast   = 32 << 20
	ballastShare = 128
	// So much of the heap gets huge pages. They may hold memory that the runtime
	// takes for released, so they too stay a small part of the limit.
	hugeHeap      = 128 << 20
	hugeHeapShare = 16
	// The collector works hardest from this percentage of the limit on. The rest is for stacks and its own lag.
	collectPercent = 80
)

func (f *limitFlags) add(command *cobra.Command) {
	f.maxMemory = defaultMaxMemory
	flags := command.Flags()
	flags.IntVarP(&f.workers, "jobs", "j", 0, "`N` worker threads (default: all cores)")
	flags.Var((*duration)(&f.timeout), "timeout", "give up on one input after this long, as in 30s")
	flags.Var(&f.maxMemory, "max-memory", "give up on an input before the process would use this much")
}

// apply checks the flags and tells the runtime of them.
func (f *limitFlags) apply(a *app) error {
	if f.workers < 0 || f.timeout < 0 {
		return misuse("-j and --timeout cannot be negative")
	}
	// More workers than cores would only multiply the memory in use.
	if cores := runtime.GOMAXPROCS(0); f.workers == 0 || f.workers > cores {
		f.workers = cores
	}
	runtime.GOMAXPROCS(f.workers)
	f.prepareHeap()
	a.memory.Max = int64(f.maxMemory)
	debug.SetMemoryLimit(int64(f.maxMemory) / 100 * collectPercent)
	return nil
}

func (f *limitFlags) prepareHeap() {
	// Each large block would start a collection of its own.
	percent := debug.SetGCPercent(-1)
	defer debug.SetGCPercent(percent)
	f.ballast = make([]byte, min(maxBallast, f.maxMemory/ballastShare))
	if f.maxMemory >= hugeHeap*hugeHeapShare {
		memory.UseHugePages(hugeHeap)
	}
}

// limit returns the context for one input.
func (f *limitFlags) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx = budget.WithMemory(ctx, int64(f.maxMemory))
	if f.timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, f.timeout, timeoutError(f.timeout))
}

// newBatch returns a batch within these limits that reports to standard error.
func (f *limitFlags) newBatch(a *app, out io.Writer, total batch.Total) *batch.Batch {
	return &batch.Batch{
		Workers:  f.workers,
		Memory:   &a.memory,
		Limit:    f.limit,
		Failure:  batch.ComplaintOnly,
		Out:      out,
		Warn:     a.warn,
		Complain: a.complain,
		Progress: batch.NewProgress(a.stderr, "inputs", total),
		Statuses: map[string]int{},
	}
}

type timeoutError time.Duration

func (e timeoutError) Error() string {
	return fmt.Sprintf("the time limit of %v was reached; raise --timeout or prune with --beam", time.Duration(e))
}

func (timeoutError) Is(target error) bool { return target == budget.ErrLimit }
