package budget_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
)

func spend(ctx context.Context, units int) error {
	return budget.Try(func() {
		meter := budget.NewMeter(ctx)
		for range units {
			meter.Spend(1)
		}
	})
}

func TestABudgetIsSpentToTheUnit(t *testing.T) {
	require.NoError(t, spend(budget.WithWork(t.Context(), 100_000), 100_000))
	require.ErrorIs(t, spend(budget.WithWork(t.Context(), 100_000), 100_001), budget.ErrLimit)
}

func TestAnInnerBudgetCannotPassTheOuter(t *testing.T) {
	outer := budget.WithWork(t.Context(), 1000)
	require.ErrorContains(t, spend(budget.WithWork(outer, 1_000_000), 2000), "of 1000 steps")
	require.Negative(t, budget.Left(outer))
	require.NoError(t, spend(budget.WithoutWork(outer), 2000))
}

func TestAnInnerBudgetLeavesTheRestOfTheOuter(t *testing.T) {
	outer := budget.WithWork(t.Context(), 10_000)
	require.ErrorContains(t, spend(budget.WithWork(outer, 1000), 2000), "of 1000 steps")
	require.EqualValues(t, 8999, budget.Left(outer))
}

func TestMetersShareABudget(t *testing.T) {
	ctx := budget.WithWork(t.Context(), 100_000)
	finished := 0
	for spend(ctx, 1000) == nil && finished < 1000 {
		finished++
	}
	require.GreaterOrEqual(t, finished, 100)
	require.LessOrEqual(t, finished, 200)
}
