package queue

import (
	"context"
	"iter"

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
	word  vmem.Uint64
	limit vmem.Plain[position] // how far the other end last let this one move, without flags
	peer  vmem.Parker          // the other end's owner, while the word is awaited
	pacer pacer
}

// NewSPSC returns an empty SPSC that holds exactly capacity items. It panics if
// capacity is less than 1.
func NewSPSC[T any](capacity int) *SPSC[T] {
	q := &SPSC[T]{slots: makeSlots[T]("NewSPSC", capacity)}
	q.tail.pacer.init(capacity)
	q.head.pacer.init(capacity)
	return q
}

// TryEnqueue adds v and reports true, unless the queue is full or closed.
func (q *SPSC[T]) TryEnqueue(v T) bool {
	return q.enqueue(context.Background(), v, try) == nil
}

// Enqueue adds v, waiting while the queue is full. If it returns [ErrClosed] or
// ctx's error, v was not added.
func (q *SPSC[T]) Enqueue(ctx context.Context, v T) error {
	return q.enqueue(ctx, v, block)
}

func (q *SPSC[T]) enqueue(ctx context.Context, v T, m mode) (err error) {
	if m == block {
		if err := vmem.Err(ctx); err != nil {
			return err
		}
	}
	t := q.tail.word.Load(vmem.Relaxed)
	if t&^flags == q.tail.limit.Get() {
		if _, err = q.room(ctx, t, m); err != nil {
			return err
		}
	}
	q.slots.at(t).Set(v)
	if t&flags == 0 && q.tail.word.CompareAndSwap(t, t+step, vmem.Release, vmem.Relaxed) { // publishes the slot
		return nil
	}
	return q.publish(1)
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
		n, err := q.put(ctx, vs[added:])
		if added += n; err != nil || added == len(vs) {
			return added, err
		}
	}
}

// put adds as many of vs as fit, and at least one unless it fails.
func (q *SPSC[T]) put(ctx context.Context, vs []T) (n int, err error) {
	t := q.tail.word.Load(vmem.Relaxed)
	if n = int(distance(t, q.tail.limit.Get())); n < len(vs) {
		if n, err = q.room(ctx, t, block); err != nil {
			return 0, err
		}
	}
	n = min(n, len(vs))
	q.slots.write(t, vs[:n])
	if err := q.publish(n); err != nil {
		return 0, err
	}
	return n, nil
}

// room returns the number of free slots from t on, which is positive unless it fails.
func (q *SPSC[T]) room(ctx context.Context, t position, m mode) (int, error) {
	q.slots.mustBeMade()
	for {
		h := q.head.word.Load(vmem.Acquire) // pairs with release: the slots behind h are free
		limit := h&^flags + steps(q.slots.capacity)
		switch n := distance(t, limit); {
		case n > 0:
			q.tail.limit.Set(limit)
			return int(n), nil
		case m == try:
			return 0, errWouldWait
		case q.Closed():
			return 0, ErrClosed
		}
		if err := q.tail.await(ctx, &q.head, h); err != nil {
			return 0, err
		}
	}
}

// publish moves the tail past n slots that have been written, unless Close comes first.
func (q *SPSC[T]) publish(n int) error {
	for {
		t := q.tail.word.Load(vmem.Acquire) // pairs with Close
		if t&closed != 0 {
			q.slots.clear(t, n)
			return ErrClosed
		}
		if q.tail.word.CompareAndSwap(t, t&^awaited+steps(n), vmem.Release, vmem.Relaxed) { // publishes the slots
			if t&awaited != 0 {
				q.tail.peer.Unpark()
			}
			return nil
		}
	}
}

// TryDequeue removes and returns the oldest item. It reports false if the queue
// is empty.
func (q *SPSC[T]) TryDequeue() (T, bool) {
	v, err := q.dequeue(context.Background(), try)
	return v, err == nil
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *SPSC[T]) Dequeue(ctx context.Context) (T, error) {
	return q.dequeue(ctx, block)
}

func (q *SPSC[T]) dequeue(ctx context.Context, m mode) (zero T, err error) {
	if m == block {
		if err := vmem.Err(ctx); err != nil {
			return zero, err
		}
	}
	h := q.head.word.Load(vmem.Relaxed)
	if h&^flags == q.head.limit.Get() {
		if _, err := q.ready(ctx, h, m); err != nil {
			return zero, err
		}
	}
	slot := q.slots.at(h)
	v := slot.Get()
	if q.slots.scrub {
		slot.Set(zero)
	}
	if q.head.release(1) {
		q.head.wakePeer()
	}
	return v, nil
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *SPSC[T]) DequeueBatch(ctx context.Context, buf []T) (n int, err error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	h := q.head.word.Load(vmem.Relaxed)
	if n = int(distance(h, q.head.limit.Get())); n < len(buf) {
		if n, err = q.ready(ctx, h, block); err != nil {
			return 0, err
		}
	}
	n = min(n, len(buf))
	q.slots.read(h, buf[:n])
	if q.head.release(n) {
		q.head.wakePeer()
	}
	return n, nil
}

// ready returns the number of items from h on, which is positive unless it fails.
func (q *SPSC[T]) ready(ctx context.Context, h position, m mode) (int, error) {
	q.slots.mustBeMade()
	for {
		t := q.tail.word.Load(vmem.Acquire) // pairs with publishing the slots behind t, and with Close
		switch n := distance(h, t); {
		case n > 0:
			q.head.limit.Set(t &^ flags)
			return int(n), nil
		case t&closed != 0:
			return 0, ErrClosed
		case m == try:
			return 0, errWouldWait
		}
		if err := q.head.await(ctx, &q.tail, t); err != nil {
			return 0, err
		}
	}
}

// release moves the head past n slots that have been read, and reports whether
// the producer is waiting for that.
func (e *spscEnd) release(n int) bool {
	return e.word.Add(steps(n), vmem.Release)&awaited != 0 // gives the slots back
}

func (e *spscEnd) wakePeer() {
	e.word.And(^awaited, vmem.Relaxed)
	e.peer.Unpark()
}

// await waits for the other end to move on from seen. It may return early: a wait
// that was cancelled leaves its flag behind, and so a permit for the next one.
func (e *spscEnd) await(ctx context.Context, other *spscEnd, seen position) error {
	if e.pacer.linger(&other.word, seen) ||
		!other.word.CompareAndSwap(seen, seen|awaited, vmem.Relaxed, vmem.Relaxed) {
		return nil
	}
	return other.peer.Park(ctx)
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
