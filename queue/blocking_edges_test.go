package queue_test

import (
	"context"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// These tests check the edges that the doc comments promise. A missing one
// is a data race on note, both to the simulator and to the race detector.

func TestEdgeFromClose(t *testing.T) {
	for _, report := range []struct {
		name     string
		isClosed func(context.Context, blocking[int]) bool
	}{
		{"Closed", func(_ context.Context, q blocking[int]) bool { return q.Closed() }},
		{"Enqueue", func(ctx context.Context, q blocking[int]) bool { return q.Enqueue(ctx, 1) != nil }},
		{"Dequeue", func(ctx context.Context, q blocking[int]) bool { _, err := q.Dequeue(ctx); return err != nil }},
	} {
		t.Run(report.name, func(t *testing.T) {
			checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
				var note vmem.Plain[bool]
				t.Go(func() {
					note.Set(true)
					q.Close()
				})
				if report.isClosed(t.Context(), q) && note.Get() {
					t.Reach("closed")
				}
			}, stress.MustReach("closed"))
		})
	}
}

func TestEdgeFromEnqueueToDequeue(t *testing.T) {
	checkKinds(t, everyKind, 2, func(t *stress.T, q blocking[int]) {
		var notes [2]vmem.Plain[bool]
		t.Go(func() {
			for i := range notes {
				notes[i].Set(true)
				send(t, q, i)
			}
		})
		for range notes {
			if !notes[receive(t, q)].Get() {
				t.Error("an item overtook what was written before it")
			}
		}
	})
}

func TestEdgeMakesABoundedQueueASemaphore(t *testing.T) {
	checkKinds(t, boundedKinds, 1, func(t *stress.T, q blocking[int]) {
		var note vmem.Plain[bool]
		send(t, q, 1)
		t.Go(func() {
			note.Set(true)
			receive(t, q)
		})
		send(t, q, 2)
		if !note.Get() {
			t.Error("the slot was free before the consumer was done")
		}
	})
}

func TestEdgeBetweenARingsProducers(t *testing.T) {
	checkKinds(t, []kind{ring}, 2, func(t *stress.T, q blocking[int]) {
		var note vmem.Plain[bool]
		t.Go(func() {
			note.Set(true)
			send(t, q, 1)
		})
		// Len synchronises with nothing, so only the Enqueue can give the edge.
		if q.Len() == 1 {
			send(t, q, 2)
			t.Outcomef("%v", note.Get())
		}
	}, stress.Outcomes("true"))
}

func TestEdgeBetweenARingsConsumers(t *testing.T) {
	checkKinds(t, []kind{ring}, 2, func(t *stress.T, q blocking[int]) {
		var note vmem.Plain[bool]
		send(t, q, 1, 2)
		t.Go(func() {
			note.Set(true)
			receive(t, q)
		})
		if receive(t, q) == 2 {
			t.Outcomef("%v", note.Get())
		}
	}, stress.Outcomes("true"))
}

// The first item never enters the ring if it finds the consumer parked.
func TestEdgeFromAHandOverToALaterEnqueue(t *testing.T) {
	checkKinds(t, []kind{ring}, 2, func(t *stress.T, q blocking[int]) {
		var note vmem.Plain[bool]
		var first vmem.Int64
		t.Go(func() { first.Store(int64(receive(t, q)), vmem.Relaxed) })
		t.Go(func() {
			note.Set(true)
			send(t, q, 1)
		})
		if send(t, q, 2); first.Load(vmem.Relaxed) == 1 {
			t.Outcomef("%v", note.Get())
		}
	}, stress.Outcomes("true"))
}
