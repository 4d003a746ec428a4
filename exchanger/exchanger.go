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
	// Every call starts at the first slot, and only there does it sleep or give
	// up, so two callers cannot miss each other. One that loses a race for a
	// partner moves outwards, where it may meet the other losers.
	arena [arenaSlots]slot[T]
}

const arenaSlots = 8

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
	got, mine := x.enter(v)
	if mine == nil {
		return got, nil
	}
	first := &x.arena[0]
	// Spinning first only loses: the partner woken last time is queued behind
	// this goroutine, and sleeping hands it the processor and a warm cache.
	if err = mine.sleep(ctx); err == nil {
		return first.recycle(mine), nil
	}
	if got, answered := first.withdraw(mine); answered {
		return got, nil
	}
	return got, err
}

// TryExchange is Exchange for a caller that will not sleep. If nobody is
// waiting, it offers v for tens of microseconds, so that two such calls can meet.
// It reports false only if no partner took the offer; nobody has then received v.
func (x *Exchanger[T]) TryExchange(v T) (T, bool) {
	got, mine := x.enter(v)
	if mine == nil {
		return got, true
	}
	if !mine.watch(tryLooks, lookPauses) {
		mine.watch(tryYields, 0)
	}
	return x.arena[0].withdraw(mine)
}

// enter either makes an exchange, or returns an offer of v that it has posted at
// the first slot.
func (x *Exchanger[T]) enter(v T) (got T, posted *offer[T]) {
	for i := 0; ; {
		s := &x.arena[i]
		if theirs := s.waiting.Load(vmem.Relaxed); theirs != nil {
			if got, ok := s.answer(theirs, v); ok {
				return got, nil
			}
			i = (i + 1) % arenaSlots
			continue
		}
		mine := s.post(v)
		if mine == nil {
			continue // a partner has just arrived
		}
		if i == 0 {
			return got, mine
		}
		mine.watch(outerLooks, lookPauses)
		if got, answered := s.withdraw(mine); answered {
			return got, nil
		}
		i = 0
	}
}
