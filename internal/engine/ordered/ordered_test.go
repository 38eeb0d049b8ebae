package ordered

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOrderAndRetry(t *testing.T) {
	secondDone := make(chan struct{})
	var tries atomic.Int32
	r := Runner[int, int]{Workers: 2, RetryAlone: func(n int) bool { return n < 0 }}
	r.Work = func(_ context.Context, n int) int {
		switch {
		case n == 0:
			<-secondDone
		case n == 1:
			close(secondDone)
		case n == 2 && tries.Add(1) == 1:
			return -1
		}
		return n * n
	}
	assert.Equal(t, []int{0, 1, 4, 9}, slices.Collect(r.Run(t.Context(), slices.Values([]int{0, 1, 2, 3}))))
}

func TestBreakStopsAnEndlessStream(t *testing.T) {
	read, closed := 0, false
	endless := func(yield func(int) bool) {
		for yield(read) {
			read++
		}
		closed = true
	}
	r := Runner[int, int]{Workers: 2, Work: func(ctx context.Context, n int) int {
		if n > 0 {
			<-ctx.Done()
		}
		return n
	}}
	for range r.Run(t.Context(), endless) {
		break
	}
	assert.True(t, closed)
	assert.LessOrEqual(t, read, 2*placesPerWorker/largeInputPlaces+1)
}
