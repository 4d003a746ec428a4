package lock

import (
	"sync"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// count has each party add to a plain counter, times times. A lapse in mutual
// exclusion, or in the edge from Unlock to Lock, is then a data race.
func count(t *stress.T, times int, parties ...sync.Locker) {
	var counter vmem.Plain[int]
	for _, l := range parties {
		t.Go(func() {
			for range times {
				l.Lock()
				counter.Set(counter.Get() + 1)
				l.Unlock()
			}
		})
	}
	t.Wait()
	if got, want := counter.Get(), times*len(parties); got != want {
		t.Errorf("counted %d, want %d", got, want)
	}
}

func TestTwoPartiesLockTwice(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		stress.Run(t, func(t *stress.T) {
			a, b := newLock()
			count(t, 2, a, b)
		})
	})
}

func TestThreeThreadsLock(t *testing.T) {
	times := 1
	if stress.Deep() {
		times = 2
	}
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		stress.Run(t, func(t *stress.T) {
			l := newLock()
			count(t, times, l, l, l)
		})
	})
}

// Dalvandi and Dongol, Fig. 7: relaxed accesses under a lock are seen together.
func TestRefinementLockClient(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		stress.Run(t, func(t *stress.T) {
			writer, reader := newLock()
			var d1, d2 vmem.Uint32
			t.Go(func() {
				writer.Lock()
				d1.Store(5, vmem.Relaxed)
				d2.Store(5, vmem.Relaxed)
				writer.Unlock()
			})
			t.Go(func() {
				reader.Lock()
				r1, r2 := d1.Load(vmem.Relaxed), d2.Load(vmem.Relaxed)
				reader.Unlock()
				t.Outcomef("%d %d", r1, r2)
			})
		}, stress.Outcomes("0 0", "5 5"))
	})
}

func TestOneOfTwoTryLocksSucceeds(t *testing.T) {
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		stress.Run(t, func(t *stress.T) {
			l := newLock()
			var entries vmem.Plain[int]
			for range 2 {
				t.Go(func() {
					if l.TryLock() {
						entries.Set(entries.Get() + 1)
						l.Unlock()
					}
				})
			}
			t.Wait()
			t.Outcomef("%d in, free=%t", entries.Get(), l.TryLock())
		}, stress.Outcomes("1 in, free=true", "2 in, free=true"))
	})
}

type polling struct{ tryLocker }

func (l polling) Lock() {
	var b vmem.Backoff
	for b.Reset(); !l.TryLock(); b.Spin() {
	}
}

func TestTryLockExcludesLock(t *testing.T) {
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		stress.Run(t, func(t *stress.T) {
			l := newLock()
			count(t, 2, l, polling{l})
		})
	})
}

func TestTicketServesInOrder(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var l Ticket
		var served vmem.Plain[string]
		l.Lock()
		arrive := func(name string, tickets uint64) {
			t.Go(func() {
				l.Lock()
				served.Set(served.Get() + name)
				l.Unlock()
			})
			var b vmem.Backoff
			for b.Reset(); l.next.Load(vmem.Relaxed) != tickets; b.Spin() {
			}
		}
		arrive("a", 2)
		arrive("b", 3)
		arrive("c", 4)
		l.Unlock()
		t.Wait()
		t.Outcome(served.Get())
	}, stress.Outcomes("abc"))
}

type pair [2]uint64

func TestSeqValueIsNeverTorn(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		c := NewSeqValue(pair{1, 1})
		t.Go(func() { c.Store(pair{2, 2}) })
		t.Go(func() { c.Update(func(p pair) pair { return pair{p[0] * 10, p[1] * 10} }) })
		t.Go(func() { t.Outcomef("%d", c.Load()) })
	}, stress.Outcomes("[1 1]", "[2 2]", "[10 10]", "[20 20]"))
}

func TestSeqValuePublishes(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		ready := NewSeqValue(false)
		var message vmem.Plain[string]
		t.Go(func() {
			message.Set("hello")
			ready.Store(true)
		})
		if ready.Load() {
			t.Outcome(message.Get())
		}
	}, stress.Outcomes("hello"))
}
