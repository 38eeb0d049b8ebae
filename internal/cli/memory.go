package cli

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

// Engines meter their own memory, but readers do not. This file and gauge.go keep them within --max-memory.

// process is what the whole process may use and is using.
var process struct {
	maxMemory int64        // 0 in a command without the flag
	textRead  atomic.Int64 // bytes of inputs, decoded
	promised  atomic.Int64 // to the large inputs that are being answered
}

func tooLargeToRead(what string) error {
	return &budget.Error{Kind: budget.Memory, Message: fmt.Sprintf(
		"reading %s would pass the memory limit of %d MiB; raise --max-memory", what, process.maxMemory>>20)}
}

// watched abandons load on an interrupt, or when the process nears its limit.
// Nothing can stop load itself, so that error must end the run.
func watched[T any](a *app, what string, load func() (T, error)) (none T, _ error) {
	var loaded T
	done := make(chan error, 1)
	go func() {
		var err error
		loaded, err = load()
		done <- err
	}()
	ticker := time.NewTicker(2 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case err := <-done:
			return loaded, err
		case <-a.interrupted:
			return none, context.Canceled
		case <-ticker.C:
		}
		switch held := heldBytes(); {
		case process.maxMemory == 0:
		case held > process.maxMemory/10*9:
			return none, tooLargeToRead(what)
		case held > process.maxMemory/8 && runtime.GOMAXPROCS(0) == 1:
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

// needing makes load fail, rather than start, unless need bytes are free.
func needing[T any](need int64, load func() (T, error)) (none T, _ error) {
	defer process.promised.Add(-need)
	nothingGrows := budget.WithMemoryBeside(context.Background(), process.maxMemory, math.MaxInt64)
	if reserve(nothingGrows, process.promised.Add(need)) != nil {
		return none, tooLargeToRead("this input")
	}
	return load()
}
