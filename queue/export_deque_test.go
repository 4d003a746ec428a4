package queue

import (
	"math"

	"github.com/viewfront/viewfront/vmem"
)

// ShrinkDeque restarts an unused deque with blocks of the given length, and with
// its indices about to wrap.
func ShrinkDeque[T any](q *Deque[T], slots int) *Deque[T] {
	q.limit = slots
	q.start(math.MaxUint64, slots)
	return q
}

// ShrinkChaseLev is ShrinkDeque for a ChaseLev. slots is a power of two.
func ShrinkChaseLev[T any](q *ChaseLev[T], slots int) *ChaseLev[T] {
	q.array.Store(newChaseLevArray[T](slots), vmem.Relaxed)
	q.top.Store(math.MaxUint64, vmem.Relaxed)
	q.bottom.Store(math.MaxUint64, vmem.Relaxed)
	return q
}
