package builtin

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// Every operation of sync/atomic is sequentially consistent.

func atomicWord(op uint8, p unsafe.Pointer, size uintptr, a, b uint64) uint64 {
	if t := sim.Running(); t.Tallies(p) {
		defer t.Enter().Leave()
		return gate.Hooks.NativeAtomic(op, p, size, a, b)
	}
	if op != gate.AtomicLoad {
		sim.Running().MayTally(p)
	}
	if size == 4 {
		return uint64(apply(sim.Running(), op, (*int32)(p), int32(a), int32(b)))
	}
	return uint64(apply(sim.Running(), op, (*int64)(p), int64(a), int64(b)))
}

func apply[W int32 | int64](t *sim.Thread, op uint8, p *W, a, b W) W {
	switch op {
	case gate.AtomicLoad:
		return sim.Load(t, p, sim.SeqCst)
	case gate.AtomicStore:
		sim.Store(t, p, a, sim.SeqCst)
	case gate.AtomicSwap:
		return sim.Swap(t, p, a, sim.SeqCst)
	case gate.AtomicAdd:
		return sim.Add(t, p, a, sim.SeqCst)
	case gate.AtomicAnd:
		return sim.And(t, p, a, sim.SeqCst)
	case gate.AtomicOr:
		return sim.Or(t, p, a, sim.SeqCst)
	case gate.AtomicCompareAndSwap:
		if sim.CompareAndSwap(t, p, a, b, sim.SeqCst, sim.SeqCst) {
			return 1
		}
	}
	return 0
}

// another stands for whatever a failed compare-and-swap has found.
var another byte

func atomicPointer(op uint8, p *unsafe.Pointer, a, b unsafe.Pointer) unsafe.Pointer {
	t := sim.Running()
	if t.Tallies(unsafe.Pointer(p)) {
		old := *p
		if op != gate.AtomicLoad && (op != gate.AtomicCompareAndSwap || old == a) {
			*p = b
		}
		return old
	}
	switch op {
	case gate.AtomicLoad:
		return sim.LoadPointer(t, p, sim.SeqCst)
	case gate.AtomicSwap:
		return sim.SwapPointer(t, p, b, sim.SeqCst)
	case gate.AtomicCompareAndSwap:
		if sim.CompareAndSwapPointer(t, p, a, b, sim.SeqCst, sim.SeqCst) {
			return a
		}
		return unsafe.Pointer(&another)
	default:
		sim.StorePointer(t, p, b, sim.SeqCst)
		return nil
	}
}
