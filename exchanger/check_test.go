package exchanger

import (
	"context"
	"fmt"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

type resource = vmem.Plain[int]

// swapResource is the client of Compass §4.2: it gives up a resource that it has
// written and takes over its partner's.
func swapResource(t *stress.T, id int, exchange func(*resource) (*resource, bool)) {
	mine := new(resource)
	mine.Set(id)
	theirs, ok := exchange(mine)
	if !ok {
		mine.Set(0) // a race, if anyone received it after all
		t.Outcomef("%d alone", id)
		return
	}
	t.Outcomef("%d got %d", id, theirs.Get())
	theirs.Set(0)
}

func blocking[T any](ctx context.Context, x *Exchanger[T]) func(T) (T, bool) {
	return func(v T) (T, bool) {
		got, err := x.Exchange(ctx, v)
		return got, err == nil
	}
}

func TestCompassResourceExchange(t *testing.T) {
	t.Run("Exchange", func(t *testing.T) {
		stress.Run(t, func(t *stress.T) {
			x := New[*resource]()
			t.Go(func() { swapResource(t, 1, blocking(t.Context(), x)) })
			t.Go(func() { swapResource(t, 2, blocking(t.Context(), x)) })
		}, stress.Outcomes("1 got 2", "2 got 1"))
	})
	t.Run("TryExchange", func(t *testing.T) {
		stress.Run(t, func(t *stress.T) {
			x := New[*resource]()
			t.Go(func() { swapResource(t, 1, x.TryExchange) })
			t.Go(func() { swapResource(t, 2, x.TryExchange) })
		}, stress.Outcomes("1 got 2", "2 got 1", "1 alone", "2 alone"))
	})
}

// pairUp has thread i offer i+1, and records what each got, or 0 for a failure.
func pairUp(t *stress.T, exchanges ...func(int) (int, bool)) {
	got := make([]int, len(exchanges))
	for i, exchange := range exchanges {
		t.Go(func() { got[i], _ = exchange(i + 1) })
	}
	t.Wait()
	t.Outcomef("%v", got)
}

func TestThreeTriesMakeAtMostOnePair(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		pairUp(t, x.TryExchange, x.TryExchange, x.TryExchange)
	}, stress.Outcomes("[0 0 0]", "[2 1 0]", "[3 0 1]", "[0 3 2]"))
}

func TestCancelledExchangeIsAllOrNothing(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		pairUp(t, blocking(ctx, x), x.TryExchange)
	}, stress.Outcomes("[0 0]", "[2 1]"))
}

// A permit or a value left in a reused offer would spoil the second exchange.
func TestExchangeAfterACancelledOne(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		t.Go(func() {
			if _, err := x.Exchange(ctx, 1); err != nil {
				x.Exchange(t.Context(), 2)
			}
		})
		got, _ := x.Exchange(t.Context(), 3)
		t.Outcomef("%d", got)
	}, stress.Outcomes("1", "2"))
}

func TestTwoPartnersExchangeTwice(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		for _, sign := range []int{1, -1} {
			t.Go(func() {
				for round := 1; round <= 2; round++ {
					if got, err := x.Exchange(t.Context(), sign*round); got != -sign*round {
						t.Errorf("round %d gave %d, %v", round, got, err)
					}
				}
			})
		}
	})
}

// Two callers that a crowd has driven to the last slot must find each other,
// there or back at the first.
func TestCallersMeetInTheArena(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		var returned [2]bool
		fromOutside := func(v int) (int, bool) {
			got, mine := x.enter(v, arenaSlots-1, newOffer)
			if returned[v-1] = mine != nil; mine == nil {
				return got, true
			}
			got, _ = x.await(t.Context(), mine)
			return got, true
		}
		pairUp(t, fromOutside, fromOutside)
		t.Reach(fmt.Sprint("went back: ", returned[0] || returned[1]))
	}, stress.Outcomes("[2 1]"), stress.MustReach("went back: true", "went back: false"))
}

func TestFourCallersMakeTwoPairs(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		x.enter(4, 0, newOffer)
		exchange := blocking(t.Context(), x)
		pairUp(t, exchange, exchange, exchange)
	}, stress.Outcomes("[4 3 2]", "[3 4 1]", "[2 1 4]"))
}

func TestTryExchangeFindsAWaitingPartner(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		x.enter(3, 0, newOffer)
		pairUp(t, x.TryExchange, x.TryExchange)
	}, stress.Outcomes("[3 0]", "[0 3]"))
}

func TestWeakenedPostPublishesNothing(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		t.Go(func() { x.TryExchange(1) })
		x.arena[0].waiting.CompareAndSwap(nil, newOffer(2), vmem.Relaxed, vmem.Relaxed)
	}, stress.ExpectFault(stress.Race))
}

// The owner looks for an answer and then says that it sleeps, in two steps.
func TestSeededSleeperLosesAWakeUp(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("on hardware the fault is a hang")
	}
	stress.Run(t, func(t *stress.T) {
		x := New[int]()
		_, mine := x.enter(1, 0, newOffer)
		t.Go(func() { x.TryExchange(2) })
		if mine.state.Load(vmem.SeqCst) == 0 {
			w := x.waiters.Get()
			mine.owner.Set(w)
			mine.state.Add(asleep, vmem.SeqCst)
			w.Park(t.Context())
		}
	}, stress.ExpectFault(stress.Deadlock))
}
