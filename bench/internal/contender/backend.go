package contender

import (
	"sync/atomic"

	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/vmem"
)

// backends enters one small ring (Vyukov's, without retries) written twice, line
// for line: on vmem and on sync/atomic. Neither's methods are inlined, so that
// only the way to memory differs.
func backends() []Entry {
	return []Entry{cycleEntry(Vmem, true, 1, vmemRingCycle), cycleEntry(BareAtomic, false, 1, bareRingCycle)}
}

const twinSlots = 1024

type vmemRing struct {
	head, tail vmem.Uint64
	slots      [twinSlots]struct {
		turn vmem.Uint64
		item vmem.Plain[workload.Word]
	}
}

//go:noinline
func (r *vmemRing) put(v workload.Word) bool {
	at := r.tail.Load(vmem.Relaxed)
	slot, lap := &r.slots[at%twinSlots], at/twinSlots
	if slot.turn.Load(vmem.Acquire) != 2*lap || !r.tail.CompareAndSwap(at, at+1, vmem.Relaxed, vmem.Relaxed) {
		return false
	}
	slot.item.Set(v)
	slot.turn.Store(2*lap+1, vmem.Release)
	return true
}

//go:noinline
func (r *vmemRing) take() (workload.Word, bool) {
	at := r.head.Load(vmem.Relaxed)
	slot, lap := &r.slots[at%twinSlots], at/twinSlots
	if slot.turn.Load(vmem.Acquire) != 2*lap+1 || !r.head.CompareAndSwap(at, at+1, vmem.Relaxed, vmem.Relaxed) {
		return workload.Word{}, false
	}
	v := slot.item.Get()
	slot.turn.Store(2*lap+2, vmem.Release)
	return v, true
}

//go:noinline
func vmemRingCycle() workload.Cycle {
	r := new(vmemRing)
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			r.put(workload.Word{first + i})
			if v, ok := r.take(); ok {
				t = workload.Add(t, v)
			}
		}
		return t
	}
}

type bareRing struct {
	head, tail atomic.Uint64
	slots      [twinSlots]struct {
		turn atomic.Uint64
		item workload.Word
	}
}

//go:noinline
func (r *bareRing) put(v workload.Word) bool {
	at := r.tail.Load()
	slot, lap := &r.slots[at%twinSlots], at/twinSlots
	if slot.turn.Load() != 2*lap || !r.tail.CompareAndSwap(at, at+1) {
		return false
	}
	slot.item = v
	slot.turn.Store(2*lap + 1)
	return true
}

//go:noinline
func (r *bareRing) take() (workload.Word, bool) {
	at := r.head.Load()
	slot, lap := &r.slots[at%twinSlots], at/twinSlots
	if slot.turn.Load() != 2*lap+1 || !r.head.CompareAndSwap(at, at+1) {
		return workload.Word{}, false
	}
	v := slot.item
	slot.turn.Store(2*lap + 2)
	return v, true
}

//go:noinline
func bareRingCycle() workload.Cycle {
	r := new(bareRing)
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			r.put(workload.Word{first + i})
			if v, ok := r.take(); ok {
				t = workload.Add(t, v)
			}
		}
		return t
	}
}
