package serve

import (
	"context"
	"errors"
	"sync"

	"github.com/emirpasic/gods/v2/maps/linkedhashmap"
)

// cache keeps the values last used. The zero value is ready to use, and safe for concurrent use.
type cache[T any] struct {
	lock   sync.Mutex
	values *linkedhashmap.Map[string, T]
}

// mostCached is more than the sets of options, or the inputs, that a client's threads use at one time.
const mostCached = 32

func (c *cache[T]) get(key string) (value T, found bool) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.values == nil {
		return value, false
	}
	value, found = c.values.Get(key)
	if found {
		c.values.Remove(key)
		c.values.Put(key, value)
	}
	return value, found
}

func (c *cache[T]) put(key string, value T) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.values == nil {
		c.values = linkedhashmap.New[string, T]()
	}
	c.values.Put(key, value)
	if c.values.Size() > mostCached {
		c.values.Remove(c.values.Keys()[0])
	}
}

// registry has a way to cancel each request that is not answered yet.
type registry struct {
	lock    sync.Mutex
	cancels map[string]context.CancelCauseFunc
}

func (r *registry) start(ctx context.Context, id string) (_ context.Context, done func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.cancels == nil {
		r.cancels = map[string]context.CancelCauseFunc{}
	}
	r.cancels[id] = cancel
	return ctx, func() {
		cancel(nil)
		r.lock.Lock()
		defer r.lock.Unlock()
		delete(r.cancels, id)
	}
}

func (r *registry) cancel(id string) {
	r.lock.Lock()
	defer r.lock.Unlock()
	if cancel := r.cancels[id]; cancel != nil {
		cancel(errors.New("the request was cancelled"))
	}
}
