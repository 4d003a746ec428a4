package vmem

import (
	"sync/atomic"
	"unsafe"
)

// An Int32 is an atomic int32. The zero value holds 0.
// It must not be copied after first use.
type Int32 struct {
	_ noCopy
	v int32
}

// Load returns the cell's value.
func (x *Int32) Load(order Order) int32 {
	if simulated {
		if t := current(); t != nil {
			return simLoad(t, &x.v, order)
		}
	}
	return atomic.LoadInt32(&x.v)
}

// Store sets the cell to v.
func (x *Int32) Store(v int32, order Order) {
	if simulated {
		if t := current(); t != nil {
			simStore(t, &x.v, v, order)
			return
		}
	}
	atomic.StoreInt32(&x.v, v)
}

// Swap sets the cell to v and returns the old value.
func (x *Int32) Swap(v int32, order Order) int32 {
	if simulated {
		if t := current(); t != nil {
			return simSwap(t, &x.v, v, order)
		}
	}
	return atomic.SwapInt32(&x.v, v)
}

// CompareAndSwap stores new if the cell holds old, and reports whether it did.
// It never fails spuriously. When it fails it is a load with the order failure.
func (x *Int32) CompareAndSwap(old, new int32, success, failure Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwap(t, &x.v, old, new, success, failure)
		}
	}
	return atomic.CompareAndSwapInt32(&x.v, old, new)
}

// CompareAndExchange is CompareAndSwap that returns the value it saw, which is
// old if and only if it stored new.
func (x *Int32) CompareAndExchange(old, new int32, success, failure Order) int32 {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndExchange(t, &x.v, old, new, success, failure)
		}
	}
	for !atomic.CompareAndSwapInt32(&x.v, old, new) {
		if seen := atomic.LoadInt32(&x.v); seen != old {
			return seen
		}
	}
	return old
}

// Add adds delta to the cell, wrapping around, and returns the new value.
func (x *Int32) Add(delta int32, order Order) int32 {
	if simulated {
		if t := current(); t != nil {
			return simAdd(t, &x.v, delta, order)
		}
	}
	return atomic.AddInt32(&x.v, delta)
}

// And clears the bits that are not in mask and returns the old value.
func (x *Int32) And(mask int32, order Order) int32 {
	if simulated {
		if t := current(); t != nil {
			return simAnd(t, &x.v, mask, order)
		}
	}
	return atomic.AndInt32(&x.v, mask)
}

// Or sets the bits of mask and returns the old value.
func (x *Int32) Or(mask int32, order Order) int32 {
	if simulated {
		if t := current(); t != nil {
			return simOr(t, &x.v, mask, order)
		}
	}
	return atomic.OrInt32(&x.v, mask)
}

func (x *Int32) address() unsafe.Pointer { return unsafe.Pointer(&x.v) }
