// Package exchanger provides a meeting point at which goroutines pair up and
// swap values.
package exchanger

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

// An Exchanger pairs up any number of goroutines, each of which gets its
// partner's value (after Scherer, Lea and Scott, 2005). Use it to swap a full
// buffer for an empty one, or to let opposite operations cancel out.
//
// Exchanges succeed in pairs: either both calls return the other's value, or
// neither value has moved. What precedes each call happens before the return of
// its partner's. Who meets whom is unspecified. Exchange is blocking.
// TryExchange is lock-free: it waits a bounded time for any other goroutine,
// even one that stalls half-way through answering it.
//
// The zero value is ready. An Exchanger must not be copied after first use.
type Exchanger[T any] struct {
	spare vmem.Pointer[offer[T]] // saves Exchange an allocation and a new Parker

	// Every call starts at the first slot, and only there does it sleep or give
	// up, so two callers cannot miss each other. One that keeps colliding moves
	// outwards, where it may meet others that did.
	arena [arenaSlots]slot[T]
}

const (
	arenaSlots = 8
	crowded    = 2 // collisions that make a slot crowded; a lone pair has one
)

// How long a caller watches its offer, in looks that are lookPauses apart.
const (
	lookPauses = 8
	outerLooks = 2  // at an outer slot, before it goes back to the first
	tryLooks   = 96 // in TryExchange, before it yields: about 20 µs
	tryYields  = 2  // lets in a partner that needs this processor
)

// New returns an exchanger at which nobody waits.
func New[T any]() *Exchanger[T] { return new(Exchanger[T]) }

// Exchange waits for a partner, gives it v and returns its value. If ctx ends
// first it returns ctx's error, and nobody has received v.
func (x *Exchanger[T]) Exchange(ctx context.Context, v T) (got T, err error) {
	if err := vmem.Err(ctx); err != nil {
		return got, err
	}
	got, mine := x.enter(v, 0, x.reuse)
	if mine == nil {
		return got, nil
	}
	// Spinning first only loses: the partner woken last time is queued behind
	// this goroutine, and sleeping hands it the processor and a warm cache.
	if err = mine.sleep(ctx); err == nil {
		return x.recycle(mine), nil
	}
	if got, answered := x.arena[0].withdraw(mine); answered {
		return got, nil
	}
	return got, err
}

// TryExchange is Exchange for a caller that will not sleep. If nobody is
// waiting, it offers v for tens of microseconds, so that two such calls can meet.
// It reports false only if no partner took the offer; nobody has then received v.
func (x *Exchanger[T]) TryExchange(v T) (T, bool) {
	got, mine := x.enter(v, 0, newOffer)
	if mine == nil {
		return got, true
	}
	if !mine.watch(tryLooks, lookPauses) {
		mine.watch(tryYields, 0)
	}
	return x.arena[0].withdraw(mine)
}

// enter either makes an exchange, or returns an offer of v that it has posted at
// the first slot. It begins at slot i.
func (x *Exchanger[T]) enter(v T, i int, makeOffer func(T) *offer[T]) (got T, posted *offer[T]) {
	var mine *offer[T]
	for collisions := 0; ; {
		s := &x.arena[i]
		if got, ok := s.answer(v); ok {
			return got, nil
		}
		if mine == nil {
			mine = makeOffer(v)
		}
		if !s.post(mine) {
			if collisions++; collisions == crowded {
				i, collisions = (i+1)%arenaSlots, 0
			}
			continue
		}
		if i == 0 {
			return got, mine
		}
		mine.watch(outerLooks, lookPauses)
		if got, answered := s.withdraw(mine); answered {
			return got, nil
		}
		i, collisions, mine = 0, 0, nil
	}
}

// reuse is newOffer, but takes the spare offer if there is one.
func (x *Exchanger[T]) reuse(v T) *offer[T] {
	o := x.spare.Swap(nil, vmem.Acquire) // pairs with recycle
	if o == nil {
		return newOffer(v)
	}
	o.state.Store(0, vmem.Relaxed)
	o.item.Set(v)
	return o
}

// recycle returns the answer from an offer that its partner has finished with,
// and makes the offer the spare.
func (x *Exchanger[T]) recycle(o *offer[T]) T {
	var zero T
	answer := o.item.Get()
	o.item.Set(zero)
	x.spare.Store(o, vmem.Release) // hands the offer to its next owner
	return answer
}
