package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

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

func (f *limitFlags) add(command *cobra.Command) {
	f.maxMemory = 4 << 30
	flags := command.Flags()
	flags.IntVarP(&f.workers, "jobs", "j", 0, "`N` worker threads (default: all cores)")
	flags.Var((*duration)(&f.timeout), "timeout", "give up on one input after this long, as in 30s")
	flags.Var(&f.maxMemory, "max-memory", "give up on an input before the process would use this much")
}

// apply checks the flags and tells the runtime of them.
func (f *limitFlags) apply() error {
	if f.workers < 0 || f.timeout < 0 {
		return misuse("-j and --timeout cannot be negative")
	}
	// More workers than cores would only multiply the memory in use.
	if cores := runtime.GOMAXPROCS(0); f.workers == 0 || f.workers > cores {
		f.workers = cores
	}
	runtime.GOMAXPROCS(f.workers)
	f.ballast = make([]byte, min(16<<20, f.maxMemory/128))
	process.maxMemory = int64(f.maxMemory)
	debug.SetMemoryLimit(int64(f.maxMemory) / 10 * 8)
	return nil
}

// limit returns the context for one input.
func (f *limitFlags) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx = budget.WithMemory(ctx, int64(f.maxMemory))
	if f.timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, f.timeout, timeoutError(f.timeout))
}

type timeoutError time.Duration

func (e timeoutError) Error() string {
	return fmt.Sprintf("the time limit of %v was reached; raise --timeout or prune with --beam", time.Duration(e))
}

func (timeoutError) Is(target error) bool { return target == budget.ErrLimit }

func isLimit(err error) bool {
	return errors.Is(err, budget.ErrLimit) || errors.Is(err, context.DeadlineExceeded)
}
