package queue_test

import (
	"slices"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// checkKinds runs a scenario on each kind of queue. With size 1, a second item
// reuses a slot or needs a new segment, and crosses the positions' wrap-around.
func checkKinds(t *testing.T, kinds []kind, size int, body func(*stress.T, blocking[int]), options ...stress.Option) {
	forKinds(t, kinds, func(t *testing.T, k kind) {
		stress.Run(t, func(t *stress.T) { body(t, wrapping[int](k, size)) }, options...)
	})
}

func send(t *stress.T, q blocking[int], items ...int) {
	for _, v := range items {
		if err := q.Enqueue(t.Context(), v); err != nil {
			t.Fatalf("Enqueue(%d): %v", v, err)
		}
	}
}

func receive(t *stress.T, q blocking[int]) int {
	v, err := q.Dequeue(t.Context())
	if err != nil {
		t.Fatalf("Dequeue: %v", err)
	}
	return v
}

// remaining empties q.
func remaining(q blocking[int]) (items []int) {
	for v, ok := q.TryDequeue(); ok; v, ok = q.TryDequeue() {
		items = append(items, v)
	}
	return items
}

func TestParkingOnBothSides(t *testing.T) {
	checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
		t.Go(func() { send(t, q, 1, 2, 3) })
		for want := 1; want <= 3; want++ {
			if got := receive(t, q); got != want {
				t.Errorf("got %d, want %d", got, want)
			}
		}
	})
}

func TestParkingTwoConsumers(t *testing.T) {
	checkKinds(t, sharedKinds, 1, func(t *stress.T, q blocking[int]) {
		var a, b int
		t.Go(func() { a = receive(t, q) })
		t.Go(func() { b = receive(t, q) })
		q.EnqueueBatch(t.Context(), []int{1, 2})
		t.Wait()
		t.Outcomef("%d %d", a, b)
	}, stress.Outcomes("1 2", "2 1"))
}

func TestParkingTwoProducers(t *testing.T) {
	checkKinds(t, sharedKinds, 1, func(t *stress.T, q blocking[int]) {
		send(t, q, 1)
		t.Go(func() { send(t, q, 2) })
		t.Go(func() { send(t, q, 3) })
		first := receive(t, q)
		second := receive(t, q)
		t.Wait()
		t.Outcomef("%d %d %v", first, second, remaining(q))
	}, stress.Outcomes("1 2 [3]", "1 3 [2]"))
}

func TestBatchesKeepOrder(t *testing.T) {
	checkKinds(t, everyKind, 2, func(t *stress.T, q blocking[int]) {
		items := []int{1, 2, 3}
		t.Go(func() {
			if n, err := q.EnqueueBatch(t.Context(), items); n != len(items) || err != nil {
				t.Errorf("EnqueueBatch = %d, %v", n, err)
			}
		})
		got := make([]int, len(items))
		for rest := got; len(rest) > 0; {
			n, err := q.DequeueBatch(t.Context(), rest)
			if n == 0 || err != nil {
				t.Fatalf("DequeueBatch = %d, %v", n, err)
			}
			rest = rest[n:]
		}
		if !slices.Equal(got, items) {
			t.Errorf("got %v, want %v", got, items)
		}
	})
}

func TestTryCallsOutlastARival(t *testing.T) {
	checkKinds(t, sharedKinds, 2, func(t *stress.T, q blocking[int]) {
		for v := range 2 {
			t.Go(func() {
				if !q.TryEnqueue(v) {
					t.Error("TryEnqueue failed with room in the queue")
				}
				if _, ok := q.TryDequeue(); !ok {
					t.Error("TryDequeue failed with an item in the queue")
				}
			})
		}
	})
}

// The rival's second dequeue may take the other thread's item by the fast path, and
// leave its own behind.
func TestTryDequeueFindsWhatARivalLeft(t *testing.T) {
	checkKinds(t, sharedKinds, 4, func(t *stress.T, q blocking[int]) {
		send(t, q, 1)
		t.Go(func() {
			receive(t, q)
			send(t, q, 2)
			receive(t, q)
		})
		send(t, q, 3)
		if _, ok := q.TryDequeue(); !ok {
			t.Error("TryDequeue failed with an item in the queue")
		}
	})
}

// The search ends only if a try call that fails writes nothing.
func TestTryCallsCanBePolled(t *testing.T) {
	checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
		t.Go(func() {
			for v := range 2 {
				var b vmem.Backoff
				for b.Reset(); !q.TryEnqueue(v); b.Spin() {
				}
			}
		})
		for want := range 2 {
			var b vmem.Backoff
			for b.Reset(); ; b.Spin() {
				if got, ok := q.TryDequeue(); ok {
					if got != want {
						t.Errorf("got %d, want %d", got, want)
					}
					break
				}
			}
		}
	})
}

func TestCancelledDequeueTakesNothing(t *testing.T) {
	checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		t.Go(func() { send(t, q, 1) })
		v, err := q.Dequeue(ctx)
		if err != nil {
			v = receive(t, q)
		}
		t.Wait()
		t.Outcomef("%d %v %v", v, err, remaining(q))
	}, stress.Outcomes("1 <nil> []", "1 context canceled []"))
}

func TestCancelledEnqueueAddsNothing(t *testing.T) {
	checkKinds(t, boundedKinds, 1, func(t *stress.T, q blocking[int]) {
		send(t, q, 1)
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		t.Go(func() { receive(t, q) })
		err := q.Enqueue(ctx, 2)
		t.Wait()
		t.Outcomef("%v %v", err, remaining(q))
	}, stress.Outcomes("<nil> [2]", "context canceled []"))
}

func TestCancelledConsumerSwallowsNoWakeUp(t *testing.T) {
	checkKinds(t, sharedKinds, 2, func(t *stress.T, q blocking[int]) {
		ctx, cancel := t.WithCancel()
		t.Go(func() {
			if _, err := q.Dequeue(ctx); err == nil {
				t.Reach("the impatient consumer won")
				q.Close()
			}
		})
		t.Go(func() {
			if _, err := q.Dequeue(t.Context()); err == nil {
				t.Reach("the patient consumer won")
			}
		})
		cancel()
		send(t, q, 1)
	}, stress.MustReach("the impatient consumer won", "the patient consumer won"))
}

func TestCloseDeliversWhatWasAccepted(t *testing.T) {
	checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
		var err error
		t.Go(func() { err = q.Enqueue(t.Context(), 1) })
		t.Go(q.Close)
		got := slices.Collect(q.All(t.Context()))
		t.Wait()
		t.Outcomef("%v %v %d", err, got, q.Len())
	}, stress.Outcomes("<nil> [1] 0", "queue: closed [] 0"))
}

func TestCloseRacesWithAParkedProducer(t *testing.T) {
	checkKinds(t, boundedKinds, 1, func(t *stress.T, q blocking[int]) {
		send(t, q, 1)
		var err error
		t.Go(func() { err = q.Enqueue(t.Context(), 2) })
		t.Go(q.Close)
		first := receive(t, q)
		t.Wait()
		t.Outcomef("%v %d %v", err, first, remaining(q))
	}, stress.Outcomes("<nil> 1 [2]", "queue: closed 1 []"))
}

func TestCloseRacesWithClose(t *testing.T) {
	checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
		t.Go(func() {
			if _, err := q.Dequeue(t.Context()); err != queue.ErrClosed {
				t.Errorf("Dequeue: %v, want ErrClosed", err)
			}
		})
		t.Go(q.Close)
		q.Close()
		if !q.Closed() || q.TryEnqueue(1) || q.Len() != 0 {
			t.Error("the queue is not closed and empty after Close")
		}
	})
}

func TestLenStaysInRange(t *testing.T) {
	checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
		t.Go(func() {
			send(t, q, 1)
			receive(t, q)
			q.Close()
			q.TryEnqueue(2)
		})
		t.Outcomef("%d", q.Len())
	}, stress.Outcomes("0", "1"))
}

// With room for more than two items, a producer writes to slots ahead of its own.
func TestPreparedSlotsAreFree(t *testing.T) {
	checkKinds(t, boundedKinds, 4, func(t *stress.T, q blocking[int]) {
		q.EnqueueBatch(t.Context(), []int{1, 2, 3, 4})
		t.Go(func() { send(t, q, 5) })
		q.DequeueBatch(t.Context(), make([]int, 3))
		fourth := receive(t, q)
		t.Wait()
		t.Outcomef("%d %v", fourth, remaining(q))
	}, stress.Outcomes("4 [5]"))
}

// One consumer's look at a filled segment lets another skip its own.
func TestConsumersShareWhatTheySaw(t *testing.T) {
	checkKinds(t, sharedKinds, 2, func(t *stress.T, q blocking[int]) {
		var a, b int
		t.Go(func() { q.EnqueueBatch(t.Context(), []int{1, 2}) })
		t.Go(func() { a, _ = q.TryDequeue() })
		b, _ = q.TryDequeue()
		t.Wait()
		t.Outcomef("%d %d", min(a, b), max(a, b))
	}, stress.Outcomes("0 0", "0 1", "1 2"))
}

func TestCloseAmongManyCalls(t *testing.T) {
	if !stress.Deep() {
		t.Skip("part of the deeper setting")
	}
	checkKinds(t, sharedKinds, 1, func(t *stress.T, q blocking[int]) {
		var accepted, delivered [2]int
		for i := range 2 {
			t.Go(func() {
				if q.Enqueue(t.Context(), i+1) == nil {
					accepted[i] = i + 1
				}
			})
		}
		t.Go(func() { delivered[0], _ = q.Dequeue(t.Context()) })
		q.Close()
		delivered[1], _ = q.Dequeue(t.Context())
		t.Wait()
		slices.Sort(accepted[:])
		slices.Sort(delivered[:])
		if accepted != delivered {
			t.Errorf("accepted %v, delivered %v", accepted, delivered)
		}
	})
}

// One producer finds a segment only through the cursor that the other moved.
func TestProducersShareNewSegments(t *testing.T) {
	checkKinds(t, []kind{unbounded}, 1, func(t *stress.T, q blocking[int]) {
		t.Go(func() { send(t, q, 1, 2) })
		send(t, q, 3)
		t.Wait()
		t.Outcomef("%v", remaining(q))
	}, stress.Outcomes("[1 2 3]", "[1 3 2]", "[3 1 2]"))
}
