//go:build vmem

package stress_test

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestCollectOutcomesCountsEveryOrderOfTwins(t *testing.T) {
	var got int64
	stress.Run(t, func(t *stress.T) {
		var n vmem.Uint32
		for range 4 {
			t.Go(func() { n.Add(1, vmem.Relaxed) })
		}
		t.Outcome("done")
	}, stress.CollectOutcomes(func(_ string, counts map[string]int64) { got = counts["done"] }))
	if got != 24 {
		t.Errorf("%d executions, want 24", got)
	}
}

// Each of these faults needs the second thread to get there first.
func TestThreadsThatOnlyLookAlike(t *testing.T) {
	t.Run("a captured value", func(t *testing.T) {
		stress.Run(t, func(t *stress.T) {
			var n vmem.Uint32
			for i := range 2 {
				t.Go(func() {
					if n.Add(1, vmem.Relaxed) == 1 && i == 1 {
						t.Error("the second came first")
					}
				})
			}
		}, stress.ExpectFault(stress.Assertion))
	})
	t.Run("a plain write between their starts", func(t *testing.T) {
		stress.Run(t, func(t *stress.T) {
			var n vmem.Uint32
			var data vmem.Plain[int]
			loserReads := func() {
				if n.Add(1, vmem.Relaxed) == 2 {
					data.Get()
				}
			}
			t.Go(loserReads)
			data.Set(1)
			t.Go(loserReads)
		}, stress.ExpectFault(stress.Race))
	})
	t.Run("a store between their starts", func(t *testing.T) {
		stress.Run(t, func(t *stress.T) {
			var n, flag vmem.Uint32
			loserReads := func() {
				if n.Add(1, vmem.Relaxed) == 2 && flag.Load(vmem.Relaxed) == 0 {
					t.Error("the loser missed the flag")
				}
			}
			t.Go(loserReads)
			flag.Store(1, vmem.Relaxed)
			t.Go(loserReads)
		}, stress.ExpectFault(stress.Assertion))
	})
}

func TestTwinsKeepEveryOutcome(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var n vmem.Uint32
		for range 3 {
			t.Go(func() { n.Store(n.Load(vmem.Relaxed)+1, vmem.Relaxed) })
		}
		t.Wait()
		t.Outcomef("%d", n.Load(vmem.Relaxed))
	}, stress.Outcomes("1", "2", "3"))
}

type ticketLock struct{ next, serving vmem.Uint32 }

func (l *ticketLock) Lock() {
	ticket := l.next.Add(1, vmem.Relaxed) - 1
	var b vmem.Backoff
	for b.Reset(); l.serving.Load(vmem.Acquire) != ticket; b.Spin() {
	}
}

func (l *ticketLock) Unlock() { l.serving.Add(1, vmem.Release) }

// This is the example of docs/scale.md.
func TestSevenTwinsTakeALock(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		l := new(ticketLock)
		var total vmem.Plain[int]
		for range 7 {
			t.Go(func() { l.Lock(); total.Set(total.Get() + 1); l.Unlock() })
		}
	})
}

// Each further round that a waiter took before it blocked would multiply the search.
func TestAWaiterBlocksInItsFirstRound(t *testing.T) {
	var got int64
	stress.Run(t, func(t *stress.T) {
		l := new(ticketLock)
		for range 3 {
			t.Go(func() { l.Lock(); defer l.Unlock() })
		}
		t.Outcome("done")
	}, stress.CollectOutcomes(func(_ string, counts map[string]int64) { got = counts["done"] }))
	if got != 6 {
		t.Errorf("%d executions, want one for each of the 6 orders", got)
	}
}

// The waiter's fruitless round reads data after a stale load. Only the thread that
// runs after both makes that a race.
func TestAFruitlessRoundCanRace(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var flag vmem.Uint32
		var data vmem.Plain[int]
		t.Go(func() { flag.Store(1, vmem.Relaxed) })
		t.Go(func() {
			var b vmem.Backoff
			for b.Reset(); flag.Load(vmem.Relaxed) == 0; b.Spin() {
				data.Get()
			}
		})
		t.Go(func() { data.Set(1) })
	}, stress.ExpectFault(stress.Race))
}
