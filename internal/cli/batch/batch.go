// Package batch answers inputs in parallel and writes the answers in order, to a
// stream or to a journal that a later run can resume.
package batch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"runtime/debug"
	"time"

	"github.com/espalier/espalier/internal/cli/memory"
	"github.com/espalier/espalier/internal/cli/output"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/ordered"
)

// Task is the work on one input. It may be run twice.
type Task struct {
	ID  string
	Run func(context.Context) (Answer, error)
}

// Answer is what a task has to say.
type Answer struct {
	Status string
	Output []byte
	// Warnings and Complaint go to standard error.
	Warnings  []string
	Complaint string
	// InOrder, unless nil, is called when it is this answer's turn.
	InOrder func()
}

// Batch is one run over tasks.
type Batch struct {
	Workers int
	Memory  *memory.Limit
	// Limit returns the context for one task.
	Limit func(context.Context) (context.Context, context.CancelFunc)
	// Failure returns the answer of a task that ended in an error.
	Failure func(id, status string, err error) Answer

	Out      io.Writer
	Warn     func(...string)
	Complain func(string)
	Progress *Progress
	// Statuses counts the answers written.
	Statuses map[string]int

	buffer []byte // of answers to write
	warned warningFilter
	// mayReachScreen is set unless Out is a plain file.
	mayReachScreen bool
}

const (
	// Answers are written together, but never wait so long that a person would notice.
	flushInterval = 50 * time.Millisecond
	// Waiting text, and waiting answers, may each take this part of --max-memory. The rest is for the engines.
	waitingShare = 16
)

// outcome is how one try at a task ended.
type outcome struct {
	Answer
	id  string
	err error
}

// Run ends when the tasks do, or on an interrupt, and writes only whole answers.
// It returns only errors that end the whole run, such as a full disk.
func (b *Batch) Run(ctx context.Context, tasks iter.Seq[Task]) error {
	b.warned = warningFilter{}
	b.mayReachScreen = !isPlainFile(b.Out)
	defer b.Progress.Hide()

	var idleErr error
	textRead := b.Memory.TextRead()
	runner := ordered.Runner[Task, outcome]{
		Workers:    b.Workers,
		Work:       b.attempt,
		RetryAlone: func(o outcome) bool { return budget.Exceeded(o.err, budget.Memory) },
		InputBytes: func(Task) int64 {
			before := textRead
			textRead = b.Memory.TextRead()
			return textRead - before
		},
		OutputBytes: func(o outcome) int64 { return int64(len(o.Output)) },
		MaxWaiting:  b.Memory.Max / waitingShare,
		Idle: func() bool {
			idleErr = b.flush()
			b.Progress.Show()
			return idleErr == nil
		},
		IdleInterval: flushInterval,
		Abandon:      true,
	}
	for o := range runner.Run(ctx, tasks) {
		if err := b.add(b.answerOf(o)); err != nil {
			return err
		}
	}
	return cmp.Or(idleErr, b.flush())
}

// Failed reports whether some input ended in an error or a limit.
func (b *Batch) Failed() bool {
	return b.Statuses[record.StatusError]+b.Statuses[record.StatusLimit] > 0
}

func (b *Batch) attempt(ctx context.Context, t Task) (o outcome) {
	o.id = t.ID
	defer func() {
		if r := recover(); r != nil {
			o.Warnings = []string{string(debug.Stack())}
			o.err = fmt.Errorf("internal error: %v; please report it, with this input", r)
		}
	}()
	ctx, cancel := b.Limit(ctx)
	defer cancel()
	o.Answer, o.err = t.Run(ctx)
	if o.err != nil {
		o.Output = nil
	}
	return o
}

func (b *Batch) answerOf(o outcome) Answer {
	if o.err == nil {
		return o.Answer
	}
	status := record.StatusError
	if IsLimit(o.err) {
		status = record.StatusLimit
	}
	failed := b.Failure(o.id, status, o.err)
	failed.Warnings = o.Warnings
	return failed
}

func (b *Batch) add(a Answer) error {
	b.Statuses[a.Status]++
	if a.InOrder != nil {
		a.InOrder()
	}
	b.Progress.Advance(1)
	if warnings := b.warned.fresh(a.Warnings); len(warnings) > 0 || a.Complaint != "" {
		if err := b.flush(); err != nil {
			return err
		}
		b.Progress.Hide()
		b.Warn(warnings...)
		if a.Complaint != "" {
			b.Complain(a.Complaint)
		}
	}
	if len(b.buffer)+len(a.Output) < output.BufferSize {
		b.buffer = append(b.buffer, a.Output...)
		return nil
	}
	// A large answer is not copied.
	if err := b.flush(); err != nil {
		return err
	}
	return b.write(a.Output)
}

func (b *Batch) flush() error {
	err := b.write(b.buffer)
	b.buffer = b.buffer[:0]
	return err
}

func (b *Batch) write(answers []byte) error {
	if len(answers) == 0 {
		return nil
	}
	if b.mayReachScreen {
		b.Progress.Hide()
	}
	_, err := b.Out.Write(answers)
	return output.DescribeError(err)
}

func isPlainFile(w io.Writer) bool {
	if j, ok := w.(*Journal); ok {
		w = j.file
	}
	return output.IsPlainFile(w)
}
