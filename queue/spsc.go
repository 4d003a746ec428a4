package queue

import (
	"context"
	"iter"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// An SPSC is a bounded queue for a single producer and a single consumer: Lamport's
// ring, with each side caching the other's position. Use it as the fastest link
// between two goroutines. It allocates nothing in steady state. Make one with
// [NewSPSC], and do not copy it.
//
// Calls that enqueue must not overlap one another, nor may calls that dequeue; a
// role may pass to another goroutine through any synchronisation. Readable, Writable,
// Close, Closed, Len and Cap are for any goroutine at any time.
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
	tail  spscEnd[T]
	_     pad.Line
	head  spscEnd[T]
	_     pad.Line
	rally wait.Rally
	_     pad.Line
}

// NewSPSC returns an empty SPSC that holds exactly capacity items. It panics if
// capacity is less than 1. Its memory is that of the next power of two.
func NewSPSC[T any](capacity int) *SPSC[T] {
	checkCapacity("NewSPSC", capacity)
	q := &SPSC[T]{slots: makeSlots[T](capacity)}
	durable := wait.InBubble()
	q.tail.init(capacity, durable, &q.rally)
	q.head.init(capacity, durable, &q.rally)
	return q
}

// TryEnqueue adds v and reports true, unless the queue is full or closed.
func (q *SPSC[T]) TryEnqueue(v T) bool {
	if t, ok := q.tail.free(); ok {
		q.slots.at(t).CopyFrom(&v)
		if q.tail.advance(t, 1) {
			return true
		}
		q.slots.clear(t, 1)
	}
	n, _, _ := q.put(context.Background(), one(&v), try)
	return n > 0
}

// Enqueue adds v, waiting while the queue is full. If it returns [ErrClosed] or
// ctx's error, v was not added.
func (q *SPSC[T]) Enqueue(ctx context.Context, v T) error {
	if err := vmem.Err(ctx); err != nil {
		return err
	}
	if t, ok := q.tail.free(); ok {
		q.slots.at(t).CopyFrom(&v)
		if q.tail.advance(t, 1) {
			return nil
		}
		q.slots.clear(t, 1)
	} else if t&seated != 0 && q.tail.unseat(t) {
		q.tail.seat.Item.CopyFrom(&v)
		q.tail.seat.Serve()
		return nil
	}
	for {
		_, w, err := q.put(ctx, one(&v), block)
		if w == nil {
			return err
		}
		if served, err := q.head.seat.Rise(ctx, &q.head.word, seated, w.Doze(), nil); served || err != nil {
			return err
		}
	}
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
		n, w, err := q.put(ctx, vs[added:], blockBatch)
		if w != nil {
			var served bool
			if served, err = q.head.seat.Rise(ctx, &q.head.word, seated, w.Doze(), nil); served {
				n = 1
			}
		}
		if added += n; err != nil || added == len(vs) {
			return added, err
		}
	}
}

// TryDequeue removes and returns the oldest item. It reports false if the queue
// is empty.
func (q *SPSC[T]) TryDequeue() (v T, ok bool) {
	if h, ok := q.head.free(); ok {
		q.slots.take(q.slots.at(h), &v)
		if q.head.release(1) {
			q.serveProducer(q.head.dismiss())
		}
		return v, true
	}
	n, _, _ := q.take(context.Background(), one(&v), try)
	return v, n > 0
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *SPSC[T]) Dequeue(ctx context.Context) (v T, err error) {
	if err = vmem.Err(ctx); err != nil {
		return v, err
	}
	h, ok := q.head.free()
	if ok {
		q.slots.take(q.slots.at(h), &v)
		if q.head.release(1) {
			q.serveProducer(q.head.dismiss())
		}
		return v, nil
	}
	if tail := &q.tail; h&flags == 0 && q.head.pacer.skips(h) && tail.word.Load(vmem.Relaxed) == h && tail.seat.Sit(ctx, &tail.word, h, h|seated, nil) {
		err = outcome(tail.seat.Rise(ctx, &tail.word, seated, tail.seat.Doze(), &v))
		return v, err
	}
	_, w, err := q.take(ctx, one(&v), block)
	if w != nil {
		err = outcome(q.tail.seat.Rise(ctx, &q.tail.word, seated, w.Doze(), &v))
	}
	return v, err
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *SPSC[T]) DequeueBatch(ctx context.Context, buf []T) (int, error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	n, w, err := q.take(ctx, buf, blockBatch)
	if w == nil {
		return n, err
	}
	if err := outcome(q.tail.seat.Rise(ctx, &q.tail.word, seated, w.Doze(), &buf[0])); err != nil {
		return 0, err
	}
	if len(buf) > 1 {
		n, _, _ = q.take(ctx, buf[1:], try)
	}
	return 1 + n, nil
}

// All returns an iterator that dequeues items until the queue is closed and empty
// or ctx ends. Leaving the loop early leaves the remaining items in the queue.
func (q *SPSC[T]) All(ctx context.Context) iter.Seq[T] { return all(ctx, q.Dequeue) }

// Readable returns a channel, for a case of a select statement, that is ready once
// TryDequeue may succeed or the queue is closed. Call it afresh for each select.
func (q *SPSC[T]) Readable() <-chan struct{} {
	q.slots.mustBeMade()
	return q.head.movable(&q.tail, 0)
}

// Writable is like [SPSC.Readable] for TryEnqueue.
func (q *SPSC[T]) Writable() <-chan struct{} {
	q.slots.mustBeMade()
	return q.tail.movable(&q.head, q.slots.capacity)
}

// Close makes the queue refuse further items, and ends every waiting call with
// [ErrClosed]. The items already in it can still be dequeued.
func (q *SPSC[T]) Close() {
	q.tail.shut()
	q.head.shut()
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
