package lock

import (
	"runtime"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/internal/structtest"
)

// contend has goroutines add to a plain counter. A quick run may stop early: on
// an overloaded machine a fair lock takes a time slice for each hand-over.
func contend(t *testing.T, goroutines, items int, party func(id int) sync.Locker) {
	counter, done := 0, make([]int, goroutines)
	enough := structtest.Enough()
	structtest.Together(goroutines, func(id int) {
		l, added := party(id), 0
		for ; added < items/goroutines && (added == 0 || !enough()); added++ {
			l.Lock()
			seen := counter
			if added%256 == 0 {
				runtime.Gosched() // waiters must let a descheduled holder run
			}
			counter = seen + 1
			l.Unlock()
		}
		done[id] = added
	})
	for _, added := range done {
		counter -= added
	}
	if counter != 0 {
		t.Errorf("%d additions were lost", -counter)
	}
}

func TestSharedLocksUnderLoad(t *testing.T) {
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
			l := newLock()
			contend(t, goroutines, items, func(int) sync.Locker { return l })
		})
	})
}

func TestTwoPartiesUnderLoad(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		a, b := newLock()
		party := func(id int) sync.Locker { return []sync.Locker{a, b}[id] }
		contend(t, 2, structtest.Items(), party)
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		contend(t, 2, structtest.FewItems(), party)
	})
}

func TestSeqValueUnderLoad(t *testing.T) {
	structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
		c := NewSeqValue([5]int32{})
		structtest.Together(goroutines, func(int) {
			var newest int32
			for range items / goroutines {
				c.Update(func(v [5]int32) [5]int32 { n := v[4] + 1; return [5]int32{n, n, n, n, n} })
				v := c.Load()
				if n := v[0]; n <= newest || v != [5]int32{n, n, n, n, n} {
					t.Errorf("loaded %v after %d", v, newest)
					return
				}
				newest = v[0]
			}
		})
		if got := c.Load()[0]; int(got) != items {
			t.Errorf("counted %d, want %d", got, items)
		}
	})
}
