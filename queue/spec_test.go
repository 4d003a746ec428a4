package queue_test

import (
	"context"
	"testing"

	"github.com/viewfront/viewfront/internal/spectable"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

type tryCalls interface {
	TryEnqueue(int) bool
	TryDequeue() (int, bool)
}

type allCalls interface {
	tryCalls
	Enqueue(context.Context, int) error
	Dequeue(context.Context) (int, error)
	Close()
}

// describeTry describes the try calls of a queue. Ends is the most threads at
// each end, and 0 means any number, as it does for capacity.
func describeTry[Q tryCalls](create func(int) Q, size, capacity, ends int) spec.Queue[Q] {
	return spec.Queue[Q]{
		New:        func() Q { return create(size) },
		TryEnqueue: Q.TryEnqueue,
		TryDequeue: Q.TryDequeue,
		Capacity:   capacity,
		Producers:  ends,
		Consumers:  ends,
	}
}

func withAllCalls[Q allCalls](q spec.Queue[Q]) spec.Queue[Q] {
	q.Enqueue, q.Dequeue, q.Close = Q.Enqueue, Q.Dequeue, Q.Close
	return q
}

func describeDeque(create func() *queue.Deque[int]) spec.Object {
	type D = *queue.Deque[int]
	return spec.Deque[D]{New: create, Push: D.Push, Pop: D.Pop, Steal: D.Steal}
}

// describeChaseLev gives the array two slots, so that a few calls reuse and outgrow them.
func describeChaseLev(create func() *queue.ChaseLev[vmem.Plain[int]]) spec.Object {
	type D = boxing[int]
	return spec.Deque[D]{New: func() D { return D{queue.ShrinkChaseLev(create(), 2)} }, Push: D.Push, Pop: D.Pop, Steal: D.Steal}
}

var describedWaitingSlotRing = spec.Queue[*queue.SlotRing[int]]{
	New:      func() *queue.SlotRing[int] { return queue.NewSlotRing[int](1) },
	Enqueue:  (*queue.SlotRing[int]).Enqueue,
	Dequeue:  (*queue.SlotRing[int]).Dequeue,
	Capacity: 1,
}

var describedMichaelScott = describeTry(func(int) *queue.MichaelScott[int] { return queue.NewMichaelScott[int]() }, 0, 0, 0)

// specTable starts the blocking queues just before their counters wrap.
var specTable = func() spectable.Table {
	const (
		compass = spec.History | spec.AbstractState
		cosmo   = spec.PutToTake | spec.PutToLaterPuts | spec.TakeToLaterTakes
	)
	type rows = []spectable.Row
	check, size := spectable.Check, spectable.Size
	return spectable.Table{
		{Name: "queue.Ring", Detail: "capacity 2", Object: describeTry(queue.NewWrappingRing[int], 2, 2, 0), Rows: rows{
			check(spec.Linearizable, "sc tso", size(3, 4), size(3, 5)),
			check(spec.AbstractState|cosmo, "rc11", size(3, 4), size(3, 5)),
		}},
		{Name: "queue.Ring", Detail: "capacity 1, all calls", Object: withAllCalls(describeTry(queue.NewWrappingRing[int], 1, 1, 0)), Rows: rows{
			check(spec.Linearizable, "tso", size(2, 3), size(3, 4)),
			check(spec.AbstractState|cosmo, "rc11", size(2, 3), size(3, 4)),
		}},
		{Name: "queue.SPSC", Detail: "capacity 2", Object: describeTry(queue.NewWrappingSPSC[int], 2, 2, 1), Rows: rows{
			check(spec.Linearizable, "sc tso", size(2, 6), size(2, 9)),
			check(spec.AbstractState|cosmo, "rc11", size(2, 6), size(2, 9)),
		}},
		{Name: "queue.SPSC", Detail: "capacity 1, all calls", Object: withAllCalls(describeTry(queue.NewWrappingSPSC[int], 1, 1, 1)), Rows: rows{
			check(spec.Linearizable, "tso", size(3, 3), size(3, 5)),
			check(spec.AbstractState|cosmo, "rc11", size(3, 3), size(3, 5)),
		}},
		{Name: "queue.Unbounded", Detail: "segments of 2", Object: describeTry(queue.NewWrappingUnbounded[int], 2, 0, 0), Rows: rows{
			check(spec.Linearizable, "sc tso", size(3, 4), size(3, 5)),
			check(spec.AbstractState|spec.PutToTake, "rc11", size(3, 4), size(3, 5)),
		}},
		{Name: "queue.Unbounded", Detail: "segments of 1, all calls", Object: withAllCalls(describeTry(queue.NewWrappingUnbounded[int], 1, 0, 0)), Rows: rows{
			check(spec.Linearizable, "tso", size(2, 3), size(3, 4)),
			check(spec.AbstractState|spec.PutToTake, "rc11", size(2, 3), size(3, 4)),
		}},
		{Name: "queue.SlotRing", Detail: "capacity 2", Object: describeTry(queue.NewSlotRing[int], 2, 2, 0), Rows: rows{
			check(cosmo, "rc11 ocaml", size(3, 4), size(3, 5)),
		}},
		// A soak needs try calls, and a scenario with them could wait for ever behind one that fails.
		{Name: "queue.SlotRing", Detail: "capacity 1, waiting calls", Object: describedWaitingSlotRing, ShortLived: true, Rows: rows{
			check(cosmo, "rc11 ocaml", size(2, 4), size(3, 4)),
		}},
		{Name: "queue.MichaelScott", Object: describedMichaelScott, Rows: rows{
			check(spec.Linearizable, "sc tso", size(3, 4), size(3, 5)),
			check(compass|cosmo|spec.Refinement, "rc11", size(3, 4), size(3, 5)),
		}},
		// It counts every item of its life, so it gets more slots than any scenario has calls.
		{Name: "queue.HerlihyWing", Object: describeTry(queue.NewHerlihyWing[int], 32, 0, 0), ShortLived: true, Rows: rows{
			check(spec.Linearizable, "sc tso", size(3, 4), size(3, 5)),
			check(spec.EventGraph|spec.PutToTake, "rc11", size(3, 4), size(3, 5)),
		}},
		{Name: "queue.Deque", Object: describeDeque(queue.NewDeque[int]), Rows: rows{
			check(spec.Linearizable|spec.WeaklyLinearizable, "sc tso", size(3, 4), size(3, 6)),
			check(compass|spec.PutToTake, "rc11", size(3, 4), size(3, 6)),
		}},
		{Name: "queue.Deque", Detail: "unfenced", Object: describeDeque(queue.NewUnfencedDeque[int]), Rows: rows{
			check(spec.WeaklyLinearizable, "tso", size(3, 4), size(3, 6)),
			check(compass|spec.PutToTake, "rc11", size(3, 4), size(3, 6)),
		}},
		{Name: "queue.ChaseLev", Object: describeChaseLev(queue.NewChaseLev), Rows: rows{
			check(spec.Linearizable|spec.WeaklyLinearizable, "sc tso", size(3, 4), size(3, 6)),
			check(compass|spec.PutToTake, "rc11", size(3, 4), size(3, 6)),
		}},
		{Name: "queue.ChaseLev", Detail: "unfenced", Object: describeChaseLev(queue.NewUnfencedChaseLev), Rows: rows{
			check(spec.WeaklyLinearizable, "tso", size(3, 4), size(3, 6)),
			check(compass|spec.PutToTake, "rc11", size(3, 4), size(3, 6)),
		}},
	}
}()

func TestRingSpec(t *testing.T)         { specTable.Run(t, "queue.Ring") }
func TestSPSCSpec(t *testing.T)         { specTable.Run(t, "queue.SPSC") }
func TestUnboundedSpec(t *testing.T)    { specTable.Run(t, "queue.Unbounded") }
func TestSlotRingSpec(t *testing.T)     { specTable.Run(t, "queue.SlotRing") }
func TestMichaelScottSpec(t *testing.T) { specTable.Run(t, "queue.MichaelScott") }
func TestHerlihyWingSpec(t *testing.T)  { specTable.Run(t, "queue.HerlihyWing") }
func TestDequeSpec(t *testing.T)        { specTable.Run(t, "queue.Deque") }
func TestChaseLevSpec(t *testing.T)     { specTable.Run(t, "queue.ChaseLev") }

func TestSpecTableIsInTheManual(t *testing.T) { specTable.MatchManual(t, "queue") }

func FuzzSpec(f *testing.F) { specTable.Fuzz(f, spectable.Size(4, 14)) }
