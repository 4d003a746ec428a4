package queue

import (
	"context"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// put gives an item of vs to a parked consumer, or as many as fit to the slots, and returns
// how many. If the queue is full it fails, or else returns a waiter that holds vs[0].
func (q *SPSC[T]) put(ctx context.Context, vs []T, m mode) (int, *wait.Waiter[T], error) {
	for {
		t := q.tail.word.Load(vmem.Acquire) // pairs with Close
		if t&closed != 0 {
			return 0, nil, ErrClosed
		}
		if t&seated != 0 {
			if !q.tail.unseat(t) {
				continue
			}
			q.tail.seat.Item.CopyFrom(&vs[0])
			q.tail.seat.Serve()
			return 1, nil, nil
		}
		room := int(distance(t, q.tail.limit.Load(vmem.Relaxed)))
		if room < len(vs) {
			q.tail.pacer.pace(&q.head.word, t-steps(q.slots.capacity), m)
			h := q.head.word.Load(vmem.Acquire) // pairs with moving the head, which frees the slots behind h, and with Close
			if room = int(distance(t, h+steps(q.slots.capacity))); room <= 0 {
				q.slots.mustBeMade()
				if h&closed != 0 {
					return 0, nil, ErrClosed
				} else if m == try {
					return 0, nil, errWouldWait
				} else if q.head.seat.Sit(ctx, &q.head.word, h, h|seated, &vs[0]) {
					return 0, &q.head.seat.Waiter, nil
				}
				continue
			}
			if len(vs) == 1 && room > 2 {
				room = q.slots.prepare(t, room)
			}
			q.tail.allow(t&^flags, room, len(vs))
		}
		n := min(room, len(vs))
		q.slots.write(t, vs[:n])
		if q.tail.advance(t, n) {
			q.tail.signal.fire(t)
			return n, nil, nil
		}
		q.slots.clear(t, n)
	}
}

// take moves as many items as there are into buf, and returns how many. If there are none
// it fails, or else returns a waiter.
func (q *SPSC[T]) take(ctx context.Context, buf []T, m mode) (int, *wait.Waiter[T], error) {
	h := q.head.word.Load(vmem.Relaxed)
	ready := int(distance(h, q.head.limit.Load(vmem.Relaxed)))
	if ready < len(buf) {
		q.head.pacer.pace(&q.tail.word, h, m)
		for {
			t := q.tail.word.Load(vmem.Acquire) // pairs with advance, which publishes the slots behind t, and with Close
			if ready = int(distance(h, t)); ready > 0 {
				break
			}
			q.slots.mustBeMade()
			if t&closed != 0 {
				return 0, nil, ErrClosed
			} else if m == try {
				return 0, nil, errWouldWait
			} else if q.tail.seat.Sit(ctx, &q.tail.word, t, t|seated, nil) {
				return 0, &q.tail.seat.Waiter, nil
			}
		}
		if len(buf) == 1 && ready > 2 {
			ready = q.slots.preview(h, ready, &buf[0])
		}
		q.head.allow(h&^flags, ready, len(buf))
	}
	n := min(ready, len(buf))
	q.slots.read(h, buf[:n])
	if h&seated != 0 && q.head.advance(h, n) {
		q.serveProducer(h)
	} else if q.head.release(n) {
		q.serveProducer(q.head.dismiss())
	}
	return n, nil, nil
}

// serveProducer follows a move of the head that cleared the flags of h. It enqueues for
// a parked producer, which is in no position to do so at the same time.
func (q *SPSC[T]) serveProducer(h position) {
	if h&seated != 0 {
		// The producer may have given up, used the room and parked again. It then tries anew.
		w := &q.head.seat
		v := w.Item.Get()
		n, _, _ := q.put(context.Background(), one(&v), try)
		w.Served.Set(n > 0)
		w.Unpark()
	}
	q.head.signal.fire(h)
}
