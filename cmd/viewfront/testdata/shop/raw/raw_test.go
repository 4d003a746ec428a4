// Each line that must be refused says for which test.
package raw

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/shop/helper"
	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestGoStatement(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		go func() {}() // raw: TestGoStatement
	})
}

func TestChannelInThread(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		c := make(chan int, 1)
		t.Go(func() {
			select { // raw: TestChannelInThread
			case c <- 1:
			default:
			}
		})
	})
}

func TestWaitGroupForThreads(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var wg sync.WaitGroup
		wg.Add(1)
		t.Go(wg.Done) // raw: TestWaitGroupForThreads
		wg.Wait()
	})
}

func TestBodyBlocksBesideThread(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		never := make(chan int)
		t.Go(func() { vmem.Fence(vmem.SeqCst) })
		for range never { // raw: TestBodyBlocksBesideThread
		}
	})
}

func TestAtomicBehindAnInterface(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var c interface{ Increment() } = new(helper.Counter)
		t.Go(c.Increment)
		t.Go(c.Increment)
	})
}

func exclude(t *stress.T, l sync.Locker) {
	for range 2 {
		t.Go(func() {
			l.Lock() // raw: TestMutexAsLocker
			l.Unlock()
		})
	}
}

func TestMutexAsLocker(t *testing.T) {
	stress.Run(t, func(t *stress.T) { exclude(t, new(sync.Mutex)) })
}

func TestEmbeddedMutex(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var account struct{ sync.Mutex }
		t.Go(func() {
			if false {
			} else if account.TryLock() { // raw: TestEmbeddedMutex
			}
		})
	})
}

func TestEmbeddedAtomicAsInterface(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var n interface{ Load() int32 } = &struct{ atomic.Int32 }{}
		t.Go(func() { n.Load() }) // raw: TestEmbeddedAtomicAsInterface
	})
}

func TestForeignContext(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		ctx, cancel := context.WithCancelCause(context.Background())
		t.Go(func() { cancel(nil) })
		t.Go(func() { _ = ctx.Err() }) // raw: TestForeignContext
	})
}

func TestFineContextsMadeInTheBody(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		timed, stop := context.WithTimeout(context.Background(), time.Hour)
		defer stop()
		ctx, cancel := context.WithCancel(timed)
		t.Go(cancel)
		t.Outcome(fmt.Sprint(ctx.Err()))
	}, stress.Outcomes("<nil>", "context canceled", "context deadline exceeded"))
}

func TestFineLocker(t *testing.T) { stress.Run(t, func(t *stress.T) { exclude(t, new(lock.Ticket)) }) }

func TestFineOutsideTheBody(t *testing.T) {
	done := make(chan bool)
	go func() { done <- true }()
	<-done
	new(helper.Counter).Increment()
	stress.Run(t, func(t *stress.T) { t.Go(func() { _ = fmt.Sprint("fmt has a sync.Pool") }) })
}

func TestFineBookkeeping(t *testing.T) {
	var mu sync.Mutex
	var calls atomic.Int64
	stress.Run(t, func(t *stress.T) {
		t.Go(func() { calls.Add(1) })
		t.Wait()
		mu.Lock()
		defer mu.Unlock()
	})
}

func TestFineUnreached(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		if !stress.Simulated() {
			go func() {}()
		}
	})
}

func TestFineExcused(t *testing.T) {
	var once sync.Once
	stress.Run(t, func(t *stress.T) {
		t.Go(func() {
			//viewfront:unchecked no thread learns anything from it
			once.Do(func() {})
		})
	})
}
