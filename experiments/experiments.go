// Package experiments reproduces the tables and claims of the papers that
// Espalier implements. docs/experiments.md shows and discusses the results.
//
// Counts are the same on every machine, and so is which methods finish, since
// that is decided by a budget of steps and not by the clock. Only the columns
// and plots that are marked as timed differ from run to run.
//
// The package serves the experiment command, which is the way for programs to
// run it too: its reports are of internal types.
package experiments

import (
	"fmt"
	"runtime"
	"time"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/report"
)

// DefaultWork is the number of steps that a method may spend on one input. It
// is enough for the samples, and as a rule ends a run before memory does.
const DefaultWork = 10_000_000

// cost is what one run of a method took.
type cost struct {
	finished  bool
	elapsed   time.Duration
	allocated uint64
}

// measure runs a method. Passing the context's budget of work, or a fixed
// limit of size, is a result. Running out of memory or time is an error,
// because another machine might not.
func measure(method func() error) (cost, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	err := method()
	elapsed := time.Since(start)
	runtime.ReadMemStats(&after)
	if budget.Exceeded(err, budget.Work) || budget.Exceeded(err, budget.Size) {
		return cost{}, nil
	}
	return cost{finished: err == nil, elapsed: elapsed, allocated: after.TotalAlloc - before.TotalAlloc}, err
}

// cell returns value if the run finished.
func (c cost) cell(value report.Cell) report.Cell {
	if !c.finished {
		return report.Missing("limit")
	}
	return value
}

func (c cost) count(n int) report.Cell { return c.cell(report.Int(n)) }

func (c cost) milliseconds() report.Cell { return c.cell(report.Milliseconds(c.elapsed)) }

func (c cost) mebibytes() report.Cell { return c.cell(report.Float(float64(c.allocated)/(1<<20), 1)) }

func limitNote(work int64) string {
	return fmt.Sprintf(`"limit" means that the method passed its budget of %d steps, or a fixed limit of size. `+
		`It says nothing about whether there is a parse.`, work)
}
