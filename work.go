package espalier

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
)

// ErrLimit matches, under [errors.Is], the error of a call that reached a limit
// of work, memory or size. It says nothing about whether a parse exists.
var ErrLimit = budget.ErrLimit

// WithWorkLimit lets all calls under the returned context, in any package of
// this module, do so many steps of work between them. Past that a call returns
// the best that it knows, marked as not exact, or an [ErrLimit]. Limits nest.
//
// A step is about one hash-table operation. Unlike a deadline, a limit on steps
// gives the same result on every run. To move the default budgets of a [Parser]
// up or down together, set Options.Effort.
func WithWorkLimit(ctx context.Context, steps int64) context.Context {
	return budget.WithWork(ctx, steps)
}

// WorkLeft returns the steps that the limits of ctx still allow. It is huge if there are none.
func WorkLeft(ctx context.Context) int64 { return max(0, budget.Left(ctx)) }
