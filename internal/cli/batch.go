package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"runtime/debug"
	"sync"
	"time"

	"github.com/espalier/espalier/internal/cli/flagnames"
	"github.com/espalier/espalier/internal/engine/budget"
)

// The statuses of an input.
const (
	statusOK    = "ok"
	statusEmpty = "empty"
	statusLimit = "limit"
	statusError = "error"
)

// task is the work on one input. It may be run twice.
type task struct {
	id  string
	run func(context.Context) (answer, error)
}

// answer is what a task has to say.
type answer struct {
	status   string
	output   []byte
	warnings []string
	// complaint goes to standard error.
	complaint string
	// inOrder, unless nil, is called when it is this answer's turn.
	inOrder func()
}

// batch runs tasks in parallel and writes their answers in order.
type batch struct {
	*app
	*limitFlags
	out io.Writer
	// failure is the answer of a task that ended in an error.
	failure  func(id, status string, err error) answer
	progress *progress
	// statuses counts the answers written.
	statuses map[string]int
	// alone is held in full by a task that ran out of memory and is tried again by itself.
	alone  sync.RWMutex
	window *window
	buffer []byte // of answers to write
	warned warningFilter
	// mayReachScreen is set unless out is a plain file.
	mayReachScreen bool
}

// pending is a task on its way through the workers.
type pending struct {
	task
	places int64 // in the window
	done   chan answer
}

const (
	// Answers are written together, but never wait longer than this.
	flushInterval = 50 * time.Millisecond
	flushSize     = 64 << 10
)

// run returns only errors that end the whole run, such as a full disk.
func (b *batch) run(ctx context.Context, tasks iter.Seq[task]) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	b.window, b.warned, b.mayReachScreen = newWindow(b.workers), warningFilter{}, !isPlainFile(b.out)
	work, order := make(chan *pending, b.window.size), make(chan *pending, b.window.size)
	go b.read(ctx, tasks, work, order)
	for range b.workers {
		go b.work(ctx, work)
	}
	return b.write(ctx, order)
}

// read waits only for the window, which the channels can hold in full.
func (b *batch) read(ctx context.Context, tasks iter.Seq[task], work, order chan<- *pending) {
	defer close(order)
	defer close(work)
	before := process.textRead.Load()
	for t := range tasks {
		read := process.textRead.Load()
		places, err := b.window.enter(ctx, read-before)
		if err != nil {
			return
		}
		p := &pending{task: t, places: places, done: make(chan answer, 1)}
		order <- p
		work <- p
		before = read
	}
}

func (b *batch) work(ctx context.Context, work <-chan *pending) {
	for p := range work {
		a := b.answer(ctx, p.task)
		if ctx.Err() != nil {
			return
		}
		p.task = task{} // its text is no longer needed
		b.window.unwritten.Add(int64(len(a.output)))
		p.done <- a
		b.window.pause(ctx)
	}
}

func (b *batch) answer(ctx context.Context, t task) answer {
	b.alone.RLock()
	a, err := b.attempt(ctx, t)
	b.alone.RUnlock()
	if b.workers > 1 && budget.Exceeded(err, budget.Memory) {
		b.alone.Lock()
		a, err = b.attempt(ctx, t)
		b.alone.Unlock()
	}
	if err == nil {
		return a
	}
	status := statusError
	if isLimit(err) {
		status = statusLimit
	}
	failed := b.failure(t.id, status, err)
	failed.warnings = a.warnings
	return failed
}

func (b *batch) attempt(ctx context.Context, t task) (a answer, err error) {
	defer func() {
		if r := recover(); r != nil {
			a.warnings = []string{string(debug.Stack())}
			err = fmt.Errorf("internal error: %v; please report it, with this input", r)
		}
	}()
	ctx, cancel := b.limit(ctx)
	defer cancel()
	return t.run(ctx)
}

// write ends when the answers do, or on an interrupt. Only whole answers are ever written.
func (b *batch) write(ctx context.Context, order <-chan *pending) error {
	ticker := time.NewTicker(flushInterval)
	defer ticker.Stop()
	defer b.progress.hide()
	for {
		p, err := await(ctx, b, order, ticker.C)
		if p == nil {
			return cmp.Or(err, b.flush())
		}
		a, err := await(ctx, b, p.done, ticker.C)
		if err != nil || a.status == "" && ctx.Err() != nil {
			return cmp.Or(err, b.flush())
		}
		b.window.leave(p.places, a)
		if err := b.add(a); err != nil {
			return err
		}
	}
}

// await returns the next value from c, or the zero value if c is closed or the
// run is interrupted. Meanwhile it keeps the output and the progress bar up to date.
func await[T any](ctx context.Context, b *batch, c <-chan T, ticks <-chan time.Time) (none T, _ error) {
	for {
		if len(c) > 0 { // what is ready survives an interrupt
			return <-c, nil
		}
		select {
		case value := <-c:
			return value, nil
		case <-ticks:
			if err := b.flush(); err != nil {
				return none, err
			}
			b.progress.show()
		case <-ctx.Done():
			return none, nil
		}
	}
}

func (b *batch) add(a answer) (err error) {
	b.statuses[a.status]++
	if a.inOrder != nil {
		a.inOrder()
	}
	b.progress.advance(1)
	if warnings := b.warned.fresh(a.warnings); len(warnings) > 0 || a.complaint != "" {
		err = b.flush()
		b.complain(warnings, a.complaint)
	}
	if b.buffer = append(b.buffer, a.output...); len(b.buffer) >= flushSize && err == nil {
		err = b.flush()
	}
	return err
}

func (b *batch) flush() error {
	if len(b.buffer) == 0 {
		return nil
	}
	if b.mayReachScreen {
		b.progress.hide()
	}
	_, err := b.out.Write(b.buffer)
	b.buffer = b.buffer[:0]
	return describeWrite(err)
}

func (b *batch) complain(warnings []string, complaint string) {
	b.progress.hide()
	b.warn(warnings...)
	if complaint != "" {
		fmt.Fprintln(b.stderr, "espalier:", printable(flagnames.Translate(complaint)))
	}
}

// warningFilter keeps a warning that every entry of an archive repeats from being said more than once.
type warningFilter map[string]bool

func (seen warningFilter) fresh(warnings []string) (fresh []string) {
	const mostRemembered = 1024
	for _, warning := range warnings {
		if !seen[warning] {
			if len(seen) == mostRemembered {
				clear(seen)
			}
			seen[warning], fresh = true, append(fresh, warning)
		}
	}
	return fresh
}
