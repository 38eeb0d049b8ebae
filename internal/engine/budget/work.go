package budget

import (
	"context"
	"fmt"
	"sync/atomic"
)

// account is a budget of work. What it is charged, the accounts around it are too.
type account struct {
	outer *account
	limit int64
	spent atomic.Int64
}

type workKey struct{}

func accountOf(ctx context.Context) *account {
	a, _ := ctx.Value(workKey{}).(*account)
	return a
}

// WithWork lets all meters made from the returned context spend units between
// them. Budgets nest: their work also counts against any budget that ctx has.
// A unit is about one hash-table operation.
func WithWork(ctx context.Context, units int64) context.Context {
	return context.WithValue(ctx, workKey{}, &account{outer: accountOf(ctx), limit: units})
}

// WithoutWork drops the work budgets of ctx, so that a computation that ran out
// can tidy up its result. Time and memory stay limited.
func WithoutWork(ctx context.Context) context.Context {
	return context.WithValue(ctx, workKey{}, (*account)(nil))
}

// Left returns the work that may still be done under ctx. It is negative once a budget is passed.
func Left(ctx context.Context) int64 {
	left, _ := accountOf(ctx).charge(0)
	return left
}

// charge records work, and returns the tightest account with what is left of it.
func (a *account) charge(units int64) (left int64, tightest *account) {
	left = Unlimited
	for ; a != nil; a = a.outer {
		if own := a.limit - a.spent.Add(units); own < left {
			left = own
			tightest = a
		}
	}
	return left, tightest
}

const (
	// pollEvery keeps the cost of looking at the clock and the heap under 1%.
	pollEvery = 1 << 14
	// A meter charges its account after firstCharge units and then at doubling
	// intervals, so that many short computations still add up.
	firstCharge = 1 << 8
)

// Meter counts the work of one computation. It is not safe for concurrent use.
type Meter struct {
	ctx     context.Context
	account *account

	spent      int64
	charged    int64 // the part of spent that the account knows of
	nextCharge int64
	nextPoll   int64
}

// NewMeter returns a meter with the limits that ctx carries.
func NewMeter(ctx context.Context) *Meter {
	m := &Meter{ctx: ctx, account: accountOf(ctx)}
	if ctx.Err() == nil {
		left, _ := m.account.charge(0)
		m.nextCharge = min(firstCharge, left)
		m.nextPoll = pollEvery
	}
	return m
}

// Spend records work, and stops the computation if a limit is passed.
func (m *Meter) Spend(units int) {
	m.spent += int64(units)
	if m.spent > m.nextCharge {
		m.settle()
	}
}

// LiftWorkLimit is [WithoutWork] for a meter.
func (m *Meter) LiftWorkLimit() { m.account = nil }

// Spent returns the work recorded so far.
func (m *Meter) Spent() int64 { return m.spent }

func (m *Meter) settle() {
	if m.spent > m.nextPoll {
		m.poll()
	}
	left, tightest := m.account.charge(m.spent - m.charged)
	m.charged = m.spent
	if left < 0 {
		Stop(&Error{
			Kind:    Work,
			Message: fmt.Sprintf("exact search needs more than the work budget of %d steps", tightest.limit),
		})
	}
	m.nextCharge = m.spent + min(m.spent, pollEvery, left)
}

func (m *Meter) poll() {
	if m.ctx.Err() != nil {
		Stop(context.Cause(m.ctx))
	}
	m.checkMemory(0)
	m.nextPoll = m.spent + pollEvery
}
