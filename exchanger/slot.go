package exchanger

import (
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A slot is a place where one offer can wait. Whoever removes the offer has the
// sole right to answer it.
type slot[T any] struct {
	waiting vmem.Pointer[offer[T]]
	_       pad.Line
}

// An offer is a value in search of a partner.
type offer[T any] struct {
	state vmem.Uint64
	item  vmem.Plain[T]                      // the owner's value, until the partner puts its own there
	owner vmem.Plain[*wait.Waiter[struct{}]] // set before asleep is
}

// The states of an offer, as bits. Of answered and abandoned, the first one set
// decides whether the exchange took place.
const (
	asleep    = 1 << iota // the owner needs waking
	answered              // item is the partner's value
	abandoned             // the owner has left
)

func newOffer[T any](v T) *offer[T] {
	o := new(offer[T])
	o.item.Set(v)
	return o
}

// post leaves an offer in the slot, unless one is there already.
func (s *slot[T]) post(mine *offer[T]) bool {
	return s.waiting.CompareAndSwap(nil, mine, vmem.Release, vmem.Relaxed) // publishes its item
}

// answer swaps v for the value of the offer in the slot. It fails if there is
// none, or if its owner leaves first.
func (s *slot[T]) answer(v T) (got T, ok bool) {
	theirs := s.waiting.Swap(nil, vmem.Acquire) // pairs with post
	if theirs == nil {
		return got, false
	}
	item := theirs.item.Get()
	theirs.item.Set(v)
	state := theirs.state.Add(answered, vmem.AcqRel) // publishes v; pairs with await
	if state&abandoned != 0 {
		return got, false
	}
	if state&asleep != 0 {
		theirs.owner.Get().Wake()
	}
	return item, true
}

// withdraw ends the owner's wait, and returns the answer if there is one. It
// does not wait for a partner that has taken the offer but not yet answered.
func (s *slot[T]) withdraw(mine *offer[T]) (got T, ok bool) {
	if s.waiting.CompareAndSwap(mine, nil, vmem.Relaxed, vmem.Relaxed) ||
		mine.state.Add(abandoned, vmem.Acquire)&answered == 0 { // pairs with answer
		return got, false
	}
	return mine.item.Get(), true
}

// watch waits a little for an answer, without synchronising.
func (o *offer[T]) watch(looks, pauses int) bool { return vmem.Watch(&o.state, 0, looks, pauses) }
