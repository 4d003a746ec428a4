package lock

import (
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A vigil gets the two users of a fair lock back onto two processors.
//
// Once one has parked, it is woken on the other's processor and runs only when that one
// parks in turn, and so on for ever. An idle processor would steal it, but only after
// tens of microseconds. So now and then the other waits that long.
//
// The zero value is ready. Its cells are only hints, which simulations leave out.
type vigil struct {
	waking vmem.Bool   // the holder was handed the lock asleep, and has not run since
	waits  vmem.Uint32 // behind such a holder, since the last vigil
	misses vmem.Uint32 // vigils in vain, in a row
}

// A vigil lasts up to about 100 µs. The waits between two take about as long, and twice
// as long after each miss, until vigils cost under a hundredth of the time.
const (
	vigilPauses     = 4096
	waitsPerVigil   = 256
	mostVigilMisses = 7
)

func (v *vigil) setWaking(waking bool) {
	if wait.Native && v.waking.Load(vmem.Relaxed) != waking {
		v.waking.Store(waking, vmem.Relaxed)
	}
}

// holderRuns reports whether the holder is awake, having perhaps waited for that.
func (v *vigil) holderRuns() bool {
	if !v.waking.Load(vmem.Relaxed) {
		return true
	}
	misses := v.misses.Load(vmem.Relaxed)
	if v.waits.Add(1, vmem.Relaxed) < waitsPerVigil<<misses {
		return false
	}
	v.waits.Store(0, vmem.Relaxed)
	for range vigilPauses {
		if vmem.Pause(1); !v.waking.Load(vmem.Relaxed) {
			v.misses.Store(0, vmem.Relaxed)
			return true
		}
	}
	v.misses.Store(min(misses+1, mostVigilMisses), vmem.Relaxed)
	return false
}
