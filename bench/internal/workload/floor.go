package workload

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
)

// line is a word with a cache line to itself.
type line struct {
	_ [128]byte
	atomic.Uint64
	_ [128]byte
}

func alone(length time.Duration, loop func(done uint64, n int)) (results.Sample, error) {
	var total uint64
	used := together(1, length, func(_ int, deadline time.Time) { total = repeat(deadline, loop) })
	return used.per(total), nil
}

// UncontendedCAS times a compare-and-swap on a line that the core owns.
func UncontendedCAS(length time.Duration) (results.Sample, error) {
	word := new(line)
	return alone(length, func(done uint64, n int) {
		for i := range uint64(n) {
			word.CompareAndSwap(done+i, done+i+1)
		}
	})
}

// PrivateWork times the work that some loads put between calls.
func PrivateWork(length time.Duration) (results.Sample, error) {
	return alone(length, func(_ uint64, n int) {
		for range n {
			Burn(WorkSteps)
		}
	})
}

// ClockRead times the clock, of which each latency figure includes one read.
func ClockRead(length time.Duration) (results.Sample, error) {
	start := time.Now()
	return alone(length, func(_ uint64, n int) {
		for range n {
			_ = time.Since(start)
		}
	})
}

// LineRoundTrip times a write seen by another core and answered. It needs two.
func LineRoundTrip(length time.Duration) (results.Sample, error) {
	const stop = 1<<64 - 1
	ping, pong := new(line), new(line)
	change := func(l *line, from uint64) uint64 {
		for polls := 1; ; polls++ {
			if v := l.Load(); v != from {
				return v
			}
			if polls%(1<<16) == 0 {
				runtime.Gosched() // the partner may be queued behind us
			}
		}
	}
	var trips uint64
	used := together(2, length, func(id int, deadline time.Time) {
		if id == 1 {
			for v := change(ping, 0); v != stop; v = change(ping, v) {
				pong.Store(v)
			}
			return
		}
		trips = repeat(deadline, func(done uint64, n int) {
			for i := range uint64(n) {
				ping.Store(done + i + 1)
				change(pong, done+i)
			}
		})
		ping.Store(stop)
	})
	return used.per(trips), nil
}
