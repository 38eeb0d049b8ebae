// Package memory keeps the reading of files within --max-memory. Engines meter
// their own memory, but readers do not.
package memory

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync/atomic"
	"time"

	"github.com/espalier/espalier/internal/engine/budget"
)

// Limit is what the whole process may use, and what its readers have taken.
type Limit struct {
	// Max is in bytes, and 0 in a command without the flag.
	Max      int64
	textRead atomic.Int64
	promised atomic.Int64 // to the large inputs that are being answered
}

const (
	// watchInterval is short enough that a reader allocates only a few megabytes unseen.
	watchInterval = 2 * time.Millisecond
	// A load is abandoned at this percentage of the limit, which leaves room for what it takes before the exit.
	abandonPercent = 90
	// Past one part in largeShare of the limit, one growing slice can use up the rest.
	largeShare = 8
)

// TextRead returns the bytes of decoded text that gauges have passed on.
func (l *Limit) TextRead() int64 { return l.textRead.Load() }

func (l *Limit) tooLargeToRead(what string) error {
	return &budget.Error{Kind: budget.Memory, Message: fmt.Sprintf(
		"reading %s would pass the memory limit of %d MiB; raise --max-memory", what, l.Max>>20)}
}

// Watch abandons load on an interrupt, or when the process nears its limit.
// Nothing can stop load itself, so that error must end the run.
func Watch[T any](l *Limit, interrupted <-chan struct{}, what string, load func() (T, error)) (none T, _ error) {
	var loaded T
	done := make(chan error, 1)
	go func() {
		var err error
		loaded, err = load()
		done <- err
	}()
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	for {
		select {
		case err := <-done:
			return loaded, err
		case <-interrupted:
			return none, context.Canceled
		case <-ticker.C:
		}
		switch held := heldBytes(); {
		case l.Max == 0:
		case held > l.Max/100*abandonPercent:
			return none, l.tooLargeToRead(what)
		case held > l.Max/largeShare && runtime.GOMAXPROCS(0) == 1:
			// On one thread, copying a large slice would keep the watch from running.
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
		}
	}
}

// heldBytes is the memory that the runtime has from the system.
func heldBytes() int64 {
	samples := [...]metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples[:])
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

func reserve(ctx context.Context, bytes int64) (err error) {
	defer budget.Recover(&err)
	budget.NewMeter(ctx).Reserve(bytes)
	return nil
}

// Needing makes load fail, rather than start, unless need bytes are free.
func Needing[T any](l *Limit, need int64, load func() (T, error)) (none T, _ error) {
	defer l.promised.Add(-need)
	nothingGrows := budget.WithMemoryBeside(context.Background(), l.Max, math.MaxInt64)
	if reserve(nothingGrows, l.promised.Add(need)) != nil {
		return none, l.tooLargeToRead("this input")
	}
	return load()
}
