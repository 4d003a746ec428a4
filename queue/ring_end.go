package queue

import (
	"context"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A ringEnd is a Ring's head or tail: a position, which is also a lock, and those who
// wait for it to move. It remembers how far the other end last let it move, so that most
// calls touch neither that end's cache line nor its lock.
type ringEnd[T any] struct {
	limit vmem.Plain[position] // without flags; ahead of the word whenever that is stocked
	wait.List[T]
	pacer  pacer
	signal signal
	seat   wait.Seat[T]
}

func (e *ringEnd[T]) init(capacity int, durable bool, rally *wait.Rally) {
	e.pacer.init(capacity)
	e.Durable, e.seat.Durable, e.signal.durable = durable, durable, durable
	e.seat.Rally, e.seat.Shift = rally, flagBits
	if capacity == 0 {
		e.seat.Shift = 64 // a rendezvous counts nothing
	}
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

// unseen stands for the word that the fast path found, where there was no fast path.
const unseen = closed

// contended reports whether the fast path, having found p, failed because of a rival.
func contended(p position) bool { return p&locked != 0 || p&flags == stocked }

// enter parks a call at e, with a copy of *item unless that is nil, if e's word is still p.
// Otherwise it returns nil.
func (e *ringEnd[T]) enter(ctx context.Context, p position, item *T) *wait.Waiter[T] {
	if p&parked == 0 && e.seat.Sit(ctx, &e.Word, p, p|seated, item) {
		return &e.seat.Waiter
	}
	return e.Enter(ctx, p, p, item)
}

// unseat pops the seat's waiter, if e's word is still p, which has flag and is not locked.
func (e *ringEnd[T]) unseat(p, flag position) bool {
	// Takes over from the waiter, and like the lock orders the calls at this end.
	return e.Word.CompareAndSwap(p, p&^flag, vmem.AcqRel, vmem.Relaxed)
}

// dismiss pops up to n calls, and returns them with what becomes of the word p. The
// caller holds e's lock.
//
//go:nosplit
func (e *ringEnd[T]) dismiss(p position, n int) (*wait.Waiter[T], position) {
	var w *wait.Waiter[T]
	if p&awaited != 0 {
		if p&seated != 0 {
			n--
		}
		w = e.Pop(n)
		p = e.Flagged(p)
	}
	if p&seated != 0 {
		w = e.seat.Before(w)
	}
	return w, p &^ seated
}

// movable returns a channel that is ready once e can move, up to lead items beyond other.
func (e *ringEnd[T]) movable(other *ringEnd[T], lead int) <-chan struct{} {
	if e.Word.Load(vmem.Relaxed)&stocked != 0 {
		return alreadyReady()
	}
	return other.signal.when(&other.Word, watched, func(theirs position) bool {
		return distance(e.Word.Load(vmem.Relaxed), theirs+steps(lead)) > 0
	})
}
