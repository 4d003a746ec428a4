package vmem

import (
	"sync/atomic"
	"unsafe"
)

// A Pointer is an atomic *T. The zero value holds nil.
// It must not be copied after first use.
type Pointer[T any] struct {
	_ [0]*T // forbids conversion between Pointers of different types
	_ noCopy
	v unsafe.Pointer
}

// Load returns the cell's value.
func (x *Pointer[T]) Load(order Order) *T {
	if simulated {
		if t := current(); t != nil {
			return (*T)(simLoadPointer(simPointsTo[T](t), &x.v, order))
		}
	}
	return (*T)(atomic.LoadPointer(&x.v))
}

// Store sets the cell to v. Natively it costs as much as a SeqCst store
// whatever the order, because the garbage collector must see it.
func (x *Pointer[T]) Store(v *T, order Order) {
	if simulated {
		if t := current(); t != nil {
			simStorePointer(simPointsTo[T](t), &x.v, unsafe.Pointer(v), order)
			return
		}
	}
	atomic.StorePointer(&x.v, unsafe.Pointer(v))
}

// Swap sets the cell to v and returns the old value.
func (x *Pointer[T]) Swap(v *T, order Order) *T {
	if simulated {
		if t := current(); t != nil {
			return (*T)(simSwapPointer(simPointsTo[T](t), &x.v, unsafe.Pointer(v), order))
		}
	}
	return (*T)(atomic.SwapPointer(&x.v, unsafe.Pointer(v)))
}

// CompareAndSwap stores new if the cell holds old, and reports whether it did.
// It never fails spuriously. When it fails it is a load with the order failure.
func (x *Pointer[T]) CompareAndSwap(old, new *T, success, failure Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwapPointer(simPointsTo[T](t), &x.v, unsafe.Pointer(old), unsafe.Pointer(new), success, failure)
		}
	}
	return atomic.CompareAndSwapPointer(&x.v, unsafe.Pointer(old), unsafe.Pointer(new))
}

// CompareAndExchange is CompareAndSwap that returns the value it saw, which is
// old if and only if it stored new.
func (x *Pointer[T]) CompareAndExchange(old, new *T, success, failure Order) *T {
	if simulated {
		if t := current(); t != nil {
			return (*T)(simCompareAndExchangePointer(simPointsTo[T](t), &x.v, unsafe.Pointer(old), unsafe.Pointer(new), success, failure))
		}
	}
	return (*T)(exchangePointer(&x.v, unsafe.Pointer(old), unsafe.Pointer(new)))
}

func exchangePointer(p *unsafe.Pointer, old, new unsafe.Pointer) unsafe.Pointer {
	for !atomic.CompareAndSwapPointer(p, old, new) {
		if seen := atomic.LoadPointer(p); seen != old {
			return seen
		}
	}
	return old
}

func (x *Pointer[T]) address() unsafe.Pointer { return unsafe.Pointer(&x.v) }
