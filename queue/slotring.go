package queue

import (
	"context"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A SlotRing is a bounded first-in, first-out queue for any number of goroutines, with
// a status in each slot and no lock. It is the queue of Mével's thesis on Cosmo
// (Fig. 6.5), which follows Rigtorp's. [Ring] promises more, and can be closed.
//
// A call first claims a slot and then fills or empties it. While one is stalled between
// the two, the queue looks empty or full at that slot, even to a goroutine whose own
// later call has returned. So the try calls never wait, but are not linearizable.
//
// What precedes an enqueue happens before the return of the dequeue that takes its item,
// and of every later enqueue. What precedes a dequeue happens before the return of every
// later dequeue. Only calls that succeed count.
//
// Make one with [NewSlotRing]. It must not be copied.
type SlotRing[T any] struct {
	slots []statusSlot[T]
	_     pad.Line
	back  slotRingEnd
	front slotRingEnd
	rally wait.Rally
}

// Items are ranked in order of arrival, and that of rank k uses slot k mod capacity.
// Ranks would take centuries to wrap.
type statusSlot[T any] struct {
	status vmem.Uint64 // 2k+vacant or 2k+occupied, for the rank k whose turn it is
	item   vmem.Plain[T]
}

const (
	vacant = iota
	occupied
)

// A slotRingEnd is the enqueuers' side or the dequeuers'.
type slotRingEnd struct {
	rank    vmem.Uint64 // the next to be claimed
	needs   uint64      // vacant or occupied
	_       pad.Line
	waiters wait.List[struct{}] // apart, since every call at the other end reads its word
	_       pad.Line
}

// NewSlotRing returns an empty queue that holds exactly capacity items. It panics if
// capacity is below 1.
func NewSlotRing[T any](capacity int) *SlotRing[T] {
	if capacity < 1 {
		panic("queue: a SlotRing's capacity must be at least 1")
	}
	q := &SlotRing[T]{slots: make([]statusSlot[T], capacity)}
	for rank := range q.slots {
		q.slots[rank].status.Store(2*uint64(rank)+vacant, vmem.Relaxed)
	}
	q.back.needs, q.front.needs = vacant, occupied
	q.back.waiters.Durable = wait.InBubble()
	q.front.waiters.Durable = q.back.waiters.Durable
	return q
}

// Cap returns the capacity.
func (q *SlotRing[T]) Cap() int { return len(q.slots) }

// TryEnqueue adds v at the back. It reports false if the next slot is not vacant: the
// queue is full, or a dequeue has yet to finish with that slot.
func (q *SlotRing[T]) TryEnqueue(v T) bool {
	slot, rank := q.claim(&q.back)
	if slot == nil {
		return false
	}
	slot.item.Set(v)
	slot.status.Store(2*rank+occupied, vmem.Release) // publishes the item
	if q.front.waiters.Expects() {
		q.front.waiters.Take(1).Wake()
	}
	return true
}

// TryDequeue removes and returns the front item. It reports false if the next slot is
// not occupied: the queue is empty, or an enqueue has yet to finish with that slot.
func (q *SlotRing[T]) TryDequeue() (T, bool) {
	var zero T
	slot, rank := q.claim(&q.front)
	if slot == nil {
		return zero, false
	}
	v := slot.item.Get()
	slot.item.Set(zero)
	slot.status.Store(2*(rank+uint64(len(q.slots)))+vacant, vmem.Release) // hands the slot to the next lap
	if q.back.waiters.Expects() {
		q.back.waiters.Take(1).Wake()
	}
	return v, true
}

// Enqueue adds v at the back, and parks while it cannot. If ctx has ended, or ends
// first, it returns ctx's error and has added nothing.
func (q *SlotRing[T]) Enqueue(ctx context.Context, v T) error {
	if err := vmem.Err(ctx); err != nil || q.TryEnqueue(v) {
		return err
	}
	return q.await(ctx, &q.back, func() bool { return q.TryEnqueue(v) })
}

// Dequeue removes and returns the front item, and parks while it cannot. If ctx has
// ended, or ends first, it returns ctx's error and has removed nothing.
func (q *SlotRing[T]) Dequeue(ctx context.Context) (v T, err error) {
	if err := vmem.Err(ctx); err != nil {
		return v, err
	}
	v, ok := q.TryDequeue()
	if !ok {
		err = q.await(ctx, &q.front, func() bool { v, ok = q.TryDequeue(); return ok })
	}
	return v, err
}

// next returns the slot that an end comes to next, and how far its status is past the
// one needed. Above 0, another call has claimed the rank meanwhile.
func (q *SlotRing[T]) next(end *slotRingEnd) (slot *statusSlot[T], rank uint64, past int64) {
	if q.slots == nil {
		panic("queue: a SlotRing must be made with NewSlotRing")
	}
	rank = end.rank.Load(vmem.Relaxed)
	slot = &q.slots[rank%uint64(len(q.slots))]
	return slot, rank, int64(slot.status.Load(vmem.Acquire) - (2*rank + end.needs)) // pairs with the other end's store
}

// claim takes an end's next rank, or returns nil if its slot is not ready. The paper
// also gives up after a lost race, and notes that one more test tells the two apart.
func (q *SlotRing[T]) claim(end *slotRingEnd) (*statusSlot[T], uint64) {
	var b wait.Retry
	for b.Reset(); ; b.Spin() {
		slot, rank, past := q.next(end)
		if past < 0 {
			return nil, 0
		}
		// Orders the calls at this end, with the fence in the caller's Expects.
		if end.rank.CompareAndSwap(rank, rank+1, vmem.Release, vmem.Relaxed) {
			return slot, rank
		}
	}
}

// await calls try until it succeeds, and sleeps in between.
func (q *SlotRing[T]) await(ctx context.Context, end *slotRingEnd, try func() bool) error {
	ready := func() bool { _, _, past := q.next(end); return past >= 0 }
	for {
		if !wait.Native || !q.rally.Await(q.front.rank.Load(vmem.Relaxed), ready) {
			var err error
			w := end.waiters.Get()
			if end.waiters.JoinUnless(w, ready) {
				err = end.waiters.Park(ctx, w)
			}
			if end.waiters.Put(w); err != nil {
				return err
			}
		}
		if try() {
			break
		}
	}
	// Slots become ready out of order, so the wake-up for the next one may have been
	// spent on a waiter that found this one unready.
	if end.waiters.Expects() && ready() {
		end.waiters.Take(1).Wake()
	}
	return nil
}
