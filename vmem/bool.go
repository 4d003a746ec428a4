package vmem

import (
	"sync/atomic"
	"unsafe"
)

// A Bool is an atomic bool. The zero value holds false. Like sync/atomic's, it
// takes four bytes. It must not be copied after first use.
type Bool struct {
	_ noCopy
	v uint32
}

// Load returns the cell's value.
func (x *Bool) Load(order Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simLoad(t, &x.v, order) != 0
		}
	}
	return atomic.LoadUint32(&x.v) != 0
}

// Store sets the cell to v.
func (x *Bool) Store(v bool, order Order) {
	if simulated {
		if t := current(); t != nil {
			simStore(t, &x.v, bit(v), order)
			return
		}
	}
	atomic.StoreUint32(&x.v, bit(v))
}

// Swap sets the cell to v and returns the old value.
func (x *Bool) Swap(v bool, order Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simSwap(t, &x.v, bit(v), order) != 0
		}
	}
	return atomic.SwapUint32(&x.v, bit(v)) != 0
}

// CompareAndSwap stores new if the cell holds old, and reports whether it did.
// It never fails spuriously. When it fails it is a load with the order failure.
func (x *Bool) CompareAndSwap(old, new bool, success, failure Order) bool {
	if simulated {
		if t := current(); t != nil {
			return simCompareAndSwap(t, &x.v, bit(old), bit(new), success, failure)
		}
	}
	return atomic.CompareAndSwapUint32(&x.v, bit(old), bit(new))
}

// CompareAndExchange is CompareAndSwap that returns the value it saw, which is
// old if and only if it stored new.
func (x *Bool) CompareAndExchange(old, new bool, success, failure Order) bool {
	return x.CompareAndSwap(old, new, success, failure) == old
}

func (x *Bool) address() unsafe.Pointer { return unsafe.Pointer(&x.v) }

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
