package queue

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

// A ringEnd is a Ring's head or tail. It remembers how far the other end last let
// it move, so that most calls touch neither that end's cache line nor its lock.
type ringEnd[T any] struct {
	gate[T]
	limit vmem.Plain[position] // without flags; ahead of the word whenever that is stocked
	pacer pacer
}

// stepped returns p, a stocked position, moved on by one item.
func (e *ringEnd[T]) stepped(p position) position {
	if p += step; p&^flags == e.limit.Get() {
		return p &^ stocked
	}
	return p
}

// moved returns p moved on by n items, where it could have moved by available.
func (e *ringEnd[T]) moved(p position, n, available int) position {
	if n == available {
		return p&^stocked + steps(n)
	}
	e.limit.Set(p&^flags + steps(available))
	return p | stocked + steps(n)
}

// giveWay pauses if the fast path, having loaded p, failed because of a rival.
func (e *ringEnd[T]) giveWay(p position) {
	if p&locked != 0 || p&flags == stocked {
		e.pacer.giveWay()
	}
}

// claim locks e if it can move, and returns both ends' words and by how many items
// e can move: up to lead items beyond the other end. If it returns 0, e is not
// locked, nothing was written, and either e's word has a flag in refuse or there
// was an instant when e could not move and no call was under way at either end.
func (e *ringEnd[T]) claim(other *ringEnd[T], lead int, refuse position, m mode) (mine, theirs position, available int) {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		// Pairs with unlock here: the next load sees no less of the other end
		// than the call that left this word did.
		mine := e.word.Load(vmem.Acquire)
		if mine&refuse != 0 {
			return mine, 0, 0
		}
		if mine&locked != 0 {
			continue
		}
		theirs := other.word.Load(vmem.Acquire) // pairs with unlock there: takes over the slots it has passed
		if n := distance(mine, theirs+steps(lead)); n > 0 {
			if e.tryLock(mine) {
				return mine, theirs, int(n)
			}
		} else if theirs&locked == 0 {
			return mine, theirs, 0
		} else if m != try {
			e.pacer.linger(&other.word, theirs, m)
		}
	}
}

// putOne is the slow path of a producer that found the tail at t.
func (q *Ring[T]) putOne(ctx context.Context, t position, v T, m mode) error {
	q.tail.giveWay(t)
	_, err := q.put(ctx, []T{v}, m)
	return err
}

// takeOne is the slow path of a consumer that found the head at h.
func (q *Ring[T]) takeOne(ctx context.Context, h position, m mode) (T, error) {
	q.head.giveWay(h)
	var buf [1]T
	_, err := q.take(ctx, buf[:], m)
	return buf[0], err
}

// put adds as many of vs as fit, and at least one unless it fails.
func (q *Ring[T]) put(ctx context.Context, vs []T, m mode) (int, error) {
	q.slots.mustBeMade()
	q.tail.pacer.beforeLook(m)
	for {
		t, h, room := q.tail.claim(&q.head, q.slots.capacity, closed, m)
		switch {
		case room > 0:
			q.tail.pacer.afterLook(room)
			return q.fill(t, room, vs), nil
		case (t|h)&closed != 0:
			return 0, ErrClosed
		case m == try:
			return 0, errWouldWait
		}
		// If the head is still h, the ring is still full and open.
		if q.tail.pacer.linger(&q.head.word, h, m) || !q.head.tryLock(h) {
			continue
		}
		w := q.head.waiters.push()
		w.item.Set(vs[0])
		q.head.unlock(h | awaited)
		if _, err := q.head.awaitService(ctx, w); err != nil {
			return 0, err
		}
		return 1, nil
	}
}

// fill gives items of vs to parked consumers and then to the slots, unlocks the
// tail, which the caller locked at t, and returns how many it gave.
func (q *Ring[T]) fill(t position, room int, vs []T) int {
	var consumers *waiter[T]
	handed := 0
	if t&awaited != 0 {
		consumers = q.tail.waiters.pop(len(vs))
		for w := consumers; w != nil; w = w.next.Get() {
			w.item.Set(vs[handed])
			w.served.Set(true)
			handed++
		}
		t = q.tail.flagged(t)
	}
	if len(vs) == 1 && t&stocked == 0 {
		room = q.slots.prepare(t, room)
	}
	n := min(room, len(vs)-handed)
	q.slots.write(t, vs[handed:handed+n])
	q.tail.unlock(q.tail.moved(t, n, room))
	wake(consumers)
	return handed + n
}

// take moves as many items as there are into buf, and at least one unless it fails.
func (q *Ring[T]) take(ctx context.Context, buf []T, m mode) (int, error) {
	q.slots.mustBeMade()
	q.head.pacer.beforeLook(m)
	for {
		h, t, ready := q.head.claim(&q.tail, 0, 0, m)
		switch {
		case ready > 0:
			q.head.pacer.afterLook(ready)
			return q.drain(h, ready, buf), nil
		case t&closed != 0:
			return 0, ErrClosed
		case m == try:
			return 0, errWouldWait
		}
		// If the tail is still t, the ring is still empty and open.
		if q.head.pacer.linger(&q.tail.word, t, m) || !q.tail.tryLock(t) {
			continue
		}
		w := q.tail.waiters.push()
		q.tail.unlock(t | awaited)
		v, err := q.tail.awaitService(ctx, w)
		if err != nil {
			return 0, err
		}
		buf[0] = v
		if len(buf) == 1 {
			return 1, nil
		}
		more, _ := q.take(ctx, buf[1:], try)
		return 1 + more, nil
	}
}

// drain moves items into buf, refills their slots from parked producers, unlocks
// the head, which the caller locked at h, and returns how many it moved.
func (q *Ring[T]) drain(h position, ready int, buf []T) int {
	n := min(ready, len(buf))
	q.slots.read(h, buf[:n])
	var producers *waiter[T]
	if h&awaited != 0 {
		producers = q.head.waiters.pop(n)
		t := q.tail.lock() // not stocked, since the ring was full
		for w := producers; w != nil; w = w.next.Get() {
			q.slots.at(t).Set(w.item.Get())
			w.served.Set(true)
			t += step
			ready++
		}
		q.tail.unlock(t)
		h = q.head.flagged(h)
	}
	q.head.unlock(q.head.moved(h, n, ready))
	wake(producers)
	return n
}

// awaitService parks until another call has done w's work, and returns w's item.
func (e *ringEnd[T]) awaitService(ctx context.Context, w *waiter[T]) (v T, err error) {
	if err = e.await(ctx, w); err == nil {
		v, err = w.item.Get(), closedError(!w.served.Get())
	}
	e.waiters.recycle(w)
	return v, err
}
