package vmem

import (
	"sync/atomic"
	"unsafe"
)

// A MarkedPointer is an atomic pair of a *T and a mark, in one word, as Harris's
// linked list needs. The garbage collector follows it whether it is marked or not.
// The zero value holds nil, unmarked. It must not be copied after first use.
//
// T must have a size, and an alignment of at least 2, as has any struct with a
// pointer or a cell in it. Otherwise the methods that write panic.
type MarkedPointer[T any] struct {
	_ [0]*T // forbids conversion between MarkedPointers of different types
	_ noCopy
	v unsafe.Pointer // a marked pointer points to its object's second byte
}

func pack[T any](p *T, marked bool) unsafe.Pointer {
	switch {
	case unsafe.Alignof(*p) < 2 || unsafe.Sizeof(*p) == 0:
		panic("vmem: a MarkedPointer needs a type with a size, and an alignment of at least 2")
	case !marked:
		return unsafe.Pointer(p)
	case p == nil: // the address 1 is no valid pointer
		return unsafe.Add(unsafe.Pointer(markedNil), 1)
	}
	return unsafe.Add(unsafe.Pointer(p), 1)
}

func unpack[T any](v unsafe.Pointer) (p *T, marked bool) {
	if uintptr(v)&1 == 0 {
		return (*T)(v), false
	}
	if v = unsafe.Add(v, -1); v == unsafe.Pointer(markedNil) {
		return nil, true
	}
	return (*T)(v), true
}

// Load returns the cell's pointer and its mark.
func (x *MarkedPointer[T]) Load(order Order) (p *T, marked bool) {
	if simulated {
		if t := current(); t != nil {
			return unpack[T](simLoadPointer(simPointsTo[T](t), &x.v, order))
		}
	}
	return unpack[T](atomic.LoadPointer(&x.v))
}

// Store sets the cell's pointer and its mark.
func (x *MarkedPointer[T]) Store(p *T, marked bool, order Order) {
	v := pack(p, marked)
	if simulated {
		if t := current(); t != nil {
			simStorePointer(simPointsTo[T](t), &x.v, v, order)
			return
		}
	}
	atomic.StorePointer(&x.v, v)
}

// Swap sets the cell's pointer and its mark, and returns the old ones.
func (x *MarkedPointer[T]) Swap(p *T, marked bool, order Order) (old *T, oldMarked bool) {
	v := pack(p, marked)
	if simulated {
		if t := current(); t != nil {
			return unpack[T](simSwapPointer(simPointsTo[T](t), &x.v, v, order))
		}
	}
	return unpack[T](atomic.SwapPointer(&x.v, v))
}

// CompareAndSwap stores new and newMarked if the cell holds old and oldMarked, and
// reports whether it did. When it fails it is a load with the order failure.
func (x *MarkedPointer[T]) CompareAndSwap(old *T, oldMarked bool, new *T, newMarked bool, success, failure Order) bool {
	from, to := pack(old, oldMarked), pack(new, newMarked)
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwapPointer(simPointsTo[T](t), &x.v, from, to, success, failure)
		}
	}
	return atomic.CompareAndSwapPointer(&x.v, from, to)
}

// CompareAndExchange is CompareAndSwap that returns the pointer and mark it saw,
// which are old and oldMarked if and only if it stored.
func (x *MarkedPointer[T]) CompareAndExchange(old *T, oldMarked bool, new *T, newMarked bool, success, failure Order) (seen *T, marked bool) {
	from, to := pack(old, oldMarked), pack(new, newMarked)
	if simulated {
		if t := current(); t != nil {
			return unpack[T](simCompareAndExchangePointer(simPointsTo[T](t), &x.v, from, to, success, failure))
		}
	}
	return unpack[T](exchangePointer(&x.v, from, to))
}
