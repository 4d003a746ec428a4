package queue

import (
	"context"
	"iter"
	"math"
	"unsafe"

	"github.com/viewfront/viewfront/internal/inline"
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/pointers"
	"github.com/viewfront/viewfront/vmem"
)

// An Unbounded is a queue of any length for any number of producers and consumers.
// Use it when producers must never wait. Its memory follows its length: items lie
// in linked segments, which are allocated as it grows and collected as it drains.
// Make one with [NewUnbounded], and do not copy it.
//
// A producer draws its position with one fetch-and-add, and waits for no other
// call except to wake a parked consumer. The queue as a whole is not lock-free: a
// producer that is descheduled between drawing a position and filling it holds up
// the consumer that reaches it.
//
// In the terms of the Go memory model:
//   - enqueuing an item happens before dequeuing it completes;
//   - the first Close happens before any call that reports the queue closed.
type Unbounded[T any] struct {
	_          pad.Line
	maxSegment int
	scrub      bool // T holds pointers, so a slot is zeroed when it is read
	_          pad.Line
	tail       vmem.Uint64 // the next position to draw; meaningless, but for its flag, once closed
	last       cursor[T]
	_          pad.Line
	head       vmem.Uint64 // the position of the oldest item
	ready      vmem.Uint64 // the slots from the head up to here, if it is ahead, are filled
	first      cursor[T]
	pacer      pacer
	_          pad.Line
	end        vmem.Uint64    // 0 until Close has recorded here the tail that it closed
	idle       gate[struct{}] // parked consumers; while there are any, the tail is awaited
}

// Segments grow to about segmentBytes, but to no fewer than segmentSlots, so that
// allocation is rare for large items too.
const (
	firstSegmentSlots = 16
	segmentSlots      = 512
	segmentBytes      = 32 << 10
)

// NewUnbounded returns an empty Unbounded.
func NewUnbounded[T any]() *Unbounded[T] {
	var item T
	return newUnbounded[T](0, firstSegmentSlots, max(segmentSlots, segmentBytes/max(8, int(unsafe.Sizeof(item)))))
}

func newUnbounded[T any](start position, firstSegment, maxSegment int) *Unbounded[T] {
	q := &Unbounded[T]{maxSegment: maxSegment, scrub: pointers.In[T]()}
	s := newSegment[T](start, firstSegment)
	q.first.segment.Store(s, vmem.Relaxed)
	q.last.segment.Store(s, vmem.Relaxed)
	q.head.Store(start, vmem.Relaxed)
	q.ready.Store(start, vmem.Relaxed)
	q.tail.Store(start, vmem.Relaxed)
	q.pacer.init(math.MaxInt)
	return q
}

// TryEnqueue adds v and reports true, unless the queue is closed.
func (q *Unbounded[T]) TryEnqueue(v T) (ok bool) {
	inline.Outer(func() { ok = q.enqueue(v) == nil })
	return ok
}

// Enqueue adds v without waiting. If it returns [ErrClosed], or the error of a ctx
// that had already ended, v was not added.
func (q *Unbounded[T]) Enqueue(ctx context.Context, v T) (err error) {
	inline.Outer(func() {
		if err = vmem.Err(ctx); err == nil {
			err = q.enqueue(v)
		}
	})
	return err
}

func (q *Unbounded[T]) enqueue(v T) (err error) {
	inline.Call(func() {
		s := q.last.load()
		t := q.draw(1)
		if i, within := s.index(t); within && t&flags == 0 {
			s.slots[i].Set(v)
			s.mark(i, 1)
		} else {
			err = q.putOne(s, t, v)
		}
	})
	return err
}

// EnqueueBatch adds all the items of vs, next to one another, and returns len(vs).
// With [ErrClosed], or the error of a ctx that had already ended, it adds none.
func (q *Unbounded[T]) EnqueueBatch(ctx context.Context, vs []T) (int, error) {
	if err := vmem.Err(ctx); err != nil {
		return 0, err
	}
	s := q.last.load()
	if err := q.put(s, q.draw(len(vs)), vs); err != nil {
		return 0, err
	}
	return len(vs), nil
}

// draw reserves n positions and returns the first, with the tail's flags.
func (q *Unbounded[T]) draw(n int) position {
	return q.tail.Add(steps(n), vmem.Acquire) - steps(n) // pairs with Close
}

// TryDequeue removes and returns the oldest item. It reports false if the queue
// is empty.
func (q *Unbounded[T]) TryDequeue() (v T, ok bool) {
	inline.Outer(func() {
		item, err := q.dequeue(context.Background(), try)
		v, ok = item, err == nil
	})
	return v, ok
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *Unbounded[T]) Dequeue(ctx context.Context) (v T, err error) {
	inline.Outer(func() {
		if err = vmem.Err(ctx); err == nil {
			v, err = q.dequeue(ctx, block)
		}
	})
	return v, err
}

func (q *Unbounded[T]) dequeue(ctx context.Context, m mode) (v T, err error) {
	inline.Call(func() {
		s := q.first.load()
		h := q.head.Load(vmem.Relaxed)
		i, within := s.index(h)
		// Pairs with collect, which saw the slots up to ready filled.
		known := within && distance(h, q.ready.Load(vmem.Acquire)) > 0
		if known && q.head.CompareAndSwap(h, h+step, vmem.Release, vmem.Relaxed) { // as in claim
			v = takeFrom(&s.slots[i], q.scrub)
		} else {
			v, err = q.takeOne(ctx, known, m)
		}
	})
	return v, err
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *Unbounded[T]) DequeueBatch(ctx context.Context, buf []T) (int, error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	return q.take(ctx, buf, blockBatch)
}

// All returns an iterator that dequeues items until the queue is closed and empty
// or ctx ends. Leaving the loop early leaves the remaining items in the queue.
func (q *Unbounded[T]) All(ctx context.Context) iter.Seq[T] { return all(ctx, q.Dequeue) }

// Close makes the queue refuse further items, and ends every waiting call with
// [ErrClosed]. The items already in it can still be dequeued.
func (q *Unbounded[T]) Close() {
	t := q.tail.Or(closed, vmem.Release) // pairs with each access that reports it
	if t&closed == 0 {
		q.end.Store(t|closed, vmem.Relaxed)
		q.wakeAndUnlock(q.idle.lock(), math.MaxInt)
	}
}

// Closed reports whether Close has been called.
func (q *Unbounded[T]) Closed() bool {
	return q.tail.Load(vmem.Acquire)&closed != 0 // pairs with Close
}

// Len returns the number of items in the queue. While other calls are under way
// it is an estimate.
func (q *Unbounded[T]) Len() int {
	h := q.head.Load(vmem.Relaxed)
	t := q.tail.Load(vmem.Relaxed)
	if t&closed != 0 {
		var b vmem.Backoff
		for b.Reset(); q.end.Load(vmem.Relaxed) == 0; b.Spin() {
		}
		t = q.end.Load(vmem.Relaxed)
	}
	return length(h, t, math.MaxInt)
}
