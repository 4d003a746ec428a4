package queue

import (
	"context"
	"iter"
	"math"
	"reflect"
	"unsafe"

	"github.com/viewfront/viewfront/internal/pad"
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
// the consumers when they reach it.
//
// In the terms of the Go memory model:
//   - enqueuing an item happens before dequeuing it completes;
//   - the first Close happens before any call that reports the queue closed.
type Unbounded[T any] struct {
	_          pad.Line
	maxSegment int
	scrub      bool // T holds pointers, so a cell is zeroed when it is read
	_          pad.Line
	tail       vmem.Uint64 // the next position to draw; meaningless, but for its flag, once closed
	last       cursor[T]
	_          pad.Line
	head       vmem.Uint64 // the position of the oldest item
	first      cursor[T]
	pacer      pacer
	_          pad.Line
	end        vmem.Uint64    // 0 until Close has recorded here the tail that it closed
	idle       gate[struct{}] // parked consumers; while there are any, the tail is awaited
}

// Segments grow to about segmentBytes, but to no fewer than segmentCells, so that
// allocation is rare for large items too.
const (
	firstSegmentCells = 16
	segmentCells      = 256
	segmentBytes      = 32 << 10
)

// NewUnbounded returns an empty Unbounded.
func NewUnbounded[T any]() *Unbounded[T] {
	return newUnbounded[T](0, firstSegmentCells, max(segmentCells, segmentBytes/int(unsafe.Sizeof(cell[T]{}))))
}

func newUnbounded[T any](start position, firstSegment, maxSegment int) *Unbounded[T] {
	q := &Unbounded[T]{maxSegment: maxSegment, scrub: holdsPointers(reflect.TypeFor[T]())}
	s := newSegment[T](start, firstSegment)
	q.first.segment.Store(s, vmem.Relaxed)
	q.last.segment.Store(s, vmem.Relaxed)
	q.head.Store(start, vmem.Relaxed)
	q.tail.Store(start, vmem.Relaxed)
	q.pacer.init(math.MaxInt)
	return q
}

// TryEnqueue adds v and reports true, unless the queue is closed.
func (q *Unbounded[T]) TryEnqueue(v T) bool {
	return q.enqueue(context.Background(), v, try) == nil
}

// Enqueue adds v without waiting. If it returns [ErrClosed], or the error of a ctx
// that had already ended, v was not added.
func (q *Unbounded[T]) Enqueue(ctx context.Context, v T) error {
	return q.enqueue(ctx, v, block)
}

func (q *Unbounded[T]) enqueue(ctx context.Context, v T, m mode) error {
	if m == block {
		if err := vmem.Err(ctx); err != nil {
			return err
		}
	}
	s := q.last.load()
	t := q.draw(1)
	if c := s.at(t); c != nil && t&flags == 0 {
		c.fill(v)
		return nil
	}
	return q.put(s, t, []T{v})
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

// put fills the positions drawn from t on, which are in s or later segments.
func (q *Unbounded[T]) put(s *segment[T], t position, vs []T) error {
	if t&closed != 0 {
		return ErrClosed
	}
	for i := range vs {
		c := s.at(t + steps(i))
		for ; c == nil; c = s.at(t + steps(i)) {
			next := s.extend(q.maxSegment)
			q.last.advance(s, next)
			s = next
		}
		c.fill(vs[i])
	}
	if t&awaited != 0 {
		p := q.idle.lock()
		q.wakeAndUnlock(p, len(vs))
	}
	return nil
}

// wakeAndUnlock wakes up to n parked consumers. The caller locked q.idle at p.
func (q *Unbounded[T]) wakeAndUnlock(p position, n int) {
	consumers := q.idle.waiters.pop(n)
	if q.idle.waiters.empty() {
		q.tail.And(^awaited, vmem.Relaxed)
	}
	q.idle.unlock(p)
	wake(consumers)
}

// TryDequeue removes and returns the oldest item. It reports false if the queue
// is empty.
func (q *Unbounded[T]) TryDequeue() (T, bool) {
	v, err := q.dequeue(context.Background(), try)
	return v, err == nil
}

// Dequeue removes and returns the oldest item, waiting while the queue is empty.
// If it returns [ErrClosed] or ctx's error, nothing was removed.
func (q *Unbounded[T]) Dequeue(ctx context.Context) (T, error) {
	return q.dequeue(ctx, block)
}

func (q *Unbounded[T]) dequeue(ctx context.Context, m mode) (zero T, err error) {
	if m == block {
		if err := vmem.Err(ctx); err != nil {
			return zero, err
		}
	}
	s := q.first.load()
	h := q.head.Load(vmem.Relaxed)
	if c := s.at(h); c != nil && c.isFilled() {
		if q.head.CompareAndSwap(h, h+step, vmem.Relaxed, vmem.Relaxed) {
			v := c.item.Get()
			if q.scrub {
				c.item.Set(zero)
			}
			return v, nil
		}
		giveWay(&q.head)
	}
	var buf [1]T
	_, err = q.take(ctx, buf[:], m)
	return buf[0], err
}

// DequeueBatch waits for an item, moves as many as the queue has and buf can hold
// into buf, and returns how many. With [ErrClosed] or ctx's error it has moved
// none. Given an empty buf it does not wait.
func (q *Unbounded[T]) DequeueBatch(ctx context.Context, buf []T) (int, error) {
	if err := vmem.Err(ctx); err != nil || len(buf) == 0 {
		return 0, err
	}
	return q.take(ctx, buf, block)
}

// take moves as many items as there are into buf, and at least one unless it fails.
func (q *Unbounded[T]) take(ctx context.Context, buf []T, m mode) (int, error) {
	for {
		s, h, t, n := q.claim(len(buf))
		switch {
		case n > 0:
			q.collect(s, h, buf[:n])
			return n, nil
		case t&closed != 0:
			return 0, ErrClosed
		case m == try:
			return 0, errWouldWait
		}
		// A consumer that is woken always looks again, even if ctx has ended
		// since: it may be the only one woken for an item.
		if err := q.await(ctx, t); err != nil {
			return 0, err
		}
	}
}

// claim moves the head past up to limit items, and returns how many, from which
// position, and a segment no later than theirs. If there are none it has written
// nothing, and t is the tail that showed the queue empty.
func (q *Unbounded[T]) claim(limit int) (s *segment[T], h, t position, n int) {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		s := q.first.load()
		h := q.head.Load(vmem.Relaxed)
		t := q.tail.Load(vmem.Acquire) // pairs with Close
		if t&closed != 0 {
			if t = q.end.Load(vmem.Relaxed); t == 0 {
				continue
			}
		}
		n := length(h, t, limit)
		if n == 0 || q.head.CompareAndSwap(h, h+steps(n), vmem.Relaxed, vmem.Relaxed) {
			return s, h, t, n
		}
	}
}

// collect fills buf from the claimed positions from h on, waiting for any producer
// that has drawn one of them and not yet filled it.
func (q *Unbounded[T]) collect(s *segment[T], h position, buf []T) {
	var zero T
	for i := range buf {
		c := s.at(h + steps(i))
		for ; c == nil; c = s.at(h + steps(i)) {
			next := s.awaitSuccessor()
			q.first.advance(s, next)
			s = next
		}
		if !c.isFilled() {
			c.awaitFilled()
		}
		buf[i] = c.item.Get()
		if q.scrub {
			c.item.Set(zero)
		}
	}
}

// await waits for the tail to move on from t, at which the queue was empty.
func (q *Unbounded[T]) await(ctx context.Context, t position) error {
	if q.pacer.linger(&q.tail, t) {
		return nil
	}
	p := q.idle.lock()
	if !q.tail.CompareAndSwap(t, t|awaited, vmem.Relaxed, vmem.Relaxed) {
		q.idle.unlock(p)
		return nil
	}
	w := q.idle.waiters.push()
	q.idle.unlock(p)
	err := q.idle.await(ctx, w)
	q.idle.waiters.recycle(w)
	return err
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
