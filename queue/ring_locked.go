package queue

import (
	"math"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// Everything that holds one of a Ring's locks is here, and is written so that it is not
// preempted: see package wait. A function that is given an end's word fails, having
// changed nothing, unless the word is still that.

// push adds *v if the tail is known to have room, and nobody waits. It returns the word it found.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) push(v *T) (t position, ok bool) {
	t = q.tail.Word.Load(vmem.Relaxed)
	if t&flags != stocked || !q.tail.TryLock(t) {
		return t, false
	}
	q.slots.at(t).CopyFrom(v)
	q.tail.Unlock(q.tail.stepped(t))
	return t, true
}

// pop is the reverse of push.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) pop(v *T) (h position, ok bool) {
	h = q.head.Word.Load(vmem.Relaxed)
	if h&(flags&^closed) != stocked || !q.head.TryLock(h) {
		return h, false
	}
	q.slots.take(q.slots.at(h), v)
	q.head.Unlock(q.head.stepped(h))
	return h, true
}

// fill adds as many of vs as there is room for, and returns how many.
//
//go:nosplit
//go:noinline
func (q *Ring[T]) fill(t position, room int, vs []T) int {
	if !q.tail.TryLock(t) {
		return 0
	}
	if len(vs) == 1 && t&stocked == 0 {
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
	n = min(ready, len(buf))
	q.slots.read(h, buf[:n])
	if h&awaited != 0 {
		producers = q.head.Pop(n)
		ready += q.refill(producers)
		h = q.head.Flagged(h)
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
	producers = q.head.Pop(math.MaxInt)
	consumers = q.tail.Pop(math.MaxInt)
	q.tail.Unlock(t&^(awaited|watched) | closed)
	q.head.Unlock(h&^(awaited|watched) | closed)
	return h, t, producers, consumers
}
