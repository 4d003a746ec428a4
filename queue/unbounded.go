package queue

import (
	"context"
	"iter"
	"math"
	"unsafe"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// An Unbounded is a queue of any length for any number of producers and consumers.
// Use it when producers must never wait. Its memory follows its length: items lie
// in linked segments, which are allocated as it grows and collected as it drains.
// Make one with [NewUnbounded], and do not copy it.
//
// A producer draws its position with one fetch-and-add, and waits for no other
// call except to wake a parked consumer. The queue as a whole is not lock-free: the
// consumer that reaches a position waits until it is filled. The Go scheduler does not
// preempt a producer in between, unless producers have outrun the allocation of segments.
//
// In the terms of the Go memory model:
//   - enqueuing an item happens before dequeuing it completes;
//   - the first Close happens before any call that reports the queue closed.
type Unbounded[T any] struct {
	_          pad.Line
	maxSegment int
	scrubber   scrubber[T]
	_          pad.Line
	tail       vmem.Uint64 // the next position to draw; meaningless, but for its flag, once closed
	last       cursor[T]
	_          pad.Line
	head       vmem.Uint64 // the position of the oldest item
	ready      vmem.Uint64 // the slots from the head up to here, if it is ahead, are filled
	first      cursor[T]
	pacer      pacer
	_          pad.Line
	end        vmem.Uint64  // 0 until Close has recorded here the tail that it closed
	idle       wait.List[T] // parked consumers; while there are any, the tail is awaited
	signal     signal
	seat       wait.Seat[T] // the first of them, while the tail is seated
	_          pad.Line
	rally      wait.Rally
}

// Segments grow to segmentSlots items, so that allocation is rare, but their size in
// bytes stays between these bounds, if one item does.
const (
	firstSegmentSlots = 16
	segmentSlots      = 512
	leastSegmentBytes = 32 << 10
	mostSegmentBytes  = 256 << 10
)

// NewUnbounded returns an empty Unbounded.
func NewUnbounded[T any]() *Unbounded[T] {
	size := max(8, int(unsafe.Sizeof(*new(T))))
	most := max(1, leastSegmentBytes/size, min(segmentSlots, mostSegmentBytes/size))
	return newUnbounded[T](0, min(firstSegmentSlots, most), most)
}

func newUnbounded[T any](start position, firstSegment, maxSegment int) *Unbounded[T] {
	q := &Unbounded[T]{maxSegment: maxSegment, scrubber: makeScrubber[T]()}
	q.idle.Durable = wait.InBubble()
	q.seat.Durable, q.signal.durable = q.idle.Durable, q.idle.Durable
	q.seat.Rally, q.seat.Shift = &q.rally, flagBits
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
func (q *Unbounded[T]) TryEnqueue(v T) bool {
	return q.anyIdle() && q.handOver(&v) || q.push(&v) == nil
}

// Enqueue adds v without waiting. If it returns [ErrClosed], or the error of a ctx
// that had already ended, v was not added.
func (q *Unbounded[T]) Enqueue(ctx context.Context, v T) error {
	if err := vmem.Err(ctx); err != nil || q.anyIdle() && q.handOver(&v) {
		return err
	}
	return q.push(&v)
}

// push is not preempted between drawing a position and filling it: see package wait.
//
//go:nosplit
//go:noinline
func (q *Unbounded[T]) push(v *T) error {
	s := q.last.load()
	t := q.draw(1)
	i, within := s.index(t)
	if !within || t&closed != 0 {
		return q.pushBeyond(s, t, v)
	}
	s.slots[i].CopyFrom(v)
	// A rival is at work if it has filled a later slot, or not yet an earlier one.
	if rival := s.mark(i, 1) != 2<<(i%wordBits)-1; rival || t&flags != 0 || i == s.halfway() {
		q.pushed(s, t, rival)
	}
	return nil
}

// EnqueueBatch adds all the items of vs, next to one another, and returns len(vs).
// With [ErrClosed], or the error of a ctx that had already ended, it adds none.
func (q *Unbounded[T]) EnqueueBatch(ctx context.Context, vs []T) (int, error) {
	if err := vmem.Err(ctx); err != nil {
		return 0, err
	}
	q.reserve(len(vs))
	if err := q.pushAll(vs); err != nil {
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
	if _, ok = q.pop(&v, try); !ok {
		n, _, _ := q.take(context.Background(), one(&v), try)
		ok = n > 0
	}
	return v, ok
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *Unbounded[T]) Dequeue(ctx context.Context) (v T, err error) {
	if err = vmem.Err(ctx); err != nil {
		return v, err
	}
	h, ok := q.pop(&v, block)
	if ok {
		return v, nil
	}
	if s := q.first.load(); wait.Native && s.successor() == nil && h != s.start.Get() {
		q.lookAhead(s, h)
	}
	// A consumer that is only woken always looks again, even if ctx has ended since: it
	// may be the only one woken for an item.
	if q.tail.Load(vmem.Relaxed) == h && q.seat.Sit(ctx, &q.tail, h, h|seated, nil) {
		if served, err := q.seat.Rise(ctx, &q.tail, seated, q.seat.Doze(), &v); served || err != nil {
			return v, err
		}
	}
	for {
		_, w, err := q.take(ctx, one(&v), block)
		if w == nil {
			return v, err
		}
		if served, err := q.finish(ctx, w, w.Doze(), &v); served || err != nil {
			return v, err
		}
	}
}

// pop takes the oldest item if that is known to be in place. If not, it may pause. It
// returns the head that it found.
func (q *Unbounded[T]) pop(v *T, m mode) (h position, ok bool) {
	s := q.first.load()
	h = q.head.Load(vmem.Relaxed)
	i, within := s.index(h)
	switch {
	case !within || distance(h, q.ready.Load(vmem.Acquire)) <= 0: // pairs with collect, which saw those slots filled
		q.pacer.pace(&q.tail, h, m)
	case q.head.CompareAndSwap(h, h+step, vmem.Release, vmem.Relaxed): // as in claim
		q.scrubber.take(&s.slots[i], v)
		return h, true
	default:
		giveWay(&q.head, h)
	}
	return h, false
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *Unbounded[T]) DequeueBatch(ctx context.Context, buf []T) (int, error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	for {
		n, w, err := q.take(ctx, buf, blockBatch)
		if w == nil {
			return n, err
		}
		served, err := q.finish(ctx, w, w.Doze(), &buf[0])
		if err != nil {
			return 0, err
		}
		if served {
			n, _, _ = q.take(ctx, buf[1:], try)
			return 1 + n, nil
		}
	}
}

// All returns an iterator that dequeues items until the queue is closed and empty
// or ctx ends. Leaving the loop early leaves the remaining items in the queue.
func (q *Unbounded[T]) All(ctx context.Context) iter.Seq[T] { return all(ctx, q.Dequeue) }

// Readable returns a channel, for a case of a select statement, that is ready once
// TryDequeue may succeed or the queue is closed. Call it afresh for each select.
// Another consumer may get to the item first.
func (q *Unbounded[T]) Readable() <-chan struct{} {
	q.first.load() // panics for the zero value
	if distance(q.head.Load(vmem.Relaxed), q.ready.Load(vmem.Relaxed)) > 0 {
		return alreadyReady()
	}
	return q.signal.when(&q.tail, watched, func(t position) bool { return distance(q.head.Load(vmem.Relaxed), t) > 0 })
}

// Close makes the queue refuse further items, and ends every waiting call with
// [ErrClosed]. The items already in it can still be dequeued.
func (q *Unbounded[T]) Close() {
	if t, first := q.shut(); first {
		q.announce(t, math.MaxInt)
	}
}

// shut is not preempted between its two steps, which consumers wait for.
//
//go:nosplit
//go:noinline
func (q *Unbounded[T]) shut() (t position, first bool) {
	t = q.tail.Or(closed, vmem.Release) // pairs with each access that reports it
	if first = t&closed == 0; first {
		q.end.Store(t|closed, vmem.Relaxed)
	}
	return t, first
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
