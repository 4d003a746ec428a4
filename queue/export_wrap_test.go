package queue

import "github.com/viewfront/viewfront/vmem"

// The constructors here return the real queues, with positions that wrap round
// after the first item, so that a scenario of a few calls crosses the wrap.
const lastPosition = ^position(flags)

func NewWrappingRing[T any](capacity int) *Ring[T] {
	q := NewRing[T](capacity)
	if q.rendezvous {
		return q // which counts nothing
	}
	q.head.Word.Store(lastPosition, vmem.Relaxed)
	q.tail.Word.Store(lastPosition, vmem.Relaxed)
	return q
}

func NewWrappingSPSC[T any](capacity int) *SPSC[T] {
	q := NewSPSC[T](capacity)
	for _, end := range []*spscEnd[T]{&q.head, &q.tail} {
		end.word.Store(lastPosition, vmem.Relaxed)
		end.limit.Store(lastPosition, vmem.Relaxed)
	}
	return q
}

// NewWrappingUnbounded also gives every segment the given size.
func NewWrappingUnbounded[T any](segment int) *Unbounded[T] {
	return newUnbounded[T](lastPosition, segment, segment)
}
