package queue

import (
	"context"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// An Unbounded's consumers park in its idle list. While any do, the tail is awaited, so
// every producer that draws a position goes on to lock the list and wake one. The flag is
// set and cleared only under that lock. It outlasts a hand-over, as the same consumer is
// usually soon back.

// enter parks a consumer if the tail is still t, and otherwise returns nil.
func (q *Unbounded[T]) enter(ctx context.Context, t position) *wait.Waiter[T] {
	if t&seated == 0 && q.idle.Word.Load(vmem.Relaxed) == 0 && q.seat.Sit(ctx, &q.tail, t, t|seated, nil) {
		return &q.seat.Waiter
	}
	w := q.idle.Get()
	if !q.joinIdle(w, t) {
		q.idle.Put(w)
		return nil
	}
	w.Expect(ctx)
	return w
}

// finish ends the wait of w, given what Doze reported.
func (q *Unbounded[T]) finish(ctx context.Context, w *wait.Waiter[T], woken bool, v *T) (served bool, err error) {
	if w == &q.seat.Waiter {
		return q.seat.Rise(ctx, &q.tail, seated, woken, v)
	}
	return q.idle.Finish(ctx, w, woken, v)
}

// joinIdle adds w to the list, if the tail is still t.
//
//go:nosplit
//go:noinline
func (q *Unbounded[T]) joinIdle(w *wait.Waiter[T], t position) (joined bool) {
	p := q.idle.Lock()
	if t&awaited != 0 {
		joined = q.tail.Load(vmem.Relaxed) == t
	} else {
		joined = q.tail.CompareAndSwap(t, t|awaited, vmem.Relaxed, vmem.Relaxed)
	}
	if joined {
		q.idle.Push(w)
		p |= awaited
	}
	q.idle.Unlock(p)
	return joined
}

// popIdle removes up to n consumers, for the caller to wake.
//
//go:nosplit
//go:noinline
func (q *Unbounded[T]) popIdle(n int) *wait.Waiter[T] {
	p := q.idle.Lock()
	consumers := q.idle.Pop(n)
	if p = q.idle.Flagged(p); p&awaited == 0 {
		q.tail.And(^awaited, vmem.Relaxed)
	}
	q.idle.Unlock(p)
	return consumers
}

// anyIdle reports whether handOver is worth trying.
func (q *Unbounded[T]) anyIdle() bool {
	return q.seat.Taken() || q.idle.Word.Load(vmem.Relaxed) == awaited
}

// handOver gives *v straight to a parked consumer, unless that would overtake an item.
func (q *Unbounded[T]) handOver(v *T) bool {
	var w *wait.Waiter[T]
	switch t := q.tail.Load(vmem.Relaxed); {
	case t&parked == 0 || t&closed != 0 || distance(q.head.Load(vmem.Relaxed), t) > 0:
	case t&seated == 0:
		w = q.popIfEmpty()
	case q.tail.CompareAndSwap(t, t&^seated, vmem.Acquire, vmem.Relaxed): // takes over from the consumer
		w = &q.seat.Waiter
	}
	if w != nil {
		w.Item.CopyFrom(v)
		w.Serve()
	}
	return w != nil
}

//go:nosplit
//go:noinline
func (q *Unbounded[T]) popIfEmpty() (w *wait.Waiter[T]) {
	if !q.idle.TryLock(awaited) {
		return nil
	}
	h := q.head.Load(vmem.Relaxed)
	if t := q.tail.Load(vmem.Relaxed); t&closed == 0 && distance(h, t) <= 0 {
		w = q.idle.Pop(1)
	}
	q.idle.Unlock(q.idle.Flagged(0))
	return w
}
