package queue

import (
	"context"
	"iter"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A Ring is a bounded queue for any number of producers and consumers. Use it in
// place of a buffered channel, when producers should wait for slow consumers. It
// allocates nothing in steady state. Make one with [NewRing], and do not copy it.
//
// A Ring is not lock-free. Each end has a lock that is held while items are copied, as
// in Michael and Scott's two-lock queue. As with a channel's lock, the Go scheduler does
// not preempt its holder. Parked calls are served in the order in which they parked.
//
// In the terms of the Go memory model:
//   - enqueuing an item happens before dequeuing it completes;
//   - enqueuing an item happens before enqueuing any later item completes, and
//     likewise for dequeuing;
//   - dequeuing item k happens before enqueuing item k+Cap() completes;
//   - the first Close happens before any call that reports the queue closed.
type Ring[T any] struct {
	_          pad.Line
	slots      slots[T]
	rendezvous bool // there are no slots
	_          pad.Line
	// Consumers park at the tail, and only while the ring is empty: a producer
	// that finds them there hands its item straight to the oldest.
	tail ringEnd[T]
	_    pad.Line
	// Producers park at the head with their items, and only while the ring is
	// full: a consumer that finds them there refills it for them. A call that
	// needs both locks takes this one first.
	head  ringEnd[T]
	_     pad.Line
	rally wait.Rally
	_     pad.Line
}

// NewRing returns an empty Ring that holds exactly capacity items. Its memory is that of
// the next power of two. It panics if capacity is negative.
//
// With capacity 0 the Ring is a rendezvous, like an unbuffered channel: an item passes
// only when one side is waiting in Enqueue or Dequeue and the other side calls.
func NewRing[T any](capacity int) *Ring[T] {
	if capacity < 0 {
		panic("queue: NewRing: capacity must not be negative")
	}
	q := new(Ring[T])
	if q.rendezvous = capacity == 0; !q.rendezvous {
		checkCapacity("NewRing", capacity)
		q.slots = makeSlots[T](capacity)
	}
	durable := wait.InBubble()
	q.tail.init(capacity, durable, &q.rally)
	q.head.init(capacity, durable, &q.rally)
	return q
}

// TryEnqueue adds v and reports true, unless the queue is full or closed.
func (q *Ring[T]) TryEnqueue(v T) bool {
	t := q.tail.Word.Load(vmem.Relaxed)
	if t&flags == stocked && q.push(t, &v) {
		return true
	}
	n, _, _ := q.put(context.Background(), t, one(&v), try)
	return n > 0
}

// Enqueue adds v, waiting while the queue is full. If it returns [ErrClosed] or
// ctx's error, v was not added.
func (q *Ring[T]) Enqueue(ctx context.Context, v T) error {
	if err := vmem.Err(ctx); err != nil {
		return err
	}
	t := q.tail.Word.Load(vmem.Relaxed)
	if t&flags == stocked && q.push(t, &v) {
		return nil
	}
	if t&(seated|locked) == seated && q.tail.unseat(t, seated) {
		q.tail.seat.Item.CopyFrom(&v)
		q.tail.seat.Serve()
		return nil
	}
	if seat := &q.head.seat; t == 0 && q.rendezvous && seat.Sit(ctx, &q.tail.Word, t, giverSeated, &v) {
		return outcome(seat.Rise(ctx, &q.tail.Word, giverSeated, seat.Doze(), nil))
	}
	_, w, err := q.put(ctx, t, one(&v), block)
	if w != nil {
		err = q.finish(ctx, w, w.Doze(), nil)
	}
	return err
}

// EnqueueEvicting adds v without waiting. If the queue is full it makes room, in the same
// step, by removing the oldest item, and returns that. Its only error is [ErrClosed].
// It goes ahead of producers that are waiting for room.
//
// At capacity 0 the item that it evicts is v itself, unless a consumer is waiting.
func (q *Ring[T]) EnqueueEvicting(v T) (oldest T, evicted bool, err error) {
	for {
		t := q.tail.Word.Load(vmem.Relaxed)
		if t&flags == stocked && q.push(t, &v) {
			return oldest, false, nil
		}
		switch _, _, err := q.put(context.Background(), t, one(&v), try); {
		case err != errWouldWait:
			return oldest, false, err
		case q.rendezvous:
			return v, true, nil
		case q.replaceOldest(&v, &oldest):
			return oldest, true, nil
		}
	}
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
		n, w, err := q.put(ctx, unseen, vs[added:], blockBatch)
		if w != nil {
			if err = q.finish(ctx, w, w.Doze(), nil); err == nil {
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
func (q *Ring[T]) TryDequeue() (v T, ok bool) {
	h := q.head.Word.Load(vmem.Relaxed)
	if h&(flags&^closed) == stocked && q.pop(h, &v) {
		return v, true
	}
	n, _, _ := q.take(context.Background(), h, one(&v), try)
	return v, n > 0
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *Ring[T]) Dequeue(ctx context.Context) (v T, err error) {
	if err = vmem.Err(ctx); err != nil {
		return v, err
	}
	h := q.head.Word.Load(vmem.Relaxed)
	if h&(flags&^closed) == stocked && q.pop(h, &v) {
		return v, nil
	}
	if tail := &q.tail; h&flags == 0 && q.head.pacer.skips(h) {
		if t := tail.Word.Load(vmem.Relaxed); t&^stocked == h && tail.seat.Sit(ctx, &tail.Word, t, t|seated, nil) {
			err = outcome(tail.seat.Rise(ctx, &tail.Word, seated, tail.seat.Doze(), &v))
			return v, err
		} else if t == giverSeated && q.rendezvous && tail.unseat(t, giverSeated) {
			q.head.seat.Item.CopyTo(&v)
			q.head.seat.Serve()
			return v, nil
		}
	}
	_, w, err := q.take(ctx, h, one(&v), block)
	if w != nil {
		err = q.finish(ctx, w, w.Doze(), &v)
	}
	return v, err
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *Ring[T]) DequeueBatch(ctx context.Context, buf []T) (int, error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	n, w, err := q.take(ctx, unseen, buf, blockBatch)
	if w == nil {
		return n, err
	}
	if err := q.finish(ctx, w, w.Doze(), &buf[0]); err != nil {
		return 0, err
	}
	if len(buf) > 1 {
		n, _, _ = q.take(ctx, unseen, buf[1:], try)
	}
	return 1 + n, nil
}

// All returns an iterator that dequeues items until the queue is closed and empty
// or ctx ends. Leaving the loop early leaves the remaining items in the queue.
func (q *Ring[T]) All(ctx context.Context) iter.Seq[T] { return all(ctx, q.Dequeue) }

// Readable returns a channel, for a case of a select statement, that is ready once
// TryDequeue may succeed or the queue is closed. Call it afresh for each select.
// Another consumer may get to the item first.
func (q *Ring[T]) Readable() <-chan struct{} {
	if q.rendezvous {
		return q.awaitPartner(takers(), givers())
	}
	q.slots.mustBeMade()
	return q.head.movable(&q.tail, 0)
}

// Writable is like [Ring.Readable] for TryEnqueue.
//
// At capacity 0 each is ready only while the other side waits in Enqueue or Dequeue,
// so two select statements never meet.
func (q *Ring[T]) Writable() <-chan struct{} {
	if q.rendezvous {
		return q.awaitPartner(givers(), takers())
	}
	q.slots.mustBeMade()
	return q.tail.movable(&q.head, q.slots.capacity)
}

// Close makes the queue refuse further items, and ends every waiting call with
// [ErrClosed]. The items already in it can still be dequeued.
func (q *Ring[T]) Close() {
	h, t, producers, consumers := q.shut()
	vmem.Fence(vmem.SeqCst) // stays: on x86, Closed, which ignores the lock, must see the flag once Close returns
	producers.Wake()
	consumers.Wake()
	q.head.signal.fire(h)
	q.tail.signal.fire(t)
	if q.rendezvous && t&takers().watching != 0 {
		q.head.signal.closePending()
	}
}

// Closed reports whether Close has been called.
func (q *Ring[T]) Closed() bool {
	return q.tail.Word.Load(vmem.Acquire)&closed != 0 // pairs with the unlock in shut
}

// Len returns the number of items in the queue. While other calls are under way
// it is an estimate, between 0 and Cap.
func (q *Ring[T]) Len() int {
	return length(q.head.Word.Load(vmem.Relaxed), q.tail.Word.Load(vmem.Relaxed), q.slots.capacity)
}

// Cap returns the number of items that the queue can hold.
func (q *Ring[T]) Cap() int { return q.slots.capacity }
