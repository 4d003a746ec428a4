package lock

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/internal/wait"
)

// Requests with short deadlines move money between accounts, while an auditor adds up.
func TestBankWithDeadlinesUnderLoad(t *testing.T) {
	type account struct {
		Mutex
		balance int
	}
	structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
		var books RW // transfers share it, and an audit has it alone
		var accounts [3]account
		transfer := func(ctx context.Context, from, to *account) {
			r, err := books.RLockContext(ctx)
			if err != nil {
				return
			}
			defer books.RUnlock(r)
			for _, a := range []*account{from, to} {
				if a.LockContext(ctx) != nil {
					return
				}
				defer a.Unlock()
			}
			from.balance--
			runtime.Gosched()
			to.balance++
		}
		audit := func() {
			defer books.Unlock()
			if sum := accounts[0].balance + accounts[1].balance + accounts[2].balance; sum != 0 {
				t.Errorf("the books are out by %d", sum)
			}
		}
		enough := structtest.Enough()
		structtest.Together(goroutines, func(id int) {
			random := rand.New(rand.NewPCG(1, uint64(id)))
			for i := 0; i < items/goroutines && !enough(); i++ {
				ctx, cancel := context.WithTimeout(t.Context(), time.Microsecond<<random.IntN(12))
				if from := random.IntN(2); i%8 != 0 {
					transfer(ctx, &accounts[from], &accounts[from+1])
				} else if books.LockContext(ctx) == nil {
					audit()
				}
				cancel()
			}
		})
		if !books.TryLock() || !accounts[0].TryLock() || !accounts[1].TryLock() || !accounts[2].TryLock() {
			t.Fatal("a call that gave up left a lock held")
		}
		audit()
	})
}

func TestCacheUnderLoad(t *testing.T) {
	structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
		var rw RW
		cache := map[int]int{}
		structtest.Together(goroutines, func(int) {
			for i := range items / goroutines {
				if i%16 == 0 {
					rw.Lock()
					cache[0]++
					cache[1]++
					rw.Unlock()
					continue
				}
				r := rw.RLock()
				if cache[0] != cache[1] {
					t.Errorf("read %v during a write", cache)
				}
				rw.RUnlock(r)
			}
		})
		if want := goroutines * ((items/goroutines + 15) / 16); cache[0] != want {
			t.Errorf("counted %d writes, want %d", cache[0], want)
		}
	})
}

// Hogs hold the lock nearly all the time. If a guest could starve, this would not end.
func TestHogsStarveNobody(t *testing.T) {
	var m Mutex
	var rw RW
	locking := func(l sync.Locker) func(func()) { return func(f func()) { l.Lock(); f(); l.Unlock() } }
	reading := func(f func()) { r := rw.RLock(); f(); rw.RUnlock(r) }
	for name, c := range map[string]struct{ hog, guest func(func()) }{
		"Mutex":                {locking(&m), locking(&m)},
		"writer among readers": {reading, locking(&rw)},
		"reader among writers": {locking(&rw), reading},
	} {
		t.Run(name, func(t *testing.T) {
			var served atomic.Bool
			structtest.Together(5, func(id int) {
				for id > 0 && !served.Load() {
					c.hog(func() { time.Sleep(50 * time.Microsecond) })
				}
				for range 5 {
					c.guest(func() {})
					time.Sleep(100 * time.Microsecond)
				}
				served.Store(true)
			})
		})
	}
}

// awaitParked returns once a goroutine is blocked on a channel within a lock's method.
func awaitParked(t *testing.T) {
	dump := make([]byte, 1<<20)
	for range 10_000 {
		for stack := range strings.SplitSeq(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
			if strings.Contains(stack, "viewfront/lock.(*") && (strings.Contains(stack, "[chan receive") || strings.Contains(stack, "[select")) {
				return
			}
		}
		time.Sleep(time.Millisecond)
	}
	t.Error("the waiter never parked")
}

func TestWaiterParksBehindAHolderThatBlocks(t *testing.T) {
	if !wait.Native {
		t.Skip("under the tag vmem most waiters poll")
	}
	behind := func(t *testing.T, holder sync.Locker, waiter func()) {
		var waiting sync.WaitGroup
		holder.Lock()
		waiting.Go(waiter)
		awaitParked(t)
		holder.Unlock()
		waiting.Wait()
	}
	eachLock(t, func(t *testing.T, newLock newPair) {
		a, b := newLock()
		behind(t, a, func() { b.Lock(); defer b.Unlock() })
	})
	var seq Seq
	behind(t, &seq, func() { seq.BeginRead() })
	var rw RW
	behind(t, &rw, func() { rw.RUnlock(rw.RLock()) })
}

func TestEndedContextTakesNoLock(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	eachContextLock(t, func(t *testing.T, newLock func() contextLocker) {
		l := newLock()
		if err := l.LockContext(ended); !errors.Is(err, context.Canceled) || !l.TryLock() {
			t.Errorf("LockContext gave %v, or took the lock", err)
		}
	})
	var rw RW
	if _, err := rw.RLockContext(ended); !errors.Is(err, context.Canceled) || !rw.TryLock() {
		t.Errorf("RLockContext gave %v, or took the lock", err)
	}
}

func TestDeadlinesComeInABubble(t *testing.T) {
	timesOut := func(t *testing.T, take func(context.Context) error) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		if err := take(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
	}
	if !wait.Native {
		t.Skip("under the tag vmem a writer polls for readers")
	}
	synctest.Test(t, func(t *testing.T) {
		var m Mutex
		var rw RW
		m.Lock()
		timesOut(t, m.LockContext)
		r := rw.RLock()
		timesOut(t, rw.LockContext)
		rw.RUnlock(r)
		rw.Lock()
		timesOut(t, rw.LockContext)
		timesOut(t, func(ctx context.Context) error { _, err := rw.RLockContext(ctx); return err })
	})
}

func TestHolderMaySleepInABubbleAndTheLockOutliveIt(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		a, b := newLock()
		handOver := func(*testing.T) {
			a.Lock()
			structtest.Together(2, func(id int) {
				if id == 0 {
					time.Sleep(time.Millisecond)
					a.Unlock()
				} else {
					b.Lock()
					defer b.Unlock()
				}
			})
		}
		synctest.Test(t, handOver)
		handOver(t)
		synctest.Test(t, handOver)
	})
}

func TestRWMisuseIsNamed(t *testing.T) {
	var rw RW
	structtest.Panics(t, "RUnlock of unlocked RW", func() { rw.RUnlock(Reader{}) })
	r := rw.RLock()
	structtest.Panics(t, "unlock of unlocked RW", rw.Unlock)
	rw.RUnlock(r)
	structtest.Panics(t, "RUnlock of unlocked RW", func() { rw.RUnlock(r) })
	if !rw.TryLock() {
		t.Error("the panics left the lock held")
	}
}

func TestRWReadersAllocateNothing(t *testing.T) {
	var rw RW
	structtest.AllocatesNothing(t, func() { rw.RUnlock(rw.RLock()) })
}
