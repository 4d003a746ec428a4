package queue_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/viewfront/viewfront/queue"
)

func TestQueuesFollowASlice(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		for _, size := range []int{1, 2, 3, 4, 5, 7, 8, 9, 63, 64, 65, 200} {
			capacity := size
			if k == unbounded {
				capacity = math.MaxInt
			}
			followSlice(t, public[int](k, size), capacity, uint64(size))
			followSlice(t, wrapping[int](k, size), capacity, uint64(size))
		}
	})
}

// followSlice makes random calls on q, none of which has to wait.
func followSlice(t *testing.T, q blocking[int], capacity int, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	longestBatch := 4 + random.IntN(150)
	var want []int
	isClosed := false
	for i := range 2000 {
		room := capacity - len(want)
		switch call := random.IntN(5); {
		case i == 1950:
			q.Close()
			isClosed = true
		case call <= 1:
			ok := q.TryEnqueue(i)
			if ok != (room > 0 && !isClosed) {
				t.Fatalf("seed %d: TryEnqueue = %v with room for %d, closed %v", seed, ok, room, isClosed)
			}
			if ok {
				want = append(want, i)
			}
		case call == 2 && !isClosed:
			batch := random.Perm(min(room, random.IntN(longestBatch)))
			if n, err := q.EnqueueBatch(t.Context(), batch); n != len(batch) || err != nil {
				t.Fatalf("seed %d: EnqueueBatch of %d = %d, %v", seed, len(batch), n, err)
			}
			want = append(want, batch...)
		case call == 3 && len(want) > 0:
			buf := make([]int, random.IntN(longestBatch))
			n, err := q.DequeueBatch(t.Context(), buf)
			if err != nil || !slices.Equal(buf[:n], want[:min(len(buf), len(want))]) {
				t.Fatalf("seed %d: DequeueBatch of %d = %v, %v from %v", seed, len(buf), buf[:n], err, want)
			}
			want = want[n:]
		default:
			v, ok := q.TryDequeue()
			if ok != (len(want) > 0) || ok && v != want[0] || !ok && v != 0 {
				t.Fatalf("seed %d: TryDequeue = %d, %v from %v", seed, v, ok, want)
			}
			if ok {
				want = want[1:]
			}
		}
		if q.Len() != len(want) || q.Closed() != isClosed {
			t.Fatalf("seed %d: Len, Closed = %d, %v, want %d, %v", seed, q.Len(), q.Closed(), len(want), isClosed)
		}
	}
}

func TestCap(t *testing.T) {
	for _, n := range []int{1, 3, 1000} {
		if r, s := queue.NewRing[int](n).Cap(), queue.NewSPSC[int](n).Cap(); r != n || s != n {
			t.Errorf("Cap = %d and %d, want %d", r, s, n)
		}
	}
}

func TestQueueMisusePanicsClearly(t *testing.T) {
	same := func(_ context.Context, v int) (int, error) { return v, nil }
	for _, c := range []struct {
		want string
		call func()
	}{
		{"NewRing: capacity must not be negative", func() { queue.NewRing[int](-1) }},
		{"NewSPSC: capacity must be at least 1", func() { queue.NewSPSC[int](-1) }},
		{"NewPipeline: capacity must be at least 1", func() { queue.NewPipeline(0, same, same) }},
		{"a stage is nil", func() { queue.NewPipeline[int, int, int](1, same, nil) }},
		{"capacity is too large", func() { queue.NewRing[struct{}](math.MaxInt) }},
		{"zero value", func() { new(queue.Ring[int]).TryEnqueue(1) }},
		{"zero value", func() { new(queue.Ring[int]).TryDequeue() }},
		{"zero value", func() { new(queue.SPSC[int]).TryEnqueue(1) }},
		{"zero value", func() { new(queue.SPSC[int]).TryDequeue() }},
		{"zero value", func() { new(queue.Unbounded[int]).TryEnqueue(1) }},
		{"zero value", func() { new(queue.Unbounded[int]).TryDequeue() }},
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, c.want) {
					t.Errorf("panic %q, want one that says %q", got, c.want)
				}
			}()
			c.call()
		}()
	}
}

func TestQueuesCarryAnyType(t *testing.T) {
	type wide struct {
		name  string
		words [9]uint64
	}
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		carry(t, k, nil, new(int), nil)
		carry[any](t, k, nil, 0, "", error(nil))
		carry(t, k, struct{}{}, struct{}{})
		carry(t, k, wide{}, wide{"a", [9]uint64{8: 1}})
		carry(t, k, [1 << 17]byte{1}, [1 << 17]byte{})
		carry(t, k, [1 << 10]*int{new(int)}, [1 << 10]*int{})
	})
}

func carry[T comparable](t *testing.T, k kind, items ...T) {
	q := public[T](k, len(items))
	for _, v := range items {
		q.TryEnqueue(v)
	}
	q.Close()
	if got := slices.Collect(q.All(t.Context())); !slices.Equal(got, items) {
		t.Errorf("%T: got %v, want %v", items, got, items)
	}
}

func TestClosedQueueRefusesItemsAndDeliversTheRest(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		for _, capacity := range []int{1, 4} {
			q, ctx := public[int](k, capacity), t.Context()
			q.TryEnqueue(1)
			q.Close()
			q.Close()
			if err := q.Enqueue(ctx, 2); err != queue.ErrClosed {
				t.Errorf("Enqueue: %v", err)
			}
			for _, batch := range [][]int{nil, {3, 4}} {
				if n, err := q.EnqueueBatch(ctx, batch); n != 0 || err != queue.ErrClosed {
					t.Errorf("EnqueueBatch(%v) = %d, %v", batch, n, err)
				}
			}
			if v, err := q.Dequeue(ctx); v != 1 || err != nil {
				t.Errorf("first Dequeue = %d, %v", v, err)
			}
			if v, err := q.Dequeue(ctx); v != 0 || err != queue.ErrClosed {
				t.Errorf("second Dequeue = %d, %v", v, err)
			}
			if n, err := q.DequeueBatch(ctx, make([]int, 2)); n != 0 || err != queue.ErrClosed {
				t.Errorf("DequeueBatch = %d, %v", n, err)
			}
		}
	})
}

func TestEndedContextMovesNothing(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		q := public[int](k, 4)
		q.TryEnqueue(1)
		_, dequeue := q.Dequeue(ctx)
		added, enqueueBatch := q.EnqueueBatch(ctx, []int{2})
		taken, dequeueBatch := q.DequeueBatch(ctx, make([]int, 1))
		for i, err := range []error{q.Enqueue(ctx, 2), dequeue, enqueueBatch, dequeueBatch} {
			if err != context.Canceled {
				t.Errorf("call %d: %v, want Canceled", i, err)
			}
		}
		if seen := slices.Collect(q.All(ctx)); added+taken+len(seen) != 0 || q.Len() != 1 {
			t.Errorf("added %d, took %d and %v, left %d", added, taken, seen, q.Len())
		}
	})
}

func TestLeavingAllEarlyDropsNothing(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		q := public[int](k, 4)
		q.EnqueueBatch(t.Context(), []int{1, 2, 3})
		for range q.All(t.Context()) {
			break
		}
		if v, _ := q.TryDequeue(); v != 2 {
			t.Errorf("next item is %d, want 2", v)
		}
	})
}

// synctest's clock moves only while every goroutine is asleep, so the tests below
// would never end if a waiter kept spinning.

func TestWaitersSleepUntilTheirDeadline(t *testing.T) {
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		synctest.Test(t, func(t *testing.T) {
			q := public[int](k, 100)
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			if _, err := q.Dequeue(ctx); err != context.DeadlineExceeded {
				t.Errorf("Dequeue: %v", err)
			}
			if k == unbounded {
				return
			}
			ctx, cancel = context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			if n, err := q.EnqueueBatch(ctx, make([]int, 150)); n != 100 || err != context.DeadlineExceeded || q.Len() != 100 {
				t.Errorf("EnqueueBatch = %d, %v, leaving %d items", n, err, q.Len())
			}
		})
	})
}

func TestRingServesWaitersInOrder(t *testing.T) {
	// Each subset of four waiters leaves, which unlinks from every place in the list.
	for leavers := range 16 {
		synctest.Test(t, func(t *testing.T) {
			q := queue.NewRing[int](1)
			q.TryEnqueue(-1)
			want := []int{-1}
			var cancels []context.CancelFunc
			for i := range 5 {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				if i == 4 { // the last joins once the leavers have gone
					for _, cancel := range cancels {
						cancel()
					}
					synctest.Wait()
				}
				if leavers&(1<<i) != 0 {
					cancels = append(cancels, cancel)
				} else {
					want = append(want, i)
				}
				go q.Enqueue(ctx, i)
				synctest.Wait()
			}
			var got []int
			for v, ok := q.TryDequeue(); ok; v, ok = q.TryDequeue() {
				got = append(got, v)
			}
			if !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestOneBatchWakesEveryConsumerItFeeds(t *testing.T) {
	forKinds(t, sharedKinds, func(t *testing.T, k kind) {
		synctest.Test(t, func(t *testing.T) {
			q := public[int](k, 2)
			results := make(chan error, 8)
			for range cap(results) {
				go func() {
					_, err := q.Dequeue(t.Context())
					results <- err
				}()
			}
			synctest.Wait()
			q.EnqueueBatch(t.Context(), make([]int, 5))
			for i := range cap(results) {
				if i == 5 {
					q.Close()
				}
				if err := <-results; (err == nil) != (i < 5) {
					t.Errorf("consumer %d: %v", i, err)
				}
			}
		})
	})
}
