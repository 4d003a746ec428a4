package wait

import (
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

// The census takes the scheduler's lock, so the whole process shares one.
var census struct {
	crowded atomic.Bool
	taken   atomic.Int64 // when, as a time since start

	sync.Mutex
	samples [2]metrics.Sample
}

const censusInterval = 100 * time.Microsecond

var start = time.Now()

// Crowded reports whether, a moment ago, goroutines were waiting for a processor or
// there was only one. A spin then takes its time from them, even if it succeeds: one
// that feeds a pool of workers would keep a processor from the pool for ever.
func Crowded() bool { return !Native || takeCensus(clock(), 0) }

func clock() time.Duration { return time.Since(start) }

// takeCensus is Crowded at a known time. To leave out some who wait, it counts afresh.
func takeCensus(now time.Duration, leftOut uint64) (crowded bool) {
	// A bubble's clock may be anywhere, so any large difference counts.
	stale := (now - time.Duration(census.taken.Load())).Abs() > censusInterval
	if (stale || leftOut > 0) && census.TryLock() {
		census.taken.Store(int64(now))
		census.samples[0].Name = "/sched/goroutines/runnable:goroutines"
		census.samples[1].Name = "/sched/gomaxprocs:threads"
		metrics.Read(census.samples[:])
		census.crowded.Store(census.samples[0].Value.Uint64() > leftOut || census.samples[1].Value.Uint64() == 1)
		census.Unlock()
	}
	return census.crowded.Load()
}
