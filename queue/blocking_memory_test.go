package queue_test

import (
	"context"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"weak"
)

func TestQueuesLetGoOfItems(t *testing.T) {
	type payload [64]byte
	type item struct{ nested [1]*payload }
	paths := []struct {
		name string
		pass func(context.Context, blocking[item], item)
	}{
		{"single", func(ctx context.Context, q blocking[item], v item) {
			q.EnqueueBatch(ctx, []item{v, v})
			q.TryDequeue()
			q.TryDequeue()
		}},
		{"batch", func(ctx context.Context, q blocking[item], v item) {
			q.TryEnqueue(v)
			q.DequeueBatch(ctx, make([]item, 2))
		}},
		{"parked consumer", func(ctx context.Context, q blocking[item], v item) {
			go q.Dequeue(ctx)
			synctest.Wait()
			q.TryEnqueue(v)
		}},
		{"parked producer", func(ctx context.Context, q blocking[item], v item) {
			go q.EnqueueBatch(ctx, []item{v, v, v})
			synctest.Wait()
			for range 3 {
				q.Dequeue(ctx)
			}
		}},
		{"refused", func(ctx context.Context, q blocking[item], v item) {
			q.Close()
			q.TryEnqueue(v)
			q.EnqueueBatch(ctx, []item{v, v})
		}},
	}
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		for _, path := range paths {
			synctest.Test(t, func(t *testing.T) {
				q := public[item](k, 2)
				p := new(payload)
				watched := weak.Make(p)
				path.pass(t.Context(), q, item{[1]*payload{p}})
				synctest.Wait()
				runtime.GC()
				if watched.Value() != nil {
					t.Errorf("%s: the item is still reachable", path.name)
				}
				runtime.KeepAlive(q)
			})
		}
	})
}

func heap() int64 {
	runtime.GC()
	runtime.GC() // a sync.Pool lets go at the second
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestQueuesForgetABurstOfWaiters(t *testing.T) {
	const waiters = 2000
	type item [1024]byte
	forKinds(t, sharedKinds, func(t *testing.T, k kind) {
		q := public[item](k, 1)
		var started, done sync.WaitGroup
		for range waiters {
			started.Add(1)
			done.Go(func() {
				started.Done()
				q.Dequeue(t.Context())
			})
		}
		started.Wait()
		q.Close()
		done.Wait()
		with := heap()
		runtime.KeepAlive(q)
		if held := with - heap(); held > 256<<10 {
			t.Errorf("the queue holds %d bytes", held)
		}
	})
}

func TestUnboundedOfWideItemsStaysSmall(t *testing.T) {
	before := heap()
	q := public[[64 << 10]byte](unbounded, 0)
	for range 100 {
		q.TryEnqueue([64 << 10]byte{})
		q.TryDequeue()
	}
	if held := heap() - before; held > 1<<20 {
		t.Errorf("the queue holds %d bytes", held)
	}
	runtime.KeepAlive(q)
}

func TestUnboundedMemoryFollowsItsLength(t *testing.T) {
	const items = 200_000
	q := public[int64](unbounded, 0)
	before := heap()
	for range items {
		q.TryEnqueue(0)
	}
	full := heap() - before
	for range items {
		q.TryDequeue()
	}
	if drained := heap() - before; full < 8*items || full > 10*items || drained > full/10 {
		t.Errorf("%d bytes for %d items, and %d once drained", full, items, drained)
	}
	runtime.KeepAlive(q)
}

func TestQueuesAllocateLittleInSteadyState(t *testing.T) {
	const items = 4096
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		// At capacity 1 nearly every call parks.
		there, back := public[[8]int](k, 1), public[[8]int](k, 1)
		ctx := t.Context()
		go func() {
			for v := range there.All(ctx) {
				back.Enqueue(ctx, v)
			}
		}()
		allocs := testing.AllocsPerRun(4, func() {
			for range items / 2 {
				there.Enqueue(ctx, [8]int{})
				back.Dequeue(ctx)
			}
		})
		if k == unbounded && allocs >= 0.01*items || k != unbounded && allocs > 0 {
			t.Errorf("%v allocations for %d items", allocs, items)
		}
	})
}
