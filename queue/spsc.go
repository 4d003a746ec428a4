package queue

import (
	"context"
	"iter"

	"github.com/viewfront/viewfront/internal/inline"
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/vmem"
)

// An SPSC is a bounded queue for a single producer and a single consumer: Lamport's
// ring, with each side caching the other's position. Use it as the fastest link
// between two goroutines. It allocates nothing in steady state. Make one with
// [NewSPSC], and do not copy it.
//
// Calls that enqueue must not overlap one another, nor may calls that dequeue; a
// role may pass to another goroutine through any synchronisation. Close, Closed,
// Len and Cap are for any goroutine at any time.
//
// TryEnqueue and TryDequeue are wait-free, except that waking a parked peer enters
// the Go scheduler.
//
// In the terms of the Go memory model:
//   - enqueuing an item happens before dequeuing it completes;
//   - dequeuing item k happens before enqueuing item k+Cap() completes;
//   - the first Close happens before any call that reports the queue closed.
type SPSC[T any] struct {
	_     pad.Line
	slots slots[T]
	_     pad.Line
	tail  spscEnd
	_     pad.Line
	head  spscEnd
	_     pad.Line
}

// An spscEnd is an SPSC's head or tail. Its owner moves it by an update, where a
// release store would do to publish the slot: the update also finds a parked peer
// without fail, and takes effect before the call returns.
type spscEnd struct {
	word vmem.Uint64
	peer vmem.Parker // the other end's owner, while the word is awaited
	_    pad.Line

	// The rest is the owner's alone. Its positions have no flags.
	at    vmem.Plain[position] // the word's count, which is quicker to read here than just after an update
	limit vmem.Plain[position] // how far the other end last let this one move
	pacer pacer
}

// NewSPSC returns an empty SPSC that holds exactly capacity items. It panics if
// capacity is less than 1. Its memory is that of the next power of two.
func NewSPSC[T any](capacity int) *SPSC[T] {
	q := &SPSC[T]{slots: makeSlots[T]("NewSPSC", capacity)}
	// With no hand-off to a parked peer, yielding beats parking at any capacity.
	q.tail.pacer.init(max(capacity, leastCapacityToYield))
	q.head.pacer.init(max(capacity, leastCapacityToYield))
	return q
}

// TryEnqueue adds v and reports true, unless the queue is full or closed.
func (q *SPSC[T]) TryEnqueue(v T) (ok bool) {
	inline.Outer(func() { ok = q.enqueue(context.Background(), v, try) == nil })
	return ok
}

// Enqueue adds v, waiting while the queue is full. If it returns [ErrClosed] or
// ctx's error, v was not added.
func (q *SPSC[T]) Enqueue(ctx context.Context, v T) (err error) {
	inline.Outer(func() {
		if err = vmem.Err(ctx); err == nil {
			err = q.enqueue(ctx, v, block)
		}
	})
	return err
}

func (q *SPSC[T]) enqueue(ctx context.Context, v T, m mode) (err error) {
	inline.Call(func() {
		t := q.tail.at.Get()
		if t == q.tail.limit.Get() {
			err = q.putOne(ctx, v, m)
			return
		}
		q.slots.at(t).Set(v)
		q.tail.at.Set(t + step)
		if !q.tail.word.CompareAndSwap(t, t+step, vmem.Release, vmem.Relaxed) { // publishes the slot
			err = q.publish(1)
		}
	})
	return err
}

// EnqueueBatch adds the items of vs in order, waiting until all are in, and
// returns how many it added. That is fewer than len(vs) only with [ErrClosed] or
// ctx's error.
func (q *SPSC[T]) EnqueueBatch(ctx context.Context, vs []T) (int, error) {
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
func (q *SPSC[T]) TryDequeue() (v T, ok bool) {
	inline.Outer(func() {
		item, err := q.dequeue(context.Background(), try)
		v, ok = item, err == nil
	})
	return v, ok
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *SPSC[T]) Dequeue(ctx context.Context) (v T, err error) {
	inline.Outer(func() {
		if err = vmem.Err(ctx); err == nil {
			v, err = q.dequeue(ctx, block)
		}
	})
	return v, err
}

func (q *SPSC[T]) dequeue(ctx context.Context, m mode) (v T, err error) {
	inline.Call(func() {
		h := q.head.at.Get()
		if h == q.head.limit.Get() {
			v, err = q.takeOne(ctx, m)
			return
		}
		v = takeFrom(q.slots.at(h), q.slots.scrub)
		if q.head.release(h, 1) {
			q.head.wakePeer()
		}
	})
	return v, err
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *SPSC[T]) DequeueBatch(ctx context.Context, buf []T) (int, error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	return q.take(ctx, buf, blockBatch)
}

// All returns an iterator that dequeues items until the queue is closed and empty
// or ctx ends. Leaving the loop early leaves the remaining items in the queue.
func (q *SPSC[T]) All(ctx context.Context) iter.Seq[T] { return all(ctx, q.Dequeue) }

// Close makes the queue refuse further items, and ends every waiting call with
// [ErrClosed]. The items already in it can still be dequeued.
func (q *SPSC[T]) Close() {
	if q.tail.word.Or(closed, vmem.Release)&closed == 0 { // pairs with each load that reports it
		q.tail.peer.Unpark()
		q.head.peer.Unpark()
	}
}

// Closed reports whether Close has been called.
func (q *SPSC[T]) Closed() bool {
	return q.tail.word.Load(vmem.Acquire)&closed != 0 // pairs with Close
}

// Len returns the number of items in the queue. While other calls are under way
// it is an estimate, between 0 and Cap.
func (q *SPSC[T]) Len() int {
	return length(q.head.word.Load(vmem.Relaxed), q.tail.word.Load(vmem.Relaxed), q.slots.capacity)
}

// Cap returns the number of items that the queue can hold.
func (q *SPSC[T]) Cap() int { return q.slots.capacity }
