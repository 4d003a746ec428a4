package vmem

import (
	"sync/atomic"
	"unsafe"
)

// A Uint64 is an atomic uint64. The zero value holds 0.
// It must not be copied after first use.
type Uint64 struct {
	_ [0]atomic.Uint64 // aligns v on 32-bit platforms, and makes go vet flag copies
	v uint64
}

// Load returns the cell's value.
func (x *Uint64) Load(order Order) uint64 {
	if simulated {
		if t := current(); t != nil {
			return simLoad(t, &x.v, order)
		}
	}
	return atomic.LoadUint64(&x.v)
}

// Store sets the cell to v.
func (x *Uint64) Store(v uint64, order Order) {
	if simulated {
		if t := current(); t != nil {
			simStore(t, &x.v, v, order)
			return
		}
	}
	atomic.StoreUint64(&x.v, v)
}

// Swap sets the cell to v and returns the old value.
func (x *Uint64) Swap(v uint64, order Order) uint64 {
	if simulated {
		if t := current(); t != nil {
			return simSwap(t, &x.v, v, order)
		}
	}
	return atomic.SwapUint64(&x.v, v)
}

// CompareAndSwap stores new if the cell holds old, and reports whether it did.
// It never fails spuriously. When it fails it is a load with the order failure.
func (x *Uint64) CompareAndSwap(old, new uint64, success, failure Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwap(t, &x.v, old, new, success, failure)
		}
	}
	return atomic.CompareAndSwapUint64(&x.v, old, new)
}

// CompareAndExchange is CompareAndSwap that returns the value it saw, which is
// old if and only if it stored new.
func (x *Uint64) CompareAndExchange(old, new uint64, success, failure Order) uint64 {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndExchange(t, &x.v, old, new, success, failure)
		}
	}
	for !atomic.CompareAndSwapUint64(&x.v, old, new) {
		if seen := atomic.LoadUint64(&x.v); seen != old {
			return seen
		}
	}
	return old
}

// Add adds delta to the cell, wrapping around, and returns the new value.
func (x *Uint64) Add(delta uint64, order Order) uint64 {
	if simulated {
		if t := current(); t != nil {
			return simAdd(t, &x.v, delta, order)
		}
	}
	return atomic.AddUint64(&x.v, delta)
}

// And clears the bits that are not in mask and returns the old value.
func (x *Uint64) And(mask uint64, order Order) uint64 {
	if simulated {
		if t := current(); t != nil {
			return simAnd(t, &x.v, mask, order)
		}
	}
	return atomic.AndUint64(&x.v, mask)
}

// Or sets the bits of mask and returns the old value.
func (x *Uint64) Or(mask uint64, order Order) uint64 {
	if simulated {
		if t := current(); t != nil {
			return simOr(t, &x.v, mask, order)
		}
	}
	return atomic.OrUint64(&x.v, mask)
}

func (x *Uint64) address() unsafe.Pointer { return unsafe.Pointer(&x.v) }
