// Package ordered works on a stream of inputs in parallel, and yields the
// results in the order of the inputs. It reads only a bounded way ahead.
package ordered

import (
	"context"
	"iter"
	"sync"
	"time"
)

// Runner says how to work on inputs. Only Workers and Work must be set.
type Runner[In, Out any] struct {
	Workers int
	Work    func(context.Context, In) Out
	// RetryAlone reports whether a result, such as a lack of memory, is worth another try with no other work running.
	RetryAlone func(Out) bool

	// InputBytes is called as each input is read. Without it every input counts as large.
	InputBytes func(In) int64
	// OutputBytes is the size of a result that waits for its turn.
	OutputBytes func(Out) int64
	// MaxWaiting, if positive, bounds the bytes of waiting inputs, and those of waiting results.
	MaxWaiting int64

	// Idle is called every IdleInterval while the next result is not ready, on the
	// goroutine of the loop. It returns false to end the run.
	Idle         func() bool
	IdleInterval time.Duration
	// Abandon lets the loop end without waiting for the reader and the workers. It
	// is for a process that is about to exit, whose reader may be stuck on a pipe.
	Abandon bool
}

// run is the state of one loop over a Runner's results.
type run[In, Out any] struct {
	Runner[In, Out]
	window *window
	// Each job goes to both channels: todo for the workers, and order for the loop.
	todo, order chan *job[In, Out]
	// alone is shared by the workers, and held in full for a retry.
	alone sync.RWMutex
	ticks <-chan time.Time
}

type job[In, Out any] struct {
	input       In
	places      int64 // in the window
	outputBytes int64
	done        chan Out
}

// Run yields a result for each input. It ends early, with no sign of its own,
// when ctx does: work that was cut short is never yielded.
func (r Runner[In, Out]) Run(ctx context.Context, inputs iter.Seq[In]) iter.Seq[Out] {
	return func(yield func(Out) bool) {
		s := &run[In, Out]{Runner: r, window: newWindow(r.Workers, r.MaxWaiting)}
		// The channels hold a full window, so the reader waits for nothing else.
		s.todo = make(chan *job[In, Out], s.window.size)
		s.order = make(chan *job[In, Out], s.window.size)
		if r.Idle != nil {
			ticker := time.NewTicker(r.IdleInterval)
			defer ticker.Stop()
			s.ticks = ticker.C
		}

		var running sync.WaitGroup
		if !r.Abandon {
			defer running.Wait()
		}
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		running.Go(func() { s.read(ctx, inputs) })
		for range r.Workers {
			running.Go(func() { s.work(ctx) })
		}
		s.deliver(ctx, yield)
	}
}

func (s *run[In, Out]) read(ctx context.Context, inputs iter.Seq[In]) {
	defer close(s.order)
	defer close(s.todo)
	for input := range inputs {
		j := &job[In, Out]{input: input, places: largeInputPlaces, done: make(chan Out, 1)}
		if s.InputBytes != nil {
			j.places = s.window.placesFor(s.InputBytes(input))
		}
		if s.window.enter(ctx, j.places) != nil {
			return
		}
		s.order <- j
		s.todo <- j
	}
}

func (s *run[In, Out]) work(ctx context.Context) {
	for j := range s.todo {
		output := s.attempt(ctx, j.input)
		if ctx.Err() != nil {
			return
		}
		var none In
		j.input = none // so that it can be freed while the result waits
		if s.OutputBytes != nil {
			j.outputBytes = s.OutputBytes(output)
			s.window.finished.Add(j.outputBytes)
		}
		j.done <- output
		s.window.pause(ctx)
	}
}

func (s *run[In, Out]) attempt(ctx context.Context, input In) Out {
	s.alone.RLock()
	output := s.Work(ctx, input)
	s.alone.RUnlock()
	if s.Workers == 1 || s.RetryAlone == nil || !s.RetryAlone(output) {
		return output
	}
	s.alone.Lock()
	defer s.alone.Unlock()
	return s.Work(ctx, input)
}

func (s *run[In, Out]) deliver(ctx context.Context, yield func(Out) bool) {
	for {
		j, ok := await(ctx, s.order, s.ticks, s.Idle)
		if !ok {
			return
		}
		output, ok := await(ctx, j.done, s.ticks, s.Idle)
		if !ok {
			return
		}
		s.window.leave(j.places, j.outputBytes)
		if !yield(output) {
			return
		}
	}
}

// await returns the next value of c, unless c is closed, ctx ends or idle says to stop.
func await[T any](ctx context.Context, c <-chan T, ticks <-chan time.Time, idle func() bool) (value T, ok bool) {
	for len(c) == 0 { // what is ready survives the end of ctx
		select {
		case value, ok = <-c:
			return value, ok
		case <-ticks:
			if !idle() {
				return value, false
			}
		case <-ctx.Done():
			return value, false
		}
	}
	return <-c, true
}
