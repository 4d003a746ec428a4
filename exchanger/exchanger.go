// Package exchanger provides a meeting point at which goroutines pair up and
// swap values.
package exchanger

import (
	"context"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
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
	detached  bool      // New made it outside any bubble of package testing/synctest
	metLately vmem.Bool // a partner took the offer of the latest TryExchange
	_         pad.Line
	spare     vmem.Pointer[offer[T]] // saves Exchange an allocation
	waiters   wait.Spares[struct{}]
	rally     wait.Rally
	_         pad.Line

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
	lookPauses = 2
	outerLooks = 8   // at an outer slot, before it goes back to the first
	tryLooks   = 384 // in TryExchange: about 20 µs
)

// New returns an exchanger at which nobody waits. It behaves in and out of the bubbles
// of package testing/synctest as a channel made by the same goroutine would.
func New[T any]() *Exchanger[T] { return &Exchanger[T]{detached: !wait.InBubble()} }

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
	return x.await(ctx, mine)
}

// await sleeps until an offer at the first slot is answered or ctx ends.
func (x *Exchanger[T]) await(ctx context.Context, mine *offer[T]) (got T, err error) {
	if x.rally.Due(1, 0) {
		x.rally.Until(0, func() bool { return mine.state.Load(vmem.Relaxed) != 0 })
	}
	if mine.state.Load(vmem.Acquire) != 0 { // pairs with answer
		return x.recycle(mine), nil
	}
	var w *wait.Waiter[struct{}]
	if x.detached || !wait.InBubble() {
		w = x.waiters.Get()
	} else {
		w = wait.NewWaiter[struct{}](true) // durably blocked
	}
	defer x.waiters.Put(w)
	mine.owner.Set(w)
	// The flag shares a word with the answer, so that no wake-up is lost.
	if mine.state.Add(asleep, vmem.AcqRel)&answered == 0 { // publishes owner; pairs with answer
		if err := w.Park(ctx); err != nil {
			if _, answered := x.arena[0].withdraw(mine); !answered {
				return got, err
			}
			w.Park(context.Background()) // the partner's wake-up is on its way
		}
	}
	return x.recycle(mine), nil
}

// TryExchange is Exchange for a caller that will not sleep. If nobody is
// waiting, it offers v for tens of microseconds, so that two such calls can meet.
// It reports false only if no partner took the offer; nobody has then received v.
//
// With GOMAXPROCS=1 no partner can run meanwhile. So there, if a partner took the
// previous offer, it also yields the processor once.
func (x *Exchanger[T]) TryExchange(v T) (T, bool) {
	got, mine := x.enter(v, 0, newOffer)
	if mine == nil {
		return got, true
	}
	answered := mine.watch(tryLooks, lookPauses)
	// Beside goroutines that compute, a yield costs a time slice.
	if wait.Native && answered != x.metLately.Load(vmem.Relaxed) {
		x.metLately.Store(answered || !vmem.CanSpin() && mine.watch(1, 0), vmem.Relaxed)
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
