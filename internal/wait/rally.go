package wait

import (
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/internal/osthread"
	"github.com/viewfront/viewfront/vmem"
)

// A Rally gets two goroutines that keep waiting for each other onto two processors, and
// keeps them awake there for as long as that is faster.
//
// Once one has parked, it is woken on the other's processor, and runs only when that one
// parks in turn. No short spin can end that: an idle processor takes tens of microseconds
// to steal it. So now and then a waiter spins that long. Whether it pays depends on the
// work between calls and on how far apart the cores are, so the rally is timed against
// the pace that the pair kept while it parked.
//
// The zero value is ready. Any goroutines may share one, as its cells are only hints,
// which simulations leave out.
type Rally struct {
	waits      atomic.Int64
	credit     atomic.Int64 // how far a rally may yet fall behind pace; above 0 while one is on
	invitation atomic.Int64 // the latest that has been considered
	pace       atomic.Int64 // the time for an item that a rally must beat
	misses     atomic.Int32 // rallies in a row that never got well ahead

	// The latest reading of the clock, and the totals then.
	markTime, markItems, markWaits atomic.Int64
}

// invitation is when a rally last began in this process. The partner often waits in
// another structure, as for the answer to a request, and has to stay awake there too.
var invitation atomic.Int64

const (
	stealTime   = 200 * time.Microsecond // ample for an idle processor to take the partner
	longestWait = stealTime / 6          // rarer waits leave the scheduler time to do that unasked
	firstRest   = time.Millisecond       // of parking before a rally, doubled for each miss
	mostRests   = 8

	waitsPerReading = 32
	waitsPerRally   = 1 << 17 // after which the pace is out of date
	roundsPerYield  = 8
)

// Due counts some waits, and reports whether the latest should begin with Until. The caller
// says how many items have passed so far without a wait.
func (r *Rally) Due(waits int64, unwaited uint64) bool {
	if !Native {
		return false
	}
	if r.waits.Add(waits)%waitsPerReading < waits || r.invited() {
		r.review(clock(), unwaited, takeCensus)
	}
	return r.credit.Load() > 0
}

// resting reports whether Due can be put off, to count many waits at once.
func (r *Rally) resting() bool { return r.credit.Load() <= 0 && !r.invited() }

func (r *Rally) invited() bool { return r.invitation.Load() != invitation.Load() }

// Until spins until done reports true or the rally is over, and reports which. It is only
// a delay: done should make a Relaxed load, and the caller look again properly.
func (r *Rally) Until(unwaited uint64, done func() bool) bool {
	for round := 1; r.credit.Load() > 0; round++ {
		for range spinBudget {
			if vmem.Pause(1); done() {
				return true
			}
		}
		if r.review(clock(), unwaited, takeCensus); round%roundsPerYield == 0 {
			osthread.Yield() // the thread that would steal the partner often waits for this very core
		}
	}
	return false
}

// Await is Due and Until, for a caller that counts all its items, waited for or not.
func (r *Rally) Await(items uint64, done func() bool) bool {
	unwaited := items - uint64(r.waits.Load())
	return r.Due(1, unwaited) && r.Until(unwaited, done)
}

// review keeps the accounts, and begins or ends a rally.
func (r *Rally) review(now time.Duration, unwaited uint64, crowded func(now time.Duration, leftOut uint64) bool) {
	waits := r.waits.Load()
	items := waits + int64(unwaited)
	elapsed, passed := now-time.Duration(r.markTime.Load()), max(0, items-r.markItems.Load())
	latest := invitation.Load()
	isNew, age := r.invitation.Swap(latest) != latest, (now - time.Duration(latest)).Abs()
	credit := time.Duration(r.credit.Load())
	switch {
	case elapsed <= 0 || waits%waitsPerRally == 0: // a bubble's clock stands still, or is anywhere
		credit = 0
	case credit > 0:
		// Time that is taken from other goroutines earns nothing.
		if credit -= elapsed; passed > 0 && !crowded(now, 0) {
			credit += time.Duration(passed * r.pace.Load())
		}
		if credit >= 2*stealTime {
			credit = 2 * stealTime
			r.misses.Store(0)
		}
	case passed == 0 || elapsed > longestWait*time.Duration(waits-r.markWaits.Load()):
	case isNew && age < 2*stealTime:
		credit = r.begin(elapsed, passed, longestWait) // the partner is running already
	case elapsed < firstRest<<r.misses.Load() || age < firstRest:
		return
	case crowded(now, 1): // not counting the partner
		r.missed()
	default:
		r.invitation.Store(int64(now))
		invitation.Store(int64(now))
		credit = r.begin(elapsed, passed, stealTime)
	}
	r.credit.Store(int64(credit))
	r.markTime.Store(int64(now))
	r.markItems.Store(items)
	r.markWaits.Store(waits)
}

// begin asks for a pace a quarter better than parking's. That is worth a processor, and
// allows for a measure of parking that came out too slow.
func (r *Rally) begin(elapsed time.Duration, items int64, credit time.Duration) time.Duration {
	r.pace.Store(int64(elapsed-elapsed/4) / items)
	r.missed()
	return credit
}

func (r *Rally) missed() { r.misses.Store(min(r.misses.Load()+1, mostRests)) }
