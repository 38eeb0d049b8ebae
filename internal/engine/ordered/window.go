package ordered

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// window bounds the inputs that have been read and whose results are not yet yielded.
type window struct {
	places   *semaphore.Weighted
	size     int64
	maxBytes int64
	finished atomic.Int64 // bytes of results that wait
}

const (
	// placesPerWorker makes the window wide for small inputs. The reader and the loop get
	// a core only when a worker is preempted, every 10 ms or so, and a window that holds
	// less work than that has the workers stop and wake each other all the time.
	placesPerWorker = 1024
	// An input takes a place, and one more for each bytesPerPlace.
	bytesPerPlace = 2 << 10
	// largeInputPlaces leaves each worker 16 large inputs, so that a slow one seldom idles the others.
	largeInputPlaces = placesPerWorker / 16
	// pauseInterval is the scheduler's own time slice: looking more often would gain nothing.
	pauseInterval = 10 * time.Millisecond
)

func newWindow(workers int, maxBytes int64) *window {
	size := int64(workers) * placesPerWorker
	return &window{places: semaphore.NewWeighted(size), size: size, maxBytes: maxBytes}
}

// placesFor returns the places that an input of that many bytes takes.
func (w *window) placesFor(bytes int64) int64 {
	places := min(1+bytes/bytesPerPlace, largeInputPlaces)
	if w.maxBytes > 0 {
		places = max(places, w.size*bytes/w.maxBytes)
	}
	return min(places, w.size)
}

func (w *window) enter(ctx context.Context, places int64) error { return w.places.Acquire(ctx, places) }

// pause holds a worker back while results pile up behind a slow input or a slow loop.
func (w *window) pause(ctx context.Context) {
	for w.maxBytes > 0 && w.finished.Load() > w.maxBytes && ctx.Err() == nil {
		time.Sleep(pauseInterval)
	}
}

func (w *window) leave(places, outputBytes int64) {
	w.finished.Add(-outputBytes)
	w.places.Release(places)
}
