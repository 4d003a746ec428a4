package vmem

import "runtime"

// Watch waits a little for x to hold something other than old, and reports
// whether it saw that. It looks at x up to looks times. Before each look it idles
// as [Pause] does for the given number of pauses or, if that is 0, yields the
// processor.
//
// Watch is only a delay, such as the spin before parking, and synchronises with
// nothing. The simulator reports false at once, so do nothing on true that a
// failed CompareAndSwap of old would not do too.
func Watch(x *Uint64, old uint64, looks, pauses int) bool {
	if simulated && current() != nil {
		return false
	}
	for range looks {
		if pauses > 0 {
			Pause(pauses)
		} else {
			runtime.Gosched()
		}
		if x.Load(Relaxed) != old {
			return true
		}
	}
	return false
}

// CanSpin reports whether another goroutine can run while the caller spins, so that
// pacing may pay. That is not so with GOMAXPROCS=1, nor in a simulation. It takes the
// scheduler's lock: ask once, and let the answer decide nothing but delays.
func CanSpin() bool {
	return !(simulated && current() != nil) && runtime.GOMAXPROCS(0) > 1
}
