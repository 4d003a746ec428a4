package vmem

import (
	"sync/atomic"
	"unsafe"
)

// An Int64 is an atomic int64. The zero value holds 0.
// It must not be copied after first use.
type Int64 struct {
	_ [0]atomic.Int64 // aligns v on 32-bit platforms, and makes go vet flag copies
	v int64
}

// Load returns the cell's value.
func (x *Int64) Load(order Order) int64 {
	if simulated {
		if t := current(); t != nil {
			return simLoad(t, &x.v, order)
		}
	}
	return atomic.LoadInt64(&x.v)
}

// Store sets the cell to v.
func (x *Int64) Store(v int64, order Order) {
	if simulated {
		if t := current(); t != nil {
			simStore(t, &x.v, v, order)
			return
		}
	}
	atomic.StoreInt64(&x.v, v)
}

// Swap sets the cell to v and returns the old value.
func (x *Int64) Swap(v int64, order Order) int64 {
	if simulated {
		if t := current(); t != nil {
			return simSwap(t, &x.v, v, order)
		}
	}
	return atomic.SwapInt64(&x.v, v)
}

// CompareAndSwap stores new if the cell holds old, and reports whether it did.
// It never fails spuriously. When it fails it is a load with the order failure.
func (x *Int64) CompareAndSwap(old, new int64, success, failure Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwap(t, &x.v, old, new, success, failure)
		}
	}
	return atomic.CompareAndSwapInt64(&x.v, old, new)
}

// CompareAndExchange is CompareAndSwap that returns the value it saw, which is
// old if and only if it stored new.
func (x *Int64) CompareAndExchange(old, new int64, success, failure Order) int64 {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndExchange(t, &x.v, old, new, success, failure)
		}
	}
	for !atomic.CompareAndSwapInt64(&x.v, old, new) {
		if seen := atomic.LoadInt64(&x.v); seen != old {
			return seen
		}
	}
	return old
}

// Add adds delta to the cell, wrapping around, and returns the new value.
func (x *Int64) Add(delta int64, order Order) int64 {
	if simulated {
		if t := current(); t != nil {
			return simAdd(t, &x.v, delta, order)
		}
	}
	return atomic.AddInt64(&x.v, delta)
}

// And clears the bits that are not in mask and returns the old value.
func (x *Int64) And(mask int64, order Order) int64 {
	if simulated {
		if t := current(); t != nil {
			return simAnd(t, &x.v, mask, order)
		}
	}
	return atomic.AndInt64(&x.v, mask)
}

// Or sets the bits of mask and returns the old value.
func (x *Int64) Or(mask int64, order Order) int64 {
	if simulated {
		if t := current(); t != nil {
			return simOr(t, &x.v, mask, order)
		}
	}
	return atomic.OrInt64(&x.v, mask)
}

func (x *Int64) address() unsafe.Pointer { return unsafe.Pointer(&x.v) }
