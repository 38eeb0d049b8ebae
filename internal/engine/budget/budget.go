// Package budget stops long computations: when the context ends, when a
// deterministic amount of work is spent, or when memory runs short.
//
// A [Meter] unwinds the stack with a private panic that [Recover] turns back
// into an error, as regexp/syntax does, so inner loops carry no error plumbing:
//
//	func Intersect(ctx context.Context, ...) (f *forest.Forest, err error) {
//		defer budget.Recover(&err)
//		meter := budget.NewMeter(ctx)
//		for ... { meter.Spend(1) }
package budget

import (
	"context"
	"errors"
)

// Kind says which limit was reached.
type Kind int

// The kinds of limit.
const (
	Work Kind = iota
	Memory
	Size
)

// ErrLimit matches every [Error] under [errors.Is].
var ErrLimit = errors.New("limit reached")

// Error reports a limit. It says nothing about whether a parse exists.
type Error struct {
	Kind    Kind
	Message string
}

func (e *Error) Error() string { return e.Message }

// Is makes every Error match [ErrLimit].
func (e *Error) Is(target error) bool { return target == ErrLimit }

// TooLarge returns an error of kind [Size].
func TooLarge(message string) error { return &Error{Kind: Size, Message: message} }

// Exceeded reports whether err is a limit of the given kind.
func Exceeded(err error, kind Kind) bool {
	var limit *Error
	return errors.As(err, &limit) && limit.Kind == kind
}

// CanFallBack reports whether err is a limit that leaves time to go on in another way: ctx has not ended.
func CanFallBack(ctx context.Context, err error) bool {
	return errors.Is(err, ErrLimit) && ctx.Err() == nil
}

type stop struct{ err error }

// Stop abandons the computation; the nearest [Recover] returns err.
func Stop(err error) { panic(stop{err: err}) }

// Check stops the computation if err is not nil.
func Check(err error) {
	if err != nil {
		Stop(err)
	}
}

// Must returns value, or stops the computation with err.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Try runs compute, and returns the error that stopped it, if any.
func Try(compute func()) (err error) {
	defer Recover(&err)
	compute()
	return nil
}

// Recover, when deferred, stores the error of a stopped computation in *err.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case stop:
		*err = r.err
	default:
		panic(r)
	}
}
