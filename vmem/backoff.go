package vmem

import (
	"runtime"
	"sync/atomic"
)

const (
	firstPauses = 4 // the first round's wait; each later one doubles it
	pauseRounds = 7 // after these, about 10 µs in all, rounds yield the processor
	briefRounds = pauseRounds + 4
)

// alone remembers that GOMAXPROCS was 1 when a loop last yielded. Pausing is
// then pointless: nobody else can run until this goroutine gives way.
var alone atomic.Bool

// A Backoff paces one waiting or retry loop. The zero value is ready. Declare
// it just before the loop; it belongs to one goroutine.
//
//	var b vmem.Backoff
//	for b.Reset(); !ready.Load(vmem.Acquire); b.Spin() {
//	}
type Backoff struct {
	loop   simLoop
	rounds uint32
}

// Reset marks the top of a loop and starts again from the shortest wait. It is
// optional, but lets the simulator block at the very first fruitless round,
// which makes searches much smaller.
func (b *Backoff) Reset() {
	if simulated {
		if t := current(); t != nil {
			simReset(t, &b.loop)
		}
	}
	b.rounds = 0
}

// Spin ends a round that got nowhere. Natively it pauses, twice as long each
// time, and after a few rounds yields the processor instead, so that the loop
// ends even with GOMAXPROCS=1. In the simulator it blocks the thread until
// something that the round read has changed.
func (b *Backoff) Spin() {
	if simulated {
		if t := current(); t != nil {
			simSpin(t, &b.loop)
			return
		}
	}
	b.wait()
}

// Yield is Spin for a round after which the wait is known to be long: natively
// it yields the processor at once.
func (b *Backoff) Yield() {
	if simulated {
		if t := current(); t != nil {
			simSpin(t, &b.loop)
			return
		}
	}
	runtime.Gosched()
}

// Brief is Spin for a loop that has something else to do, such as parking, once
// it has waited some microseconds. It waits and reports true until that budget
// is spent, and then reports false without waiting.
//
// In the simulator the budget is one round.
func (b *Backoff) Brief() bool {
	if simulated {
		if t := current(); t != nil {
			first := b.rounds == 0
			b.rounds = briefRounds
			return first
		}
	}
	if b.rounds >= briefRounds {
		return false
	}
	b.wait()
	return true
}

func (b *Backoff) wait() {
	if b.rounds < pauseRounds && !alone.Load() {
		pause(firstPauses << b.rounds)
		b.rounds++
		return
	}
	if b.rounds <= pauseRounds {
		// Asking takes the scheduler's lock, so ask only once a loop.
		if now := runtime.GOMAXPROCS(0) == 1; now != alone.Load() {
			alone.Store(now)
		}
		b.rounds = pauseRounds
	}
	runtime.Gosched()
	b.rounds = min(b.rounds+1, briefRounds)
}

// Pause idles for n spin-wait instructions, each some tens of nanoseconds,
// without touching memory or yielding the processor. Use it to keep off a cache
// line that another core is working on. It is only a delay: the simulator
// ignores it, and a loop still needs a [Backoff].
func Pause(n int) {
	if simulated && current() != nil {
		return
	}
	if !alone.Load() {
		pause(n)
	}
}
