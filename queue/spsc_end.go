package queue

import (
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// An spscEnd is an SPSC's head or tail. Its owner moves it by an update, where a
// release store would do to publish the slot: the update also finds a parked peer
// without fail, and takes effect before the call returns.
type spscEnd[T any] struct {
	word   vmem.Uint64
	signal signal
	seat   wait.Seat[T] // for the other end's owner
	_      pad.Line

	// Only the owner writes the rest.
	limit vmem.Uint64 // without flags: this end is known to be able to move up to here, if that is ahead
	pacer pacer
}

func (e *spscEnd[T]) init(capacity int, durable bool, rally *wait.Rally) {
	e.pacer.init(capacity)
	e.seat.Alone, e.seat.Durable, e.signal.durable = true, durable, durable
	e.seat.Rally, e.seat.Shift = rally, flagBits
}

// free returns e's word, and whether e is known to be able to move with nobody to tell.
func (e *spscEnd[T]) free() (p position, ok bool) {
	p = e.word.Load(vmem.Relaxed)
	return p, p&flags == 0 && e.allows(p)
}

// allows reports whether e is known to be able to move on from p, which has no flags.
func (e *spscEnd[T]) allows(p position) bool { return int64(e.limit.Load(vmem.Relaxed)-p) > 0 }

// allow records that e can move by n items from p, unless this call wants them all.
func (e *spscEnd[T]) allow(p position, n, wanted int) {
	if n > wanted {
		e.limit.Store(p+steps(n), vmem.Relaxed)
	}
}

// advance moves e past n slots and clears its flags, if its word is still p.
func (e *spscEnd[T]) advance(p position, n int) bool {
	// Hands over the slots, and takes over from whoever waits.
	return e.word.CompareAndSwap(p, p&^(seated|watched)+steps(n), vmem.AcqRel, vmem.Relaxed)
}

// release moves the head past n slots that have been read, and reports whether anyone
// is waiting for that. Unlike advance it cannot fail.
func (e *spscEnd[T]) release(n int) bool {
	return e.word.Add(steps(n), vmem.Release)&(seated|watched) != 0 // gives the slots back
}

// dismiss clears the flags of those who wait, and returns the word as it was.
func (e *spscEnd[T]) dismiss() position {
	return e.word.And(^(seated | watched), vmem.Acquire) // takes over from them
}

// unseat pops the seat's waiter, if e's word is still p, which is seated.
func (e *spscEnd[T]) unseat(p position) bool {
	return e.word.CompareAndSwap(p, p&^seated, vmem.Acquire, vmem.Relaxed) // takes over from the waiter
}

// movable returns a channel that is ready once e can move, up to lead items beyond other.
func (e *spscEnd[T]) movable(other *spscEnd[T], lead int) <-chan struct{} {
	if e.allows(e.word.Load(vmem.Relaxed) &^ flags) {
		return alreadyReady()
	}
	return other.signal.when(&other.word, watched, func(theirs position) bool {
		return distance(e.word.Load(vmem.Relaxed), theirs+steps(lead)) > 0
	})
}

// shut closes e, and wakes whoever waits for it to move.
func (e *spscEnd[T]) shut() {
	for {
		p := e.word.Load(vmem.Relaxed)
		// Pairs with each load that reports it, and with those who wait.
		if e.word.CompareAndSwap(p, p&^flags|closed, vmem.AcqRel, vmem.Relaxed) {
			if p&seated != 0 {
				e.seat.Unpark()
			}
			e.signal.fire(p)
			return
		}
	}
}
