package queue

import (
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/vmem"
)

// A HerlihyWing is a first-in, first-out queue for any number of goroutines
// (Herlihy and Wing, 1990), with the weak orderings of Dang et al.'s Compass.
// Enqueuers take the slots of an array in turn, and dequeuers scan it. Slots
// are not reused, so it accepts a fixed number of items in its whole life. Use
// it to collect a known number of results from producers that must never wait.
//
// TryEnqueue is wait-free and TryDequeue is lock-free. A TryEnqueue happens
// before the return of the TryDequeue that takes its item; enqueuers do not
// synchronise with each other, nor do dequeuers. Natively the queue is
// linearizable. Under the simulator's rc11 model, TryDequeue may also overlook an
// item whose TryEnqueue did not happen before it.
//
// Make one with [NewHerlihyWing]. It must not be copied.
type HerlihyWing[T any] struct {
	slots []onceSlot[T]
	_     pad.Line
	back  vmem.Int64 // slots handed out, plus refusals
	_     pad.Line
	front vmem.Int64 // a hint that saves rescanning: every slot below it is taken
	_     pad.Line
}

type onceSlot[T any] struct {
	state vmem.Uint32
	item  vmem.Plain[T] // the enqueuer's until onceFilled, then whoever makes it onceTaken
}

// An onceSlot goes through these states in order.
const (
	onceUnfilled = iota
	onceFilled
	onceTaken
)

// NewHerlihyWing returns an empty queue that accepts n items in all. It panics
// if n is below 1.
func NewHerlihyWing[T any](n int) *HerlihyWing[T] {
	if n < 1 {
		panic("queue: HerlihyWing capacity must be at least 1")
	}
	return &HerlihyWing[T]{slots: make([]onceSlot[T], n)}
}

// Cap returns the number of items that the queue accepts in all.
func (q *HerlihyWing[T]) Cap() int { return len(q.slots) }

// TryEnqueue adds v at the back. It reports false only once Cap calls have been
// given a slot, whether or not their items have since been dequeued.
func (q *HerlihyWing[T]) TryEnqueue(v T) bool {
	// Whoever scans as far as this slot must see the items enqueued before this
	// call, or it could take v ahead of them.
	i := q.back.Add(1, vmem.Release) - 1
	if i >= int64(len(q.slots)) {
		if q.slots == nil {
			panic("queue: a HerlihyWing must be made with NewHerlihyWing")
		}
		return false
	}
	slot := &q.slots[i]
	slot.item.Set(v)
	// Publishes v. A plain store could still be in x86's store buffer when the
	// call returns, and a later TryDequeue find the queue empty.
	slot.state.Swap(onceFilled, vmem.Release)
	return true
}

// TryDequeue removes and returns the front item. It reports false only if the
// queue is empty.
func (q *HerlihyWing[T]) TryDequeue() (T, bool) {
	// One fruitless scan does not show that the queue was ever empty: items may
	// have arrived behind the scan while others took those ahead of it. States
	// only advance, so it was if a second look finds the same.
	lastEnd, lastUnfilled := int64(0), 0
	for settled := true; ; {
		end := min(q.back.Load(vmem.Acquire), int64(len(q.slots))) // pairs with the Add in TryEnqueue
		if end != lastEnd {
			lastEnd, lastUnfilled = end, 0
		} else if settled {
			var zero T
			return zero, false
		}
		slot, unfilled := q.claimFirst(end)
		if slot != nil {
			var zero T
			v := slot.item.Get()
			slot.item.Set(zero)
			return v, true
		}
		settled, lastUnfilled = unfilled == lastUnfilled, unfilled
	}
}

// claimFirst claims the first filled slot below end, or returns nil and the
// number of slots whose enqueuers have yet to fill them.
func (q *HerlihyWing[T]) claimFirst(end int64) (claimed *onceSlot[T], unfilled int) {
	for i := q.front.Load(vmem.Relaxed); i < end; i++ {
		slot := &q.slots[i]
		state := slot.state.Load(vmem.Relaxed)
		if state == onceUnfilled {
			unfilled++
		} else if state == onceFilled && slot.state.CompareAndSwap(onceFilled, onceTaken, vmem.Acquire, vmem.Relaxed) { // pairs with the Swap in TryEnqueue
			if unfilled == 0 {
				q.front.Store(i+1, vmem.Relaxed) // a late store only makes a scan longer
			}
			return slot, 0
		}
	}
	return nil, unfilled
}
