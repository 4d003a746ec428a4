package queue

import (
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// An Unbounded's consumers park in its idle list. While any do, the tail is awaited, so
// every producer that draws a position goes on to lock the list and wake one. The flag is
// set and cleared only under that lock. It outlasts a hand-over, as the same consumer is
// usually soon back.

// joinIdle adds w, from Offer, to the list, if the tail is still t.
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
	if joined = joined && q.idle.Claim(w); joined {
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
func (q *Unbounded[T]) anyIdle() bool { return q.idle.Word.Load(vmem.Relaxed) == awaited }

// handOver gives *v straight to a parked consumer, unless that would overtake an item.
func (q *Unbounded[T]) handOver(v *T) bool {
	w := q.popIfEmpty()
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
