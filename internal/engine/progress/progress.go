// Package progress lets a long loop tell whoever called it how far it is, by way of the context.
package progress

import (
	"context"
	"iter"
)

// Watcher follows one loop at a time.
type Watcher interface {
	// Begin starts a loop. count goes over its items again, and may be called from another goroutine.
	Begin(count func() int)
	Advance()
	End()
}

type watcherKey struct{}

// With returns a context whose loops w follows.
func With(ctx context.Context, w Watcher) context.Context {
	return context.WithValue(ctx, watcherKey{}, w)
}

// Over yields items, and tells the watcher of ctx, if it has one, as each is done.
func Over[T any](ctx context.Context, items iter.Seq[T]) iter.Seq[T] {
	w, ok := ctx.Value(watcherKey{}).(Watcher)
	if !ok {
		return items
	}
	return func(yield func(T) bool) {
		w.Begin(func() int { return Count(items) })
		defer w.End()
		for item := range items {
			if !yield(item) {
				return
			}
			w.Advance()
		}
	}
}

// Count goes over the items.
func Count[T any](items iter.Seq[T]) (n int) {
	for range items {
		n++
	}
	return n
}
