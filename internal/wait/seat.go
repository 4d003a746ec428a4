package wait

import (
	"context"

	"github.com/viewfront/viewfront/internal/bubble"
	"github.com/viewfront/viewfront/vmem"
)

// A Seat is a place for one parked call, which is the usual number. A flag in one of the
// structure's words says that it is occupied, so sitting down and being called each take
// one compare-and-swap and no lock. Whoever clears the flag, with Acquire, has popped the
// seat's waiter and must wake it. The zero value is ready.
type Seat[T any] struct {
	taken   vmem.Uint32 // from before the flag is set until the waiter has read its Item
	Durable bool        // as in [Spares]
	Alone   bool        // calls of Sit never overlap a wait, so taken is not needed
	Rally   *Rally      // the whole structure's, if it has one
	Shift   uint8       // above this many bits, the word counts the items that did not pass by a seat
	untold  int64       // waits that Rally has yet to count
	counted uint64      // that count, as Sit saw it
	Waiter[T]
}

// Taken reports whether the seat was in use a moment ago.
func (s *Seat[T]) Taken() bool { return s.taken.Load(vmem.Relaxed) != 0 }

// Sit changes word from seen to next, which has the seat's flag, and leaves a copy of
// *item in the seat unless that is nil. It fails if the seat is taken or the word has
// changed. Call Doze next, and then Rise.
func (s *Seat[T]) Sit(ctx context.Context, word *vmem.Uint64, seen, next uint64, item *T) bool {
	if !s.Alone && !s.taken.CompareAndSwap(0, 1, vmem.Acquire, vmem.Relaxed) { // pairs with vacate
		return false
	}
	if s.c == nil || s.Durable || Simulating() {
		s.Bell = Bell{}
		s.Init(s.Durable && bubble.Inside())
	}
	if item != nil {
		s.Item.CopyFrom(item)
	}
	if !word.CompareAndSwap(seen, next, vmem.Release, vmem.Relaxed) { // publishes the waiter
		s.Clear()
		s.vacate()
		return false
	}
	s.Expect(ctx)
	if Native && s.Rally != nil {
		if s.untold++; s.untold == waitsPerReading || !s.Rally.resting() {
			s.tellRally(seen)
		}
	}
	return true
}

func (s *Seat[T]) tellRally(seen uint64) {
	if s.counted = seen >> s.Shift; s.Rally.Due(s.untold, s.counted) {
		s.Listen()
	}
	s.untold = 0
}

// Rise ends a wait that began with Sit, as [List.Finish] does one on a list.
func (s *Seat[T]) Rise(ctx context.Context, word *vmem.Uint64, flag uint64, woken bool, item *T) (served bool, err error) {
	if !woken {
		if s.listened {
			s.Rally.Until(s.counted, s.Rung)
		}
		if err = s.Park(ctx); err != nil && !withdrawFlag(word, flag) {
			err = s.Park(context.Background()) // too late: whoever cleared the flag will wake it
		}
	}
	if served = s.Served.Get(); served && item != nil {
		s.Item.CopyTo(item)
	}
	s.Clear()
	s.vacate()
	return served, err
}

func (s *Seat[T]) vacate() {
	if !s.Alone {
		s.taken.Swap(0, vmem.Release) // gives up the waiter's fields
	}
}

// Before returns the seat's waiter, which has been popped, at the front of others that have.
func (s *Seat[T]) Before(others *Waiter[T]) *Waiter[T] {
	s.next.Set(others)
	return &s.Waiter
}

// withdrawFlag clears flag in word, which may be a List's, and reports whether it was set.
func withdrawFlag(word *vmem.Uint64, flag uint64) bool {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		p := word.Load(vmem.Relaxed)
		if p&flag == 0 {
			return false
		}
		if p&Locked == 0 && word.CompareAndSwap(p, p&^flag, vmem.Relaxed, vmem.Relaxed) {
			return true
		}
	}
}
