package wait

import (
	"sync"
	"sync/atomic"

	"github.com/viewfront/viewfront/internal/bubble"
	"github.com/viewfront/viewfront/vmem"
)

// A Waiter is a parked call. Item and Served belong to the call until it joins a list,
// then to the holder of the list's lock, and then to whoever popped it, until Wake.
type Waiter[T any] struct {
	Parker     vmem.Parker
	prev, next vmem.Plain[*Waiter[T]] // nil while it is on no list
	Served     vmem.Plain[bool]       // the call's work was done for it, rather than it was only woken
	reusable   bool
	Item       vmem.Plain[T]
}

// Next returns the waiter behind w, on a locked list or among those popped with it.
func (w *Waiter[T]) Next() *Waiter[T] { return w.next.Get() }

// Woken reports whether parking would return at once. It is a hint for [Spinner.Until].
func (w *Waiter[T]) Woken() bool { return w.Parker.HasPermit() }

// Wake wakes w, which may be nil, and those popped with it. Unlock the list first.
func (w *Waiter[T]) Wake() {
	for w != nil {
		next := w.next.Get()
		if next != nil {
			w.next.Set(nil)
		}
		w.Parker.Unpark()
		w = next
	}
}

// Spares keeps waiters for reuse: one for good, and the rest only until the garbage
// collector finds them idle, so that a burst leaves nothing behind.
type Spares[T any] struct {
	// Durable makes a call that waits in a testing/synctest bubble durably blocked, to
	// be woken only from that bubble. A constructor sets it to [InBubble], so that its
	// structure behaves as a channel. It costs each Get a reading of the clock.
	Durable bool

	residentBusy vmem.Uint32
	resident     atomic.Pointer[Waiter[T]]
	pool         atomic.Pointer[sync.Pool] // apart, as the runtime keeps a pool's memory alive
}

// InBubble reports whether the caller is in a testing/synctest bubble, and not simulated.
func InBubble() bool { return Native && bubble.Inside() }

// Get returns a waiter with the zero Item, not Served.
func (s *Spares[T]) Get() *Waiter[T] {
	if !Native || s.Durable && bubble.Inside() {
		return new(Waiter[T])
	}
	// stays: simulations reuse no waiter. It pairs with Put.
	if s.residentBusy.Load(vmem.Relaxed) == 0 && s.residentBusy.CompareAndSwap(0, 1, vmem.Acquire, vmem.Relaxed) {
		if s.resident.Load() == nil {
			s.resident.Store(newReusable[T]())
		}
		return s.resident.Load()
	}
	if s.pool.Load() == nil {
		s.pool.CompareAndSwap(nil, new(sync.Pool))
	}
	if w, ok := s.pool.Load().Get().(*Waiter[T]); ok {
		return w
	}
	return newReusable[T]()
}

func newReusable[T any]() *Waiter[T] {
	w := &Waiter[T]{reusable: true}
	w.Parker.Detach()
	return w
}

// Put takes back a waiter that is on no list, and has used up any Wake.
func (s *Spares[T]) Put(w *Waiter[T]) {
	if !w.reusable {
		return
	}
	var zero T
	w.Item.Set(zero)
	w.Served.Set(false)
	if w == s.resident.Load() {
		s.residentBusy.Store(0, vmem.Release) // stays: simulations reuse no waiter. It gives up w's fields.
	} else {
		s.pool.Load().Put(w)
	}
}
