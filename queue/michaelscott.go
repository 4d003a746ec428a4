package queue

import (
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A MichaelScott is an unbounded first-in, first-out queue for any number of
// goroutines (Michael and Scott, 1996): a linked list, here with only release
// and acquire accesses. It allocates a node for each item, so [Unbounded] is
// much faster; use this one where a stalled goroutine must never hold up the
// rest.
//
// It is lock-free and linearizable. What precedes a TryEnqueue happens before
// the return of the TryDequeue that takes its item, and of every later
// TryEnqueue. What precedes a successful TryDequeue happens before the return
// of every later successful one.
//
// Make one with [NewMichaelScott]. It must not be copied.
type MichaelScott[T any] struct {
	head vmem.Pointer[listNode[T]] // the node before the first item
	_    pad.Line
	tail vmem.Pointer[listNode[T]] // the last node, or the one before it
	_    pad.Line
}

// A listNode is never reused, which rules out the ABA problem, and lets head
// pass a lagging tail without harm.
type listNode[T any] struct {
	item vmem.Plain[T] // belongs to whoever moves head here
	next vmem.Pointer[listNode[T]]
}

// NewMichaelScott returns an empty queue.
func NewMichaelScott[T any]() *MichaelScott[T] {
	q, first := new(MichaelScott[T]), new(listNode[T])
	q.head.Store(first, vmem.Relaxed)
	q.tail.Store(first, vmem.Relaxed)
	return q
}

// mustBeLinked returns an end of the list, which only the zero queue lacks.
func mustBeLinked[T any](end *listNode[T]) *listNode[T] {
	if end == nil {
		panic("queue: a MichaelScott must be made with NewMichaelScott")
	}
	return end
}

// TryEnqueue adds v at the back. The queue is never full, so it reports true.
func (q *MichaelScott[T]) TryEnqueue(v T) bool {
	n := new(listNode[T])
	n.item.Set(v)
	var b wait.Retry
	for b.Reset(); ; {
		last := mustBeLinked(q.tail.Load(vmem.Acquire))        // pairs with advanceTail
		if next := last.next.Load(vmem.Acquire); next != nil { // pairs with the link below
			q.advanceTail(last, next) // rather than wait for next's enqueuer
			continue
		}
		if last.next.CompareAndSwap(nil, n, vmem.Release, vmem.Relaxed) { // publishes n
			q.advanceTail(last, n)
			return true
		}
		b.Spin()
	}
}

func (q *MichaelScott[T]) advanceTail(from, to *listNode[T]) {
	q.tail.CompareAndSwap(from, to, vmem.Release, vmem.Relaxed) // publishes earlier enqueuers to later ones
}

// TryDequeue removes and returns the front item. It reports false only if the
// queue is empty.
func (q *MichaelScott[T]) TryDequeue() (T, bool) {
	var zero T
	var b wait.Retry
	for b.Reset(); ; b.Spin() {
		head := mustBeLinked(q.head.Load(vmem.Acquire)) // pairs with the previous dequeuer's update
		n := head.next.Load(vmem.Acquire)               // pairs with the link in TryEnqueue
		if n == nil {
			return zero, false
		}
		if q.head.CompareAndSwap(head, n, vmem.Release, vmem.Relaxed) { // publishes this dequeuer to later ones
			v := n.item.Get()
			n.item.Set(zero) // n stays in the list, and must not keep v alive
			return v, true
		}
	}
}
