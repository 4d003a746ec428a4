// Package long holds tests that are too long for a graph. What matters in each comes late.
package long

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func together(n int, f func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

func work() {
	var n atomic.Int64
	together(2, func(int) {
		for range 30_000 {
			n.Add(1)
		}
	})
}

func TestCrowdOfSleepers_sampled(t *testing.T) {
	var mu sync.Mutex
	n := 0
	together(5000, func(int) {
		start := time.Now()
		if time.Sleep(time.Millisecond); time.Since(start) < time.Millisecond {
			t.Error("the sleep was short")
		}
		mu.Lock()
		defer mu.Unlock()
		n++
	})
	if n != 5000 {
		t.Error(n)
	}
}

func TestEveryPrimitiveOrders_sampled(t *testing.T) {
	work()
	var (
		rw                   sync.RWMutex
		once                 sync.Once
		lock                 atomic.Int32
		pool                 sync.Pool
		guarded, first, spun int
		cond                 = sync.NewCond(new(sync.Mutex))
		arrived              int
		baton                = make(chan *int, 1)
	)
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	baton <- new(int)
	together(300, func(i int) {
		once.Do(func() { first = 1 })
		rw.Lock()
		guarded += first
		rw.Unlock()
		rw.RLock()
		_ = guarded
		rw.RUnlock()
		for !lock.CompareAndSwap(0, 1) {
			runtime.Gosched()
		}
		spun++
		lock.Store(0)
		if p, ok := pool.Get().(*int); ok {
			*p++
		}
		pool.Put(&i)
		select {
		case p := <-baton:
			*p++
			baton <- p
		case <-ctx.Done():
			t.Error("the baton was lost")
		}
		cond.L.Lock()
		defer cond.L.Unlock()
		for arrived++; arrived < 300; {
			cond.Wait()
		}
		cond.Broadcast()
	})
	if got := guarded + spun + *<-baton; got != 900 {
		t.Error(got)
	}
}

func TestWatchdog_sampled(t *testing.T) {
	work()
	done := make(chan struct{})
	go func() {
		work()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(100 * time.Millisecond):
		t.Error("too slow")
	}
}

func TestBusyUntilATimer_sampled(t *testing.T) {
	work()
	var stop atomic.Bool
	time.AfterFunc(time.Second, func() { stop.Store(true) })
	together(2, func(int) {
		for n := 0; !stop.Load(); n++ {
		}
	})
}

func TestBubble_sampled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		go time.Sleep(time.Second)
		work()
		if time.Sleep(time.Minute); time.Since(start) != time.Minute {
			t.Error(time.Since(start))
		}
	})
}

func TestBusyAfterTheEnd_sampled(t *testing.T) {
	work()
	var mu sync.Mutex
	var n atomic.Int64
	for range 3 {
		go func() {
			for {
				mu.Lock()
				n.Add(1)
				mu.Unlock()
			}
		}()
	}
}

func TestOutOfTime(t *testing.T) {
	for {
		work()
	}
}

var sum int

func TestOutOfTimeWithoutSteps(t *testing.T) {
	var n atomic.Int64
	for range 2000 {
		n.Add(1)
	}
	for {
		sum++
	}
}

func TestFarApart_race(t *testing.T) {
	work()
	x := 0
	together(2, func(i int) {
		if i == 0 {
			work()
		}
		x++
	})
}

func TestUnderReadLock_race(t *testing.T) {
	work()
	var rw sync.RWMutex
	x := 0
	together(1000, func(int) {
		rw.RLock()
		defer rw.RUnlock()
		x++
	})
}

func TestLostUpdate_assertion(t *testing.T) {
	work()
	var n atomic.Int64
	together(2, func(int) {
		for range 20_000 {
			n.Store(n.Load() + 1)
		}
	})
	if n.Load() != 40_000 {
		t.Error("an update was lost")
	}
}

func TestBesideATicker_assertion(t *testing.T) {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	work()
	t.Error("this is no fault of the ticker's")
}

func TestBesideATicker_deadlock(t *testing.T) {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	work()
	<-make(chan int)
}

func TestWaiterComesLast_deadlock(t *testing.T) {
	work()
	for range 12 {
		cond := sync.NewCond(new(sync.Mutex))
		together(2, func(i int) {
			if i == 0 {
				cond.L.Lock()
				cond.Wait()
				return
			}
			for range 20_000 {
				cond.Signal()
			}
		})
	}
}

func TestNobodyReceives_leak(t *testing.T) {
	work()
	go func() { make(chan int) <- 1 }()
}

func TestWorkerNeedsManyTicks_sampled(t *testing.T) {
	var ticks atomic.Int64
	done := make(chan int)
	go func() {
		for ticks.Add(1) < 20_000 {
			time.Sleep(time.Millisecond)
		}
		close(done)
	}()
	<-done
}

func TestOnlyTicksAreCounted_deadlock(t *testing.T) {
	var ticks atomic.Int64
	go func() {
		for range time.Tick(time.Millisecond) {
			ticks.Add(1)
		}
	}()
	<-make(chan int)
}

// Only the time is long here.
func TestReapedLongAfterTheEnd(t *testing.T) {
	tasks := make(chan int)
	var beats atomic.Int64
	go func() {
		for range tasks {
		}
	}()
	go func() {
		for range time.Tick(time.Second) {
			if beats.Add(1) == 300 {
				close(tasks)
			}
		}
	}()
	if rand.IntN(2) == 0 {
		time.Sleep(time.Hour / 10)
	}
}
