//go:build !vmem || vfhooks

package peerspec

import (
	"context"
	"testing"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
)

var small = spec.UpTo{Threads: 2, Calls: 3}

func TestXsyncMap(t *testing.T) {
	type M = *xsync.Map[int, int]
	spec.Check(t, spec.Map[M]{
		New:  func() M { return xsync.NewMap[int, int]() },
		Load: M.Load, Store: M.Store, LoadOrStore: M.LoadOrStore, LoadAndDelete: M.LoadAndDelete,
		Keys: []int{1},
	}, spec.Recommended, small)
}

func TestXsyncSPSC(t *testing.T) {
	type Q = *xsync.SPSCQueue[int]
	spec.Check(t, spec.Queue[Q]{
		New:        func() Q { return xsync.NewSPSCQueue[int](2) },
		TryEnqueue: Q.TryEnqueue, TryDequeue: Q.TryDequeue,
		Capacity: 2, Producers: 1, Consumers: 1,
	}, spec.Recommended, spec.UpTo{Threads: 2, Calls: 5})
}

func TestXsyncUMPSC(t *testing.T) {
	type Q = *xsync.UMPSCQueue[int]
	spec.Check(t, spec.Queue[Q]{
		New:        xsync.NewUMPSCQueue[int],
		TryEnqueue: func(q Q, v int) bool { q.Enqueue(v); return true },
		Dequeue:    func(q Q, _ context.Context) (int, error) { return q.Dequeue(), nil },
		Consumers:  1,
	}, spec.Recommended, small)
}

// Its items arrive safely, but a try that loses a race fails although there is room.
func TestXsyncMPMC(t *testing.T) {
	type Q = *xsync.MPMCQueue[int]
	queue := spec.Queue[Q]{
		New:        func() Q { return xsync.NewMPMCQueue[int](2) },
		TryEnqueue: Q.TryEnqueue, TryDequeue: Q.TryDequeue,
		Capacity: 2,
	}
	spec.Check(t, queue, spec.PutToTake, small)
	spec.Check(t, queue, spec.Recommended, small, stress.ExpectFault(stress.Spec))
}
