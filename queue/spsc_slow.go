package queue

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

func (q *SPSC[T]) putOne(ctx context.Context, v T, m mode) error {
	_, err := q.put(ctx, []T{v}, m)
	return err
}

// put adds as many of vs as fit, and at least one unless it fails.
func (q *SPSC[T]) put(ctx context.Context, vs []T, m mode) (n int, err error) {
	t := q.tail.at.Get()
	if n = int(distance(t, q.tail.limit.Get())); n < len(vs) {
		if n, err = q.room(ctx, t, m); err != nil {
			return 0, err
		}
		if len(vs) == 1 {
			n = q.slots.prepare(t, n)
		}
		q.tail.limit.Set(t + steps(n))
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
	q.tail.pacer.beforeLook(m)
	for {
		h := q.head.word.Load(vmem.Acquire) // pairs with release: the slots behind h are free
		switch n := distance(t, h+steps(q.slots.capacity)); {
		case n > 0:
			q.tail.pacer.afterLook(int(n))
			return int(n), nil
		case m == try:
			return 0, errWouldWait
		case q.Closed():
			return 0, ErrClosed
		}
		if err := q.tail.await(ctx, &q.head, h, m); err != nil {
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
			q.tail.at.Set(t &^ flags)
			return ErrClosed
		}
		if q.tail.word.CompareAndSwap(t, t&^awaited+steps(n), vmem.Release, vmem.Relaxed) { // publishes the slots
			q.tail.at.Set(t&^flags + steps(n))
			if t&awaited != 0 {
				q.tail.peer.Unpark()
			}
			return nil
		}
	}
}

func (q *SPSC[T]) takeOne(ctx context.Context, m mode) (T, error) {
	var buf [1]T
	_, err := q.take(ctx, buf[:], m)
	return buf[0], err
}

// take moves as many items as there are into buf, and at least one unless it fails.
func (q *SPSC[T]) take(ctx context.Context, buf []T, m mode) (n int, err error) {
	h := q.head.at.Get()
	if n = int(distance(h, q.head.limit.Get())); n < len(buf) {
		if n, err = q.ready(ctx, h, m); err != nil {
			return 0, err
		}
	}
	n = min(n, len(buf))
	q.slots.read(h, buf[:n])
	if q.head.release(h, n) {
		q.head.wakePeer()
	}
	return n, nil
}

// ready returns the number of items from h on, which is positive unless it fails.
func (q *SPSC[T]) ready(ctx context.Context, h position, m mode) (int, error) {
	q.slots.mustBeMade()
	q.head.pacer.beforeLook(m)
	for {
		t := q.tail.word.Load(vmem.Acquire) // pairs with publishing the slots behind t, and with Close
		switch n := distance(h, t); {
		case n > 0:
			q.head.pacer.afterLook(int(n))
			q.head.limit.Set(t &^ flags)
			return int(n), nil
		case t&closed != 0:
			return 0, ErrClosed
		case m == try:
			return 0, errWouldWait
		}
		if err := q.head.await(ctx, &q.tail, t, m); err != nil {
			return 0, err
		}
	}
}

// release moves the head from h past n slots that have been read, and reports whether
// the producer is waiting for that.
func (e *spscEnd) release(h position, n int) bool {
	e.at.Set(h + steps(n))
	return e.word.Add(steps(n), vmem.Release)&awaited != 0 // gives the slots back
}

// wakePeer is rare, so it stays out of every caller of Dequeue.
//
//go:noinline
func (e *spscEnd) wakePeer() {
	e.word.And(^awaited, vmem.Relaxed)
	e.peer.Unpark()
}

// await waits for the other end to move on from seen. It may return early: a wait
// that was cancelled leaves its flag behind, and so a permit for the next one.
func (e *spscEnd) await(ctx context.Context, other *spscEnd, seen position, m mode) error {
	if e.pacer.linger(&other.word, seen, m) ||
		!other.word.CompareAndSwap(seen, seen|awaited, vmem.Relaxed, vmem.Relaxed) {
		return nil
	}
	return other.peer.Park(ctx)
}
