package queue_test

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/queue"
)

func isReady(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func writable[T any](q blocking[T]) <-chan struct{} {
	return q.(interface{ Writable() <-chan struct{} }).Writable()
}

func TestReadableFollowsTheQueue(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		q := wrapping[int](k, 4)
		for n := 1; n <= 4; n++ {
			early := q.Readable()
			if isReady(early) {
				t.Fatal("an empty queue is readable")
			}
			q.EnqueueBatch(t.Context(), make([]int, n))
			for range n {
				if !isReady(early) || !isReady(q.Readable()) {
					t.Fatalf("a queue of %d items is not readable", q.Len())
				}
				q.TryDequeue()
			}
		}
		early := q.Readable()
		if q.Close(); !isReady(early) || !isReady(q.Readable()) {
			t.Error("a closed queue is not readable")
		}
	})
}

func TestWritableFollowsTheQueue(t *testing.T) {
	forKinds(t, boundedKinds, func(t *testing.T, k kind) {
		q := wrapping[int](k, 4)
		q.EnqueueBatch(t.Context(), make([]int, 4))
		for n := 1; n <= 4; n++ {
			early := writable(q)
			if isReady(early) {
				t.Fatal("a full queue is writable")
			}
			q.DequeueBatch(t.Context(), make([]int, n))
			for range n {
				if !isReady(early) || !isReady(writable(q)) {
					t.Fatalf("a queue of %d items is not writable", q.Len())
				}
				q.TryEnqueue(0)
			}
		}
		early := writable(q)
		if q.Close(); !isReady(early) || !isReady(writable(q)) {
			t.Error("a closed queue is not writable")
		}
	})
}

// One select is told of the item and takes another case. The other must still get it.
func TestAbandonedSelectSwallowsNoWakeUp(t *testing.T) {
	forKinds(t, sharedKinds, func(t *testing.T, k kind) {
		synctest.Test(t, func(t *testing.T) {
			q := public[int](k, 1)
			go func() { <-q.Readable() }()
			synctest.Wait()
			time.AfterFunc(time.Hour, func() { q.TryEnqueue(7) })
			<-q.Readable()
			if v, _ := q.TryDequeue(); v != 7 {
				t.Errorf("got %d, want 7", v)
			}
		})
	})
}

func TestAbandonedSelectsLeaveNothing(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		q := public[int](k, 1)
		structtest.AllocatesNothing(t, func() { q.Readable() })
	})
}

func TestSelectsUnderLoad(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		for _, procs := range []int{0, 1} {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(procs))
			consumers, each := 3, structtest.FewItems()
			if k == spsc {
				consumers = 1
			}
			qs := [2]blocking[structtest.Parcel]{public[structtest.Parcel](k, 1), public[structtest.Parcel](k, 5)}
			ledger := structtest.NewLedger(t, len(qs), each)
			var all sync.WaitGroup
			for id, q := range qs {
				all.Go(func() {
					defer q.Close()
					for i := range each {
						for !q.TryEnqueue(structtest.NewParcel(id, i)) {
							<-writable(q)
						}
					}
				})
			}
			for range consumers {
				all.Go(func() { selectAll(qs, ledger.Receive) })
			}
			all.Wait()
		}
	})
}

// selectAll takes items from both queues until they are closed and empty.
func selectAll[T any](qs [2]blocking[T], use func(T)) {
	for qs[0] != nil || qs[1] != nil {
		var ready [2]<-chan struct{}
		for i, q := range qs {
			if q != nil {
				ready[i] = q.Readable()
			}
		}
		i := 0
		select {
		case <-ready[0]:
		case <-ready[1]:
			i = 1
		}
		wasClosed := qs[i].Closed()
		if v, ok := qs[i].TryDequeue(); ok {
			use(v)
		} else if wasClosed {
			qs[i] = nil
		}
	}
}

// As with a channel, a queue made outside a bubble is no worse for having been in one.
func TestQueuesOutliveABubble(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		q := public[int](k, 1)
		use := func(t *testing.T) {
			readable := q.Readable()
			go q.EnqueueBatch(t.Context(), []int{1, 2, 3})
			<-readable
			var got []int
			for range 3 {
				v, _ := q.Dequeue(t.Context())
				got = append(got, v)
			}
			if !slices.Equal(got, []int{1, 2, 3}) {
				t.Errorf("got %v", got)
			}
			q.Readable()
		}
		synctest.Test(t, use)
		synctest.Test(t, use)
		use(t)
	})
}

func TestZeroQueuesCannotBeWaitedFor(t *testing.T) {
	for _, q := range []blocking[int]{new(queue.Ring[int]), new(queue.SPSC[int]), new(queue.Unbounded[int])} {
		structtest.Panics(t, "zero value", func() { q.Readable() })
		structtest.Panics(t, "zero value", func() { q.Dequeue(t.Context()) })
		structtest.Panics(t, "zero value", func() { q.Enqueue(t.Context(), 1) })
	}
}
