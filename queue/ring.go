package queue

import (
	"context"
	"iter"
	"math"

	"github.com/viewfront/viewfront/internal/inline"
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/vmem"
)

// A Ring is a bounded queue for any number of producers and consumers. Use it in
// place of a buffered channel, when producers should wait for slow consumers. It
// allocates nothing in steady state. Make one with [NewRing], and do not copy it.
//
// A Ring is not lock-free. Each end has a spin lock that is held while items are
// copied, as in Michael and Scott's two-lock queue, so a goroutine that is
// descheduled in mid-call holds up the others. Parked calls are served in the
// order in which they parked.
//
// In the terms of the Go memory model:
//   - enqueuing an item happens before dequeuing it completes;
//   - enqueuing an item happens before enqueuing any later item completes, and
//     likewise for dequeuing;
//   - dequeuing item k happens before enqueuing item k+Cap() completes;
//   - the first Close happens before any call that reports the queue closed.
type Ring[T any] struct {
	_     pad.Line
	slots slots[T]
	_     pad.Line
	// Consumers park at the tail, and only while the ring is empty: a producer
	// that finds them there hands its item straight to the oldest.
	tail ringEnd[T]
	_    pad.Line
	// Producers park at the head with their items, and only while the ring is
	// full: a consumer that finds them there refills it for them. A call that
	// needs both locks takes this one first.
	head ringEnd[T]
	_    pad.Line
}

// NewRing returns an empty Ring that holds exactly capacity items. It panics if
// capacity is less than 1. Its memory is that of the next power of two.
func NewRing[T any](capacity int) *Ring[T] {
	q := &Ring[T]{slots: makeSlots[T]("NewRing", capacity)}
	q.tail.pacer.init(capacity)
	q.head.pacer.init(capacity)
	return q
}

// TryEnqueue adds v and reports true, unless the queue is full or closed.
func (q *Ring[T]) TryEnqueue(v T) (ok bool) {
	inline.Outer(func() { ok = q.enqueue(context.Background(), v, try) == nil })
	return ok
}

// Enqueue adds v, waiting while the queue is full. If it returns [ErrClosed] or
// ctx's error, v was not added.
func (q *Ring[T]) Enqueue(ctx context.Context, v T) (err error) {
	inline.Outer(func() {
		if err = vmem.Err(ctx); err == nil {
			err = q.enqueue(ctx, v, block)
		}
	})
	return err
}

func (q *Ring[T]) enqueue(ctx context.Context, v T, m mode) (err error) {
	inline.Call(func() {
		t := q.tail.word.Load(vmem.Relaxed)
		if t&flags != stocked || !q.tail.tryLock(t) {
			err = q.putOne(ctx, t, v, m)
			return
		}
		q.slots.at(t).Set(v)
		q.tail.unlock(q.tail.stepped(t))
	})
	return err
}

// EnqueueBatch adds the items of vs in order, waiting until all are in, and
// returns how many it added. That is fewer than len(vs) only with [ErrClosed] or
// ctx's error. Other producers' items may come between them.
func (q *Ring[T]) EnqueueBatch(ctx context.Context, vs []T) (int, error) {
	for added := 0; ; {
		if err := vmem.Err(ctx); err != nil {
			return added, err
		}
		if len(vs) == 0 {
			return 0, closedError(q.Closed())
		}
		n, err := q.put(ctx, vs[added:], blockBatch)
		if added += n; err != nil || added == len(vs) {
			return added, err
		}
	}
}

// TryDequeue removes and returns the oldest item. It reports false if the queue
// is empty.
func (q *Ring[T]) TryDequeue() (v T, ok bool) {
	inline.Outer(func() {
		item, err := q.dequeue(context.Background(), try)
		v, ok = item, err == nil
	})
	return v, ok
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *Ring[T]) Dequeue(ctx context.Context) (v T, err error) {
	inline.Outer(func() {
		if err = vmem.Err(ctx); err == nil {
			v, err = q.dequeue(ctx, block)
		}
	})
	return v, err
}

func (q *Ring[T]) dequeue(ctx context.Context, m mode) (v T, err error) {
	inline.Call(func() {
		h := q.head.word.Load(vmem.Relaxed)
		if h&(flags&^closed) != stocked || !q.head.tryLock(h) {
			v, err = q.takeOne(ctx, h, m)
			return
		}
		v = takeFrom(q.slots.at(h), q.slots.scrub)
		q.head.unlock(q.head.stepped(h))
	})
	return v, err
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *Ring[T]) DequeueBatch(ctx context.Context, buf []T) (int, error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	return q.take(ctx, buf, blockBatch)
}

// All returns an iterator that dequeues items until the queue is closed and empty
// or ctx ends. Leaving the loop early leaves the remaining items in the queue.
func (q *Ring[T]) All(ctx context.Context) iter.Seq[T] { return all(ctx, q.Dequeue) }

// Close makes the queue refuse further items, and ends every waiting call with
// [ErrClosed]. The items already in it can still be dequeued.
func (q *Ring[T]) Close() {
	h := q.head.lock()
	t := q.tail.lock()
	producers := q.head.waiters.pop(math.MaxInt)
	consumers := q.tail.waiters.pop(math.MaxInt)
	q.tail.unlock(t&^awaited | closed)
	q.head.unlock(h&^awaited | closed)
	wake(producers)
	wake(consumers)
}

// Closed reports whether Close has been called.
func (q *Ring[T]) Closed() bool {
	return q.tail.word.Load(vmem.Acquire)&closed != 0 // pairs with the unlock in Close
}

// Len returns the number of items in the queue. While other calls are under way
// it is an estimate, between 0 and Cap.
func (q *Ring[T]) Len() int {
	return length(q.head.word.Load(vmem.Relaxed), q.tail.word.Load(vmem.Relaxed), q.slots.capacity)
}

// Cap returns the number of items that the queue can hold.
func (q *Ring[T]) Cap() int { return q.slots.capacity }
