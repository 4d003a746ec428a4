package vmem

import (
	"sync/atomic"
	"unsafe"
)

// A Uintptr is an atomic uintptr, which keeps nothing alive. The zero value
// holds 0. It must not be copied after first use.
type Uintptr struct {
	_ noCopy
	v uintptr
}

// Load returns the cell's value.
func (x *Uintptr) Load(order Order) uintptr {
	if simulated {
		if t := current(); t != nil {
			return simLoad(t, &x.v, order)
		}
	}
	return atomic.LoadUintptr(&x.v)
}

// Store sets the cell to v.
func (x *Uintptr) Store(v uintptr, order Order) {
	if simulated {
		if t := current(); t != nil {
			simStore(t, &x.v, v, order)
			return
		}
	}
	atomic.StoreUintptr(&x.v, v)
}

// Swap sets the cell to v and returns the old value.
func (x *Uintptr) Swap(v uintptr, order Order) uintptr {
	if simulated {
		if t := current(); t != nil {
			return simSwap(t, &x.v, v, order)
		}
	}
	return atomic.SwapUintptr(&x.v, v)
}

// CompareAndSwap stores new if the cell holds old, and reports whether it did.
// It never fails spuriously. When it fails it is a load with the order failure.
func (x *Uintptr) CompareAndSwap(old, new uintptr, success, failure Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwap(t, &x.v, old, new, success, failure)
		}
	}
	return atomic.CompareAndSwapUintptr(&x.v, old, new)
}

// CompareAndExchange is CompareAndSwap that returns the value it saw, which is
// old if and only if it stored new.
func (x *Uintptr) CompareAndExchange(old, new uintptr, success, failure Order) uintptr {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndExchange(t, &x.v, old, new, success, failure)
		}
	}
	for !atomic.CompareAndSwapUintptr(&x.v, old, new) {
		if seen := atomic.LoadUintptr(&x.v); seen != old {
			return seen
		}
	}
	return old
}

// Add adds delta to the cell, wrapping around, and returns the new value.
func (x *Uintptr) Add(delta uintptr, order Order) uintptr {
	if simulated {
		if t := current(); t != nil {
			return simAdd(t, &x.v, delta, order)
		}
	}
	return atomic.AddUintptr(&x.v, delta)
}

// And clears the bits that are not in mask and returns the old value.
func (x *Uintptr) And(mask uintptr, order Order) uintptr {
	if simulated {
		if t := current(); t != nil {
			return simAnd(t, &x.v, mask, order)
		}
	}
	return atomic.AndUintptr(&x.v, mask)
}

// Or sets the bits of mask and returns the old value.
func (x *Uintptr) Or(mask uintptr, order Order) uintptr {
	if simulated {
		if t := current(); t != nil {
			return simOr(t, &x.v, mask, order)
		}
	}
	return atomic.OrUintptr(&x.v, mask)
}

func (x *Uintptr) address() unsafe.Pointer { return unsafe.Pointer(&x.v) }
