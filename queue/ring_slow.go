package queue

import (
	"context"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// put gives an item of vs to a parked consumer, or as many as fit to the slots, and returns
// how many. If the ring is full it fails, having written nothing, or else returns a waiter
// that has joined the producers with vs[0]. The fast path found the tail at seen.
func (q *Ring[T]) put(ctx context.Context, seen position, vs []T, m mode) (int, *wait.Waiter[T], error) {
	switch {
	case q.rendezvous:
		return q.meet(ctx, &vs[0], true, m)
	case seen&flags == 0:
		q.tail.pacer.pace(&q.head.Word, seen-steps(q.slots.capacity), m)
	case contended(seen):
		q.tail.pacer.giveWay(&q.tail.Word, seen, m)
	}
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		// Pairs with Unlock: the head is then seen no older than by the call that left t.
		t := q.tail.Word.Load(vmem.Acquire)
		switch {
		case t&closed != 0:
			return 0, nil, ErrClosed
		case t&locked != 0:
		case t&seated != 0:
			if q.tail.unseat(t, seated) {
				q.tail.seat.Item.CopyFrom(&vs[0])
				q.tail.seat.Serve()
				return 1, nil, nil
			}
		case t&awaited != 0:
			if w := q.tail.TryPop(t); w != nil {
				w.Item.CopyFrom(&vs[0])
				w.Serve()
				return 1, nil, nil
			}
		default:
			h := q.head.Word.Load(vmem.Acquire) // pairs with Unlock: takes over the slots that the head has passed
			switch room := distance(t, h+steps(q.slots.capacity)); {
			case room > 0:
				if n := q.fill(t, int(room), vs); n > 0 {
					q.tail.signal.fire(t)
					return n, nil, nil
				}
			case h&closed != 0:
				return 0, nil, ErrClosed
			case h&locked != 0:
				continue // room may be on its way
			case m == try || q.slots.capacity == 0:
				q.slots.mustBeMade()
				return 0, nil, errWouldWait
			default:
				// If the head is still h, the ring is still full and open.
				if w := q.head.enter(ctx, h, &vs[0]); w != nil {
					return 0, w, nil
				}
				continue
			}
		}
		if q.tail.pacer.giveWay(&q.tail.Word, t, m) {
			b.Reset()
		}
	}
}

// take moves as many items as there are into buf, and returns how many. If there are none
// it fails, having written nothing, or else returns a waiter that has joined the consumers.
// The fast path found the head at seen.
func (q *Ring[T]) take(ctx context.Context, seen position, buf []T, m mode) (int, *wait.Waiter[T], error) {
	switch {
	case q.rendezvous:
		return q.meet(ctx, &buf[0], false, m)
	case seen&flags == 0:
		q.head.pacer.pace(&q.tail.Word, seen, m)
	case contended(seen):
		q.head.pacer.giveWay(&q.head.Word, seen, m)
	}
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		// Pairs with Unlock: the tail is then seen no older than by the call that left h.
		h := q.head.Word.Load(vmem.Acquire)
		if h&locked == 0 {
			t := q.tail.Word.Load(vmem.Acquire) // pairs with Unlock: takes over the slots that the tail has passed
			switch ready := distance(h, t); {
			case ready > 0:
				if n, producers := q.drain(h, int(ready), buf); n > 0 {
					producers.Wake()
					q.head.signal.fire(h)
					return n, nil, nil
				}
			case t&closed != 0:
				return 0, nil, ErrClosed
			case t&locked != 0:
				continue // an item may be on its way
			case m == try || q.slots.capacity == 0:
				q.slots.mustBeMade()
				return 0, nil, errWouldWait
			default:
				// If the tail is still t, the ring is still empty and open.
				if w := q.tail.enter(ctx, t, nil); w != nil {
					return 0, w, nil
				}
				continue
			}
		}
		if q.head.pacer.giveWay(&q.head.Word, h, m) {
			b.Reset()
		}
	}
}

// finish ends the wait of w, given what Doze reported. A consumer's item goes to *v, which
// is nil for a producer.
func (q *Ring[T]) finish(ctx context.Context, w *wait.Waiter[T], woken bool, v *T) error {
	switch {
	case w == &q.tail.seat.Waiter:
		return outcome(q.tail.seat.Rise(ctx, &q.tail.Word, seated, woken, v))
	case w == &q.head.seat.Waiter && q.rendezvous:
		return outcome(q.head.seat.Rise(ctx, &q.tail.Word, giverSeated, woken, nil))
	case w == &q.head.seat.Waiter:
		return outcome(q.head.seat.Rise(ctx, &q.head.Word, seated, woken, nil))
	case v != nil || q.rendezvous:
		return outcome(q.tail.Finish(ctx, w, woken, v))
	}
	return outcome(q.head.Finish(ctx, w, woken, nil))
}
