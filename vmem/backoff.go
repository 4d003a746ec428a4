package vmem

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/internal/osthread"
)

// A wait pauses, then yields, then sleeps.
const (
	firstPauses = 4       // the first round's pause; each later one doubles it
	pauseRounds = 7       // about 10 µs in all
	yieldRounds = 1 << 14 // some milliseconds
	doze        = 2 * time.Millisecond

	// About 100 µs. Yielding the thread sooner gives whole time slices away to
	// other processes, when the wait was about to end.
	threadYieldEvery = 512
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
	rounds uint32
	yields uint32
}

// Reset marks the top of a loop and starts again from the shortest wait. It is
// optional, but lets the simulator block at the very first fruitless round,
// which makes searches much smaller.
func (b *Backoff) Reset() {
	if simulated && current() != nil {
		return
	}
	b.rounds = 0
}

// Spin ends a round that got nowhere. Natively it pauses, twice as long each
// time, and after a few rounds yields the processor instead, so that the loop
// ends even with GOMAXPROCS=1. Once it has waited some milliseconds, it sleeps
// between rounds. In the simulator it blocks the thread until something that
// the round read has changed.
func (b *Backoff) Spin() {
	if simulated {
		if t := current(); t != nil {
			simSpin(t)
			return
		}
	}
	b.wait()
}

// Yield is Spin for a waiter that is not next in line: natively it yields the
// processor at once, and never sleeps.
func (b *Backoff) Yield() {
	if simulated {
		if t := current(); t != nil {
			simSpin(t)
			return
		}
	}
	b.yield()
}

func (b *Backoff) wait() {
	if b.rounds < pauseRounds && !alone.Load() {
		_ = pause(firstPauses << b.rounds)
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
	if b.rounds == yieldRounds {
		time.Sleep(doze)
		return
	}
	b.yield()
	b.rounds++
}

func (b *Backoff) yield() {
	runtime.Gosched()
	// On a busy machine the goroutine being waited for may be on a thread that
	// wants this core, and would otherwise get it only a time slice from now.
	if b.yields++; b.yields%threadYieldEvery == 0 {
		osthread.Yield()
	}
}

// Pause idles for n times about 25 ns, without touching memory or yielding the
// processor, though it can be preempted. Use it to keep off a cache line that
// another core is working on. It is only a delay: the simulator ignores it, and a
// loop still needs a [Backoff].
func Pause(n int) {
	if simulated && current() != nil {
		return
	}
	if !alone.Load() {
		_ = pause(n)
	}
}
