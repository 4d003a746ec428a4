// Package mixed uses go statements, channels, sync and sync/atomic in stress bodies, beside vmem.
package mixed

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/shop/helper"
	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestGoStatement(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var data, flag vmem.Uint32
		go func() {
			data.Store(1, vmem.Relaxed)
			flag.Store(1, vmem.Relaxed)
		}()
		t.Outcomef("%d%d", flag.Load(vmem.Relaxed), data.Load(vmem.Relaxed))
	}, stress.Outcomes("00", "01", "10", "11"))
}

func TestRelaxedFlagInAGoroutine(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var flag vmem.Bool
		data := 0
		go func() {
			data = 1
			flag.Store(true, vmem.Relaxed)
		}()
		if flag.Load(vmem.Acquire) {
			t.Outcomef("%d", data)
		}
	})
}

func TestChannelBetweenThreads(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		c := make(chan string)
		t.Go(func() { c <- "a" })
		t.Go(func() { c <- "b" })
		t.Outcome(<-c + <-c)
	}, stress.Outcomes("ab", "ba"))
}

func TestNobodySends(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		t.Go(func() { vmem.Fence(vmem.SeqCst) })
		<-make(chan int)
	})
}

func TestWaitGroupForThreads(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var wg sync.WaitGroup
		var x vmem.Uint32
		wg.Add(1)
		t.Go(func() { x.Store(1, vmem.Relaxed); wg.Done() })
		wg.Wait()
		t.Outcomef("%d", x.Load(vmem.Relaxed))
	}, stress.Outcomes("1"))
}

func TestAtomicBehindAnInterface(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		counter := new(helper.Counter)
		var c interface{ Increment() } = counter
		t.Go(c.Increment)
		t.Go(c.Increment)
		if t.Wait(); counter.Value() != 2 {
			t.Errorf("an update was lost")
		}
	})
}

func TestAtomicsStaySequential(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var x, y atomic.Int32
		other := make(chan int32)
		go func() { x.Store(1); other <- y.Load() }()
		y.Store(1)
		t.Outcomef("%d%d", x.Load(), <-other)
	}, stress.Outcomes("01", "10", "11"))
}

func TestLockers(t *testing.T) {
	for _, l := range []sync.Locker{new(sync.Mutex), new(sync.RWMutex), new(lock.Ticket)} {
		stress.Run(t, func(t *stress.T) {
			order := ""
			for _, name := range []string{"a", "b"} {
				t.Go(func() { l.Lock(); order += name; l.Unlock() })
			}
			t.Wait()
			t.Outcome(order)
		}, stress.Outcomes("ab", "ba"))
	}
}

func TestContexts(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		timed, stop := context.WithTimeout(context.Background(), time.Hour)
		defer stop()
		ctx, cancel := context.WithCancel(timed)
		t.Go(cancel)
		t.Outcome(fmt.Sprint(ctx.Err()))
	}, stress.Outcomes("<nil>", "context canceled", "context deadline exceeded"))
}

func TestQueueBesideAChannel(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q, got := queue.NewRing[int](1), make(chan int)
		go func() {
			v, _ := q.Dequeue(context.Background())
			got <- v
		}()
		q.TryEnqueue(7)
		t.Outcomef("%d", <-got)
	}, stress.Outcomes("7"))
}

func TestLoopWithoutAHint(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var flag vmem.Bool
		t.Go(func() { flag.Store(true, vmem.Relaxed) })
		for !flag.Load(vmem.Relaxed) {
		}
	})
}

func TestRoundsThatRememberInACallee(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var x vmem.Uint32
		var saw [3]bool
		done := func() bool { saw[x.Load(vmem.Relaxed)] = true; return saw[2] }
		t.Go(func() { x.Store(1, vmem.Relaxed); x.Store(2, vmem.Relaxed) })
		var b vmem.Backoff
		for b.Reset(); !done(); b.Spin() {
		}
		t.Outcome(fmt.Sprint(saw[0], saw[1]))
	}, stress.Outcomes("false false", "false true", "true false", "true true"))
}

type cells struct{ a, b vmem.Uint64 }

func TestOverwrittenCells(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		c := new(cells)
		t.Go(func() { c.b.Load(vmem.Acquire) })
		*c = cells{}
	})
}

func TestCopiedCells(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		from, to := make([]cells, 1), make([]cells, 1)
		t.Go(func() { from[0].b.Store(1, vmem.Release) })
		copy(to, from)
	})
}

func TestNativeCodeOutsideTheBody(t *testing.T) {
	done := make(chan bool)
	go func() { done <- true }()
	<-done
	stress.Run(t, func(t *stress.T) { t.Go(func() { _ = fmt.Sprint("fmt has a sync.Pool") }) })
}

func TestOuterVariableIsFresh(t *testing.T) {
	seen := map[int]int{}
	stress.Run(t, func(t *stress.T) {
		seen[t.Choose(3)]++
		t.Outcomef("%d", len(seen))
	}, stress.Outcomes("1"))
}

func TestTally(t *testing.T) {
	seen := map[int]bool{}
	var calls atomic.Int64
	stress.Run(t, func(t *stress.T) {
		seen[t.Choose(3)] = true
		calls.Add(1)
	})
	if len(seen) != 3 || calls.Load() < 3 {
		t.Errorf("saw %v in %d calls", seen, calls.Load())
	}
}
