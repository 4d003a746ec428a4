package lock

import (
	"runtime"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/internal/structtest"
)

func contend(t *testing.T, goroutines, items int, party func(id int) sync.Locker) {
	counter := 0
	structtest.Together(goroutines, func(id int) {
		l := party(id)
		for i := range items / goroutines {
			l.Lock()
			seen := counter
			if i%256 == 0 {
				runtime.Gosched() // waiters must let a descheduled holder run
			}
			counter = seen + 1
			l.Unlock()
		}
	})
	if counter != items {
		t.Errorf("counted %d, want %d", counter, items)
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
