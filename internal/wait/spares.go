package wait

import (
	"sync"
	"sync/atomic"

	"github.com/viewfront/viewfront/internal/bubble"
)

// Spares keeps waiters for reuse: one resident for good, and the rest only until the
// garbage collector finds them idle, so that a burst leaves nothing behind. Simulations
// reuse no waiter, so none of this is on vmem.
type Spares[T any] struct {
	// Durable makes a call that waits in a testing/synctest bubble durably blocked, to
	// be woken only from that bubble. A constructor sets it to [InBubble], so that its
	// structure behaves as a channel. It costs each Get a reading of the clock.
	Durable bool

	residentBusy atomic.Bool
	resident     atomic.Pointer[Waiter[T]]
	pool         atomic.Pointer[sync.Pool] // apart, as the runtime keeps a pool's memory alive
}

// A home is where a waiter goes back to.
type home uint8

const (
	nowhere home = iota
	residence
	pool
)

// InBubble reports whether the caller is in a testing/synctest bubble, and not simulated.
func InBubble() bool { return !Simulating() && bubble.Inside() }

// Get returns a waiter with the zero Item, not Served.
func (s *Spares[T]) Get() *Waiter[T] {
	if s.singleUse() {
		return NewWaiter[T](true)
	}
	if !s.residentBusy.Load() && s.residentBusy.CompareAndSwap(false, true) {
		return s.theResident()
	}
	return s.pooled()
}

func (s *Spares[T]) singleUse() bool { return Simulating() || s.Durable && bubble.Inside() }

func (s *Spares[T]) theResident() *Waiter[T] {
	if w := s.resident.Load(); w != nil {
		return w
	}
	return s.moveIn()
}

func (s *Spares[T]) moveIn() *Waiter[T] {
	w := NewWaiter[T](false)
	w.home = residence
	s.resident.CompareAndSwap(nil, w)
	return s.resident.Load()
}

func (s *Spares[T]) pooled() *Waiter[T] {
	if s.pool.Load() == nil {
		s.pool.CompareAndSwap(nil, new(sync.Pool))
	}
	w, ok := s.pool.Load().Get().(*Waiter[T])
	if !ok {
		w = NewWaiter[T](false)
		w.home = pool
	}
	return w
}

// Put takes back a waiter that is on no list, and has used up any Wake.
func (s *Spares[T]) Put(w *Waiter[T]) {
	if w.home == nowhere {
		return
	}
	switch w.Clear(); w.home {
	case residence:
		s.residentBusy.Store(false)
	case pool:
		s.pool.Load().Put(w)
	}
}
