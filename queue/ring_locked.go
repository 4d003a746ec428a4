package queue

import (
	"math"

	"github.com/viewfront/viewfront/internal/wait"
)

// Everything that holds one of a Ring's locks is here, and is written so that it is not
// preempted: see package wait. A function that is given an end's word fails, having
// changed nothing, unless the word is still that.

// push adds *v at t, which is stocked and has no other flag.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) push(t position, v *T) bool {
	if !q.tail.TryLock(t) {
		return false
	}
	q.slots.at(t).CopyFrom(v)
	q.tail.Unlock(q.tail.stepped(t))
	return true
}

// pop is the reverse of push.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) pop(h position, v *T) bool {
	if !q.head.TryLock(h) {
		return false
	}
	q.slots.take(q.slots.at(h), v)
	q.head.Unlock(q.head.stepped(h))
	return true
}

// fill adds as many of vs as there is room for, and returns how many.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) fill(t position, room int, vs []T) int {
	if !q.tail.TryLock(t) {
		return 0
	}
	if len(vs) == 1 && room > 2 && t&stocked == 0 {
		room = q.slots.prepare(t, room)
	}
	n := min(room, len(vs))
	q.slots.write(t, vs[:n])
	q.tail.Unlock(q.tail.moved(t&^watched, n, room))
	return n
}

// drain moves as many of the ready items as fit into buf, and returns how many. It refills
// their slots from parked producers, and returns those for the caller to wake.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) drain(h position, ready int, buf []T) (n int, producers *wait.Waiter[T]) {
	if !q.head.TryLock(h) {
		return 0, nil
	}
	if len(buf) == 1 && ready > 2 && h&(stocked|parked) == 0 {
		ready = q.slots.preview(h, ready, &buf[0])
	}
	n = min(ready, len(buf))
	q.slots.read(h, buf[:n])
	if h&parked != 0 {
		producers, h = q.head.dismiss(h, n)
		ready += q.refill(producers)
	}
	q.head.Unlock(q.head.moved(h&^watched, n, ready))
	return n, producers
}

// refill enqueues the items of w and those popped with it, and returns how many.
//
//go:nosplit
func (q *Ring[T]) refill(w *wait.Waiter[T]) (n int) {
	t := q.tail.Lock() // neither stocked nor watched, since the ring was full
	for ; w != nil; w = w.Next() {
		q.slots.at(t + steps(n)).Assign(&w.Item)
		w.Served.Set(true)
		n++
	}
	q.tail.Unlock(t + steps(n))
	return n
}

// replaceOldest dequeues into *oldest and enqueues *v, if the ring is full and open.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) replaceOldest(v, oldest *T) bool {
	h := q.head.Lock()
	t := q.tail.Lock()
	full := t&closed == 0 && distance(h, t) == int64(q.slots.capacity)
	if full {
		q.slots.take(q.slots.at(h), oldest)
		q.slots.at(t).CopyFrom(v)
		h, t = q.head.moved(h, 1, q.slots.capacity+1), t+step
	}
	q.tail.Unlock(t)
	q.head.Unlock(h)
	return full
}

// shut closes both ends. It returns their words as they were, and all who were parked.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) shut() (h, t position, producers, consumers *wait.Waiter[T]) {
	h = q.head.Lock()
	t = q.tail.Lock()
	producers, _ = q.head.dismiss(h, math.MaxInt)
	consumers, _ = q.tail.dismiss(t, math.MaxInt)
	if q.rendezvous && t&giverSeated != 0 {
		producers = q.head.seat.Before(nil)
		t &^= giverSeated
	}
	q.tail.Unlock(t&^(parked|watched) | closed)
	q.head.Unlock(h&^(parked|watched) | closed)
	return h, t, producers, consumers
}
