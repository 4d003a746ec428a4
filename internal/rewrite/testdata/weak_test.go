package app

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func publish(t *testing.T, store, load vmem.Order) {
	var data, flag vmem.Uint32
	go func() {
		data.Store(1, vmem.Relaxed)
		flag.Store(1, store)
	}()
	if flag.Load(load) == 1 && data.Load(vmem.Relaxed) == 0 {
		t.Error("stale data")
	}
}

func TestRelaxed_assertion(t *testing.T) { publish(t, vmem.Relaxed, vmem.Relaxed) }
func TestReleaseAcquire(t *testing.T)    { publish(t, vmem.Release, vmem.Acquire) }

func TestRelaxedPublication_race(t *testing.T) {
	var p vmem.Pointer[struct{ n int }]
	go func() { p.Store(&struct{ n int }{1}, vmem.Relaxed) }()
	if seen := p.Load(vmem.Relaxed); seen != nil {
		_ = seen.n
	}
}

func TestAtomicsStaySequential(t *testing.T) {
	var x, y atomic.Bool
	other := make(chan bool)
	go func() { x.Store(true); other <- y.Load() }()
	y.Store(true)
	if mine := x.Load(); !<-other && !mine {
		t.Error("both loads were stale")
	}
}

func TestLockGuardsOrdinaryMemory(t *testing.T) {
	var l lock.Ticket
	var wg sync.WaitGroup
	n := 0
	for range 2 {
		wg.Go(func() { l.Lock(); n++; l.Unlock() })
	}
	if wg.Wait(); n != 2 {
		t.Error(n)
	}
}

func TestQueueWithTimeout(t *testing.T) {
	q := queue.NewRing[int](2)
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	go q.Enqueue(ctx, 7)
	v, _ := q.Dequeue(ctx)
	if _, err := q.Dequeue(ctx); v != 7 || !errors.Is(err, context.DeadlineExceeded) {
		t.Error(v, err)
	}
}

func TestStress_refused(t *testing.T) { stress.Run(t, func(*stress.T) {}) }
