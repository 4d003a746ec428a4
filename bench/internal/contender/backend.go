package contender

import (
	"sync/atomic"

	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/vmem"
)

// backends enters one small ring (Vyukov's, without retries) written twice, line
// for line: on vmem and on sync/atomic.
func backends() []Entry {
	return []Entry{cycleEntry(Vmem, true, 1, vmemRing), cycleEntry(BareAtomic, false, 1, bareRing)}
}

const twinSlots = 1024

type twinRing[Cell, Item any] struct {
	head, tail Cell
	slots      [twinSlots]struct {
		turn Cell
		item Item
	}
}

//go:noinline
func vmemRing() workload.Cycle {
	r := new(twinRing[vmem.Uint64, vmem.Plain[uint64]])
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			at := r.tail.Load(vmem.Relaxed)
			slot, lap := &r.slots[at%twinSlots], at/twinSlots
			if slot.turn.Load(vmem.Acquire) == 2*lap && r.tail.CompareAndSwap(at, at+1, vmem.Relaxed, vmem.Relaxed) {
				slot.item.Set(first + i)
				slot.turn.Store(2*lap+1, vmem.Release)
			}
			at = r.head.Load(vmem.Relaxed)
			slot, lap = &r.slots[at%twinSlots], at/twinSlots
			if slot.turn.Load(vmem.Acquire) == 2*lap+1 && r.head.CompareAndSwap(at, at+1, vmem.Relaxed, vmem.Relaxed) {
				t = workload.Add(t, workload.Word{slot.item.Get()})
				slot.turn.Store(2*lap+2, vmem.Release)
			}
		}
		return t
	}
}

//go:noinline
func bareRing() workload.Cycle {
	r := new(twinRing[atomic.Uint64, uint64])
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			at := r.tail.Load()
			slot, lap := &r.slots[at%twinSlots], at/twinSlots
			if slot.turn.Load() == 2*lap && r.tail.CompareAndSwap(at, at+1) {
				slot.item = first + i
				slot.turn.Store(2*lap + 1)
			}
			at = r.head.Load()
			slot, lap = &r.slots[at%twinSlots], at/twinSlots
			if slot.turn.Load() == 2*lap+1 && r.head.CompareAndSwap(at, at+1) {
				t = workload.Add(t, workload.Word{slot.item})
				slot.turn.Store(2*lap + 2)
			}
		}
		return t
	}
}
