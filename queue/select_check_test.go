package queue_test

import (
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// In every execution, a channel that was asked for during a call is ready after it.
func TestReadableMissesNoChange(t *testing.T) {
	for _, change := range []struct {
		name string
		call func(blocking[int])
	}{
		{"TryEnqueue", func(q blocking[int]) { q.TryEnqueue(1) }},
		{"Close", blocking[int].Close},
	} {
		t.Run(change.name, func(t *testing.T) {
			checkKinds(t, everyKind, 1, func(t *stress.T, q blocking[int]) {
				var other <-chan struct{}
				t.Go(func() { change.call(q) })
				t.Go(func() { other = q.Readable() })
				mine := q.Readable()
				if t.Wait(); !isReady(mine) || !isReady(other) {
					t.Error("a select would sleep on")
				}
			})
		})
	}
}

// The call for the first item may still be waking selects when this one begins.
func TestReadableMissesNoLaterItem(t *testing.T) {
	checkKinds(t, everyKind, 2, func(t *stress.T, q blocking[int]) {
		q.Readable()
		t.Go(func() { send(t, q, 1, 2) })
		receive(t, q)
		c := q.Readable()
		if t.Wait(); !isReady(c) {
			t.Error("a select would sleep on")
		}
	})
}

// A producer that is slow to wake selects may find a channel that was made since.
func TestReadableMeetsALateWakeUp(t *testing.T) {
	checkKinds(t, sharedKinds, 2, func(t *stress.T, q blocking[int]) {
		q.Readable()
		t.Go(func() { send(t, q, 1) })
		if len(remaining(q)) == 1 {
			second := q.Readable()
			send(t, q, 2)
			receive(t, q)
			q.Readable()
			if t.Wait(); !isReady(second) {
				t.Error("a select would sleep on")
			}
		}
	})
}

func TestWritableMissesNoChange(t *testing.T) {
	checkKinds(t, boundedKinds, 1, func(t *stress.T, q blocking[int]) {
		send(t, q, 1)
		var other <-chan struct{}
		t.Go(func() { receive(t, q) })
		t.Go(func() { other = writable(q) })
		mine := writable(q)
		if t.Wait(); !isReady(mine) || !isReady(other) {
			t.Error("a select would sleep on")
		}
	})
}

// The first item goes straight to the parked consumer, or to whoever takes it.
func TestReadableOutlastsAHandOver(t *testing.T) {
	checkKinds(t, sharedKinds, 2, func(t *stress.T, q blocking[int]) {
		c := q.Readable()
		t.Go(func() { receive(t, q) })
		send(t, q, 1, 2)
		if t.Wait(); !isReady(c) {
			t.Error("a select would sleep on")
		}
	})
}

func TestRendezvousWakesASelect(t *testing.T) {
	t.Run("Readable", func(t *testing.T) {
		checkRendezvous(t, func(t *stress.T, q *queue.Ring[int]) {
			t.Go(func() { send(t, q, 1) })
			c := q.Readable()
			var b vmem.Backoff
			for b.Reset(); len(remaining(q)) == 0; b.Spin() {
			}
			if t.Wait(); !isReady(c) {
				t.Error("a select would sleep on")
			}
		})
	})
	t.Run("Close", func(t *testing.T) {
		checkRendezvous(t, func(t *stress.T, q *queue.Ring[int]) {
			t.Go(q.Close)
			r, w := q.Readable(), q.Writable()
			if t.Wait(); !isReady(r) || !isReady(w) {
				t.Error("a select would sleep on")
			}
		})
	})
}
