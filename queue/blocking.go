package queue

import (
	"context"
	"errors"
	"iter"
	"unsafe"
)

// ErrClosed is returned by enqueuing on a closed queue, and by dequeuing from one
// that is both closed and empty.
var ErrClosed = errors.New("queue: closed")

// errWouldWait is how the code that try calls share with blocking ones says that
// the queue is full or empty. Users never see it.
var errWouldWait = errors.New("queue: full or empty")

// A mode says whether a call waits when the queue is full or empty.
type mode uint8

const (
	try mode = iota
	block
	blockBatch // as block, but never paced: a batch already makes good use of each look
)

// one returns the slice whose only item is *v.
func one[T any](v *T) []T { return unsafe.Slice(v, 1) }

// all takes items one at a time, so that a loop which stops early drops none.
func all[T any](ctx context.Context, dequeue func(context.Context) (T, error)) iter.Seq[T] {
	return func(yield func(T) bool) {
		for {
			v, err := dequeue(ctx)
			if err != nil || !yield(v) {
				return
			}
		}
	}
}

// outcome is the error of a call that parked to have its work done. Only Close wakes it unserved.
func outcome(served bool, err error) error {
	if err == nil && !served {
		return ErrClosed
	}
	return err
}

// closedError returns ErrClosed if isClosed, and otherwise nil.
func closedError(isClosed bool) error {
	if isClosed {
		return ErrClosed
	}
	return nil
}
