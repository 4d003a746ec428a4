package queue_test

import (
	"slices"
	"testing"
	"testing/synctest"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func checkRendezvous(t *testing.T, body func(*stress.T, *queue.Ring[int]), options ...stress.Option) {
	stress.Run(t, func(t *stress.T) { body(t, queue.NewRing[int](0)) }, options...)
}

func TestRendezvousNeedsAWaitingPartner(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := queue.NewRing[int](0)
		expect := func(readable, writable bool) {
			t.Helper()
			synctest.Wait()
			if r, w := isReady(q.Readable()), isReady(q.Writable()); r != readable || w != writable || q.Len() != 0 || q.Cap() != 0 {
				t.Fatalf("readable %v, writable %v, Len %d, Cap %d", r, w, q.Len(), q.Cap())
			}
		}
		for waiters := 1; waiters <= 3; waiters++ {
			if _, ok := q.TryDequeue(); ok || q.TryEnqueue(1) {
				t.Fatal("a try call met nobody")
			}
			for i := range waiters {
				go q.Enqueue(t.Context(), i)
				expect(true, false)
			}
			for i := range waiters {
				if v, ok := q.TryDequeue(); v != i || !ok {
					t.Fatalf("TryDequeue = %d, %v, want %d", v, ok, i)
				}
			}
			expect(false, false)
			for i := range waiters {
				go func() {
					if v, _ := q.Dequeue(t.Context()); v != i {
						t.Errorf("consumer %d got %d", i, v)
					}
				}()
				expect(false, true)
			}
			for i := range waiters {
				if !q.TryEnqueue(i) {
					t.Fatal("TryEnqueue missed a waiting consumer")
				}
			}
			expect(false, false)
		}
		q.Close()
		expect(true, true)
	})
}

// As on an unbuffered channel, each call happens before its partner's completes.
func TestRendezvousOrdersBothWays(t *testing.T) {
	checkRendezvous(t, func(t *stress.T, q *queue.Ring[int]) {
		var fromProducer, fromConsumer vmem.Plain[int]
		t.Go(func() {
			fromProducer.Set(1)
			if send(t, q, 7); fromConsumer.Get() != 1 {
				t.Error("Enqueue returned before Dequeue began")
			}
		})
		fromConsumer.Set(1)
		t.Outcomef("%d %d", receive(t, q), fromProducer.Get())
	}, stress.Outcomes("7 1"))
}

func TestRendezvousOfTwoProducers(t *testing.T) {
	checkRendezvous(t, func(t *stress.T, q *queue.Ring[int]) {
		t.Go(func() { send(t, q, 1) })
		t.Go(func() { send(t, q, 2) })
		t.Outcomef("%d %d", receive(t, q), receive(t, q))
	}, stress.Outcomes("1 2", "2 1"))
}

func TestRendezvousOfTwoConsumers(t *testing.T) {
	checkRendezvous(t, func(t *stress.T, q *queue.Ring[int]) {
		var a, b int
		t.Go(func() { a = receive(t, q) })
		t.Go(func() { b = receive(t, q) })
		q.EnqueueBatch(t.Context(), []int{1, 2})
		t.Wait()
		t.Outcomef("%d %d", a, b)
	}, stress.Outcomes("1 2", "2 1"))
}

func TestRendezvousRacesWithClose(t *testing.T) {
	checkRendezvous(t, func(t *stress.T, q *queue.Ring[int]) {
		var note vmem.Plain[bool]
		var err error
		t.Go(func() {
			if err = q.Enqueue(t.Context(), 1); err != nil && !note.Get() {
				t.Error("ErrClosed came before Close")
			}
		})
		t.Go(func() {
			note.Set(true)
			q.Close()
		})
		got := slices.Collect(q.All(t.Context()))
		t.Wait()
		t.Outcomef("%v %v", err, got)
	}, stress.Outcomes("<nil> [1]", "queue: closed []"))
}

func TestRendezvousRacesWithCancellation(t *testing.T) {
	checkRendezvous(t, func(t *stress.T, q *queue.Ring[int]) {
		ctx, cancel := t.WithCancel()
		var v int
		t.Go(cancel)
		t.Go(func() { v, _ = q.TryDequeue() })
		err := q.Enqueue(ctx, 1)
		t.Wait()
		t.Outcomef("%v %d %v", err, v, remaining(q))
	}, stress.Outcomes("<nil> 1 []", "context canceled 0 []"))
}
