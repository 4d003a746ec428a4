package queue

import "math"

// ShrinkDeque restarts an unused deque with blocks of the given length, and with
// its indices about to wrap.
func ShrinkDeque[T any](q *Deque[T], slots int) *Deque[T] {
	q.limit = slots
	q.start(math.MaxUint64, slots)
	return q
}
