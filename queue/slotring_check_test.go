package queue

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

// Cosmo, Fig. 6.8: one thread applies f and enqueues, and the other dequeues and applies
// g. Under ocaml a missing edge is no race, but a stale value.
func TestCosmoPipelineOnSlotRing(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var xs, zs [3]vmem.Plain[int]
		for k := range xs {
			xs[k].Set(k + 1)
		}
		ys := NewSlotRing[*vmem.Plain[int]](2)
		t.Go(func() {
			for k := range xs {
				y := new(vmem.Plain[int])
				y.Set(xs[k].Get() + 1)
				ys.Enqueue(t.Context(), y)
			}
		})
		for k := range zs {
			y, _ := ys.Dequeue(t.Context())
			zs[k].Set(10 * y.Get())
		}
		t.Outcomef("%d %d %d", zs[0].Get(), zs[1].Get(), zs[2].Get())
	}, stress.Outcomes("20 30 40"), stress.Models("rc11", "ocaml"))
}

// The second thread's item is in, behind a slot that the first has only claimed. So the
// queue looks empty to a thread that has itself enqueued, on any memory.
func TestSlotRingBreaksTheSpecificationsThatExplainFailures(t *testing.T) {
	type Q = *SlotRing[int]
	ring := spec.Queue[Q]{New: func() Q { return NewSlotRing[int](2) }, TryEnqueue: Q.TryEnqueue, TryDequeue: Q.TryDequeue, Capacity: 2}
	overtake := spec.Scenario{Threads: [][]string{{"TryEnqueue"}, {"TryEnqueue", "TryDequeue"}}}
	for _, c := range []struct {
		broken spec.Specification
		model  string
	}{{spec.Linearizable, "sc"}, {spec.WeaklyLinearizable, "tso"}, {spec.History, "rc11"}, {spec.EventGraph, "rc11"}} {
		t.Run(c.broken.String(), func(t *testing.T) {
			spec.Check(t, ring, c.broken, overtake, stress.Models(c.model), stress.ExpectFault(stress.Spec))
		})
	}
}

func TestSlotRingCancelledCallMovesNothing(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewSlotRing[int](1)
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		t.Go(func() { q.TryEnqueue(1) })
		got, err := q.Dequeue(ctx)
		t.Wait()
		left, _ := q.TryDequeue()
		t.Outcomef("got %d, %v, left %d", got, err, left)
	}, stress.Outcomes("got 1, <nil>, left 0", "got 0, context canceled, left 1"))
}

// fillOutOfOrder has two dequeuers wait while the second slot is filled before the first.
func fillOutOfOrder(dequeue func(*stress.T, *SlotRing[int])) func(*stress.T) {
	return func(t *stress.T) {
		q := NewSlotRing[int](2)
		stalled, rank := q.claim(&q.back)
		q.TryEnqueue(2)
		t.Go(func() { dequeue(t, q) })
		t.Go(func() { dequeue(t, q) })
		stalled.status.Store(2*rank+occupied, vmem.Release)
		if q.front.waiters.Expects() {
			q.front.waiters.Take(1).Wake()
		}
	}
}

func TestSlotRingWakesEveryWaiterThatHasAnItem(t *testing.T) {
	stress.Run(t, fillOutOfOrder(func(t *stress.T, q *SlotRing[int]) { q.Dequeue(t.Context()) }))
}

func TestSeededSlotRingWaiterKeepsItsWakeUp(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("on hardware the fault is a hang")
	}
	stress.Run(t, fillOutOfOrder(func(t *stress.T, q *SlotRing[int]) {
		ready := func() bool { _, _, past := q.next(&q.front); return past >= 0 }
		for _, ok := q.TryDequeue(); !ok; _, ok = q.TryDequeue() {
			if w := q.front.waiters.Get(); q.front.waiters.JoinUnless(w, ready) {
				q.front.waiters.Park(t.Context(), w)
			}
		}
	}), stress.ExpectFault(stress.Deadlock))
}

func TestWeakenedSlotRingStatusPublishesNothing(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewSlotRing[int](1)
		t.Go(func() { q.TryDequeue() })
		slot, rank := q.claim(&q.back)
		slot.item.Set(1)
		slot.status.Store(2*rank+occupied, vmem.Relaxed)
	}, stress.ExpectFault(stress.Race))
}
