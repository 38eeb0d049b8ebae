package budget

import (
	"context"
	"fmt"
	"runtime"
	"runtime/metrics"
)

type memoryKey struct{}

type memory struct{ limit, resident float64 }

// WithMemory stops computations before the process would use more than bytes.
func WithMemory(ctx context.Context, bytes int64) context.Context {
	return WithMemoryBeside(ctx, bytes, 0)
}

// WithMemoryBeside is WithMemory where resident bytes, such as a loaded model's,
// are in use already and will not grow.
func WithMemoryBeside(ctx context.Context, bytes, resident int64) context.Context {
	return context.WithValue(ctx, memoryKey{}, memory{limit: float64(bytes), resident: float64(resident)})
}

// growth is the room left for each byte in use: a growing slice or table holds
// its old and its new storage at once, between two polls.
const growth = 2.25

// Reserve stops the computation unless bytes more can be allocated. Call it
// before one large allocation; storage that grows by appending needs only Spend.
func (m *Meter) Reserve(bytes int64) {
	// Looking at the heap takes a lock that all threads share.
	const negligible = 64 << 10
	if bytes == 0 || bytes > negligible {
		m.checkMemory(bytes)
	}
}

func (m *Meter) checkMemory(bytes int64) {
	memory, ok := m.ctx.Value(memoryKey{}).(memory)
	fits := func(factor float64) bool {
		inUse := float64(readMetric("/memory/classes/heap/objects:bytes"))
		return inUse+(factor-1)*max(0, inUse-memory.resident)+float64(bytes) <= memory.limit
	}
	if !ok || fits(growth) {
		return
	}
	runtime.GC()
	// The margin keeps a heap just under the limit from collecting at every poll.
	if !fits(1.1 * growth) {
		const message = "the memory limit of %.0f MiB would be passed; " +
			"raise Options.MaxMemory, or give a smaller input (Options.Beam prunes one)"
		Stop(&Error{Kind: Memory, Message: fmt.Sprintf(message, memory.limit/(1<<20))})
	}
}

// LiveBytes returns the size of the heap after the last collection.
func LiveBytes() int64 { return int64(readMetric("/gc/heap/live:bytes")) }

func readMetric(name string) uint64 {
	sample := [1]metrics.Sample{{Name: name}}
	metrics.Read(sample[:])
	return sample[0].Value.Uint64()
}
