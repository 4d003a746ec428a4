package exchanger

import (
	"context"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/vmem"
)

// A slot is a place where one offer can wait. Whoever removes the offer has the
// sole right to answer it, and reads it only then, so it does no harm that the
// same offer may be posted again meanwhile.
type slot[T any] struct {
	waiting vmem.Pointer[offer[T]]
	spare   vmem.Pointer[offer[T]] // saves an allocation for each exchange
	_       pad.Line
}

// An offer is a value in search of a partner.
type offer[T any] struct {
	state  vmem.Uint64
	item   vmem.Plain[T] // the owner's value, until the partner puts its own there
	parker vmem.Parker
}

// The states of an offer, as bits. Of answered and abandoned, the first one set
// decides whether the exchange took place.
const (
	asleep    = 1 << iota // the owner needs an Unpark
	answered              // item is the partner's value
	abandoned             // the owner has left
)

// post offers v, or returns nil if the slot is no longer free.
func (s *slot[T]) post(v T) *offer[T] {
	mine := s.spare.Swap(nil, vmem.Acquire) // pairs with recycle
	if mine == nil {
		mine = new(offer[T])
	} else {
		mine.state.Store(0, vmem.Relaxed)
	}
	mine.item.Set(v)
	if !s.waiting.CompareAndSwap(nil, mine, vmem.Release, vmem.Relaxed) { // publishes v
		s.recycle(mine)
		return nil
	}
	return mine
}

// answer swaps v for the value of an offer seen in the slot. It fails if another
// partner or the owner got there first.
func (s *slot[T]) answer(theirs *offer[T], v T) (got T, ok bool) {
	if !s.waiting.CompareAndSwap(theirs, nil, vmem.Acquire, vmem.Relaxed) { // pairs with post
		return got, false
	}
	item := theirs.item.Get()
	theirs.item.Set(v)
	state := theirs.state.Add(answered, vmem.Release) // publishes v
	if state&abandoned != 0 {
		return got, false
	}
	if state&asleep != 0 {
		theirs.parker.Unpark()
	}
	return item, true
}

// withdraw ends the owner's wait, and returns the answer if there is one.
func (s *slot[T]) withdraw(mine *offer[T]) (got T, ok bool) {
	if s.waiting.CompareAndSwap(mine, nil, vmem.Relaxed, vmem.Relaxed) {
		s.recycle(mine)
		return got, false
	}
	state := mine.state.Add(abandoned, vmem.Acquire) // pairs with answer
	switch {
	case state&answered == 0:
		return got, false // the offer is left to its half-finished partner
	case state&asleep != 0:
		return mine.item.Get(), true // not recycled, as its Unpark is still due
	}
	return s.recycle(mine), true
}

// recycle empties an offer that no partner will touch again, and keeps it for
// the next post.
func (s *slot[T]) recycle(mine *offer[T]) T {
	var zero T
	item := mine.item.Get()
	mine.item.Set(zero)
	s.spare.Store(mine, vmem.Release) // hands the offer to its next owner
	return item
}

// watch waits a little for an answer, without synchronising.
func (o *offer[T]) watch(looks, pauses int) bool { return vmem.Watch(&o.state, 0, looks, pauses) }

// sleep waits until the offer is answered or ctx ends. The flag shares a word
// with the answer, so that no wake-up is lost.
func (o *offer[T]) sleep(ctx context.Context) error {
	if o.state.Add(asleep, vmem.Acquire)&answered != 0 { // pairs with answer
		return nil
	}
	return o.parker.Park(ctx)
}
