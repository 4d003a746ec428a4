package vmem

import (
	"sync/atomic"
	"unsafe"
)

// A Uint32 is an atomic uint32. The zero value holds 0.
// It must not be copied after first use.
type Uint32 struct {
	_ noCopy
	v uint32
}

// Load returns the cell's value.
func (x *Uint32) Load(order Order) uint32 {
	if simulated {
		if t := current(); t != nil {
			return simLoad(t, &x.v, order)
		}
	}
	return atomic.LoadUint32(&x.v)
}

// Store sets the cell to v.
func (x *Uint32) Store(v uint32, order Order) {
	if simulated {
		if t := current(); t != nil {
			simStore(t, &x.v, v, order)
			return
		}
	}
	atomic.StoreUint32(&x.v, v)
}

// Swap sets the cell to v and returns the old value.
func (x *Uint32) Swap(v uint32, order Order) uint32 {
	if simulated {
		if t := current(); t != nil {
			return simSwap(t, &x.v, v, order)
		}
	}
	return atomic.SwapUint32(&x.v, v)
}

// CompareAndSwap stores new if the cell holds old, and reports whether it did.
// It never fails spuriously. When it fails it is a load with the order failure.
func (x *Uint32) CompareAndSwap(old, new uint32, success, failure Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwap(t, &x.v, old, new, success, failure)
		}
	}
	return atomic.CompareAndSwapUint32(&x.v, old, new)
}

// CompareAndExchange is CompareAndSwap that returns the value it saw, which is
// old if and only if it stored new.
func (x *Uint32) CompareAndExchange(old, new uint32, success, failure Order) uint32 {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndExchange(t, &x.v, old, new, success, failure)
		}
	}
	for !atomic.CompareAndSwapUint32(&x.v, old, new) {
		if seen := atomic.LoadUint32(&x.v); seen != old {
			return seen
		}
	}
	return old
}

// Add adds delta to the cell, wrapping around, and returns the new value.
func (x *Uint32) Add(delta uint32, order Order) uint32 {
	if simulated {
		if t := current(); t != nil {
			return simAdd(t, &x.v, delta, order)
		}
	}
	return atomic.AddUint32(&x.v, delta)
}

// And clears the bits that are not in mask and returns the old value.
func (x *Uint32) And(mask uint32, order Order) uint32 {
	if simulated {
		if t := current(); t != nil {
			return simAnd(t, &x.v, mask, order)
		}
	}
	return atomic.AndUint32(&x.v, mask)
}

// Or sets the bits of mask and returns the old value.
func (x *Uint32) Or(mask uint32, order Order) uint32 {
	if simulated {
		if t := current(); t != nil {
			return simOr(t, &x.v, mask, order)
		}
	}
	return atomic.OrUint32(&x.v, mask)
}

func (x *Uint32) address() unsafe.Pointer { return unsafe.Pointer(&x.v) }
