package queue_test

import (
	"context"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Compass (Dang et al., PLDI 2022), Fig. 1: a thread that has been told of two
// enqueues cannot find the queue empty, though a rival may take one item.
func TestCompassMessagePassingThroughAQueue(t *testing.T) {
	checkKinds(t, sharedKinds, 2, func(t *stress.T, q blocking[int]) {
		var flag vmem.Bool
		t.Go(func() {
			send(t, q, 41, 42)
			flag.Store(true, vmem.Release)
		})
		t.Go(func() { q.TryDequeue() })
		var b vmem.Backoff
		for b.Reset(); !flag.Load(vmem.Acquire); b.Spin() {
		}
		v, ok := q.TryDequeue()
		t.Outcomef("%d %v", v, ok)
	}, stress.Outcomes("41 true", "42 true"))
}

// Compass §3.2: one array is copied to another through a queue.
func TestCompassArrayCopy(t *testing.T) {
	checkKinds(t, everyKind, 2, func(t *stress.T, q blocking[int]) {
		var from, to [3]vmem.Plain[int]
		for i := range from {
			from[i].Set(10 + i)
		}
		t.Go(func() {
			for i := range from {
				send(t, q, from[i].Get())
			}
		})
		t.Go(func() {
			for i := range to {
				to[i].Set(receive(t, q))
			}
		})
		t.Wait()
		t.Outcomef("%d %d %d", to[0].Get(), to[1].Get(), to[2].Get())
	}, stress.Outcomes("10 11 12"))
}

// Cosmo (Mével's thesis), Fig. 6.8: the second stage owns whatever the first made.
func TestCosmoPipeline(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		box := func(_ context.Context, x int) (*vmem.Plain[int], error) {
			y := new(vmem.Plain[int])
			y.Set(x + 1)
			return y, nil
		}
		unbox := func(_ context.Context, y *vmem.Plain[int]) (int, error) { return 10 * y.Get(), nil }
		got, err := queue.NewPipeline(1, box, unbox).Slice(t.Context(), []int{1, 2})
		if err != nil || !slices.Equal(got, []int{20, 30}) {
			t.Errorf("got %v, %v", got, err)
		}
	})
}
