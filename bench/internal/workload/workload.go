// Package workload drives a structure for a set time and checks what came out.
//
// It knows no particular structure. Each one arrives as loops written against
// its concrete type, and a loop is called once for a whole chunk of operations,
// so nobody pays for an interface or a closure on each item.
package workload

import (
	"runtime"
	"sync"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
)

// WorkSteps is the length of the private work between calls, in steps of Burn.
const WorkSteps = 100

// Burn keeps a core busy for a number of dependent multiplications, without
// touching memory.
//
//go:noinline
func Burn(steps int) {
	x := uint64(steps)
	for range steps {
		x = x*6364136223846793005 + 1
	}
	runtime.KeepAlive(x)
}

// Work is Burn for loops in which steps is often zero.
func Work(steps int) {
	if steps > 0 {
		Burn(steps)
	}
}

// Chunk is the number of which every chunk's length is a multiple. It is also
// the length of a batch.
const Chunk = 64

// repeat calls loop with chunks of operations until the deadline, and returns
// their total. A goroutine that starts late still does one chunk. Chunks grow until
// reading the clock costs next to nothing, and shrink again when calls turn slow,
// so that a run ends on time.
func repeat(deadline time.Time, loop func(done uint64, n int)) (total uint64) {
	const (
		aim      = 40 * time.Microsecond
		maxChunk = 128 * Chunk
	)
	n := Chunk
	for left := time.Until(deadline); total == 0 || left > 0; {
		loop(total, n)
		total += uint64(n)
		before := left
		left = time.Until(deadline)
		if took := before - left; took < aim {
			n = min(2*n, maxChunk)
		} else if took > 4*aim {
			n = max(n/2, Chunk)
		}
	}
	return total
}

// cost is what a run used.
type cost struct {
	start       time.Time
	elapsed     time.Duration
	allocations uint64
}

func (c cost) per(operations uint64) results.Sample {
	n := float64(max(operations, 1))
	return results.Sample{
		results.Time:        float64(c.elapsed.Nanoseconds()) / n,
		results.Allocations: float64(c.allocations) / n,
	}
}

// together runs body on n goroutines. Starting them is not part of the cost,
// and the clock starts with the first one to run.
func together(n int, length time.Duration, body func(id int, deadline time.Time)) cost {
	var ready, done sync.WaitGroup
	gate := make(chan struct{})
	start := sync.OnceValue(time.Now)
	ready.Add(n)
	for id := range n {
		done.Go(func() {
			ready.Done()
			<-gate
			body(id, start().Add(length))
		})
	}
	ready.Wait()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	close(gate)
	done.Wait()
	elapsed := time.Since(start())
	runtime.ReadMemStats(&after)
	return cost{start(), elapsed, after.Mallocs - before.Mallocs}
}

// warmed runs a short pass before the measured one, so that the figures are
// those of a steady state.
func warmed(length time.Duration, run func(time.Duration) (results.Sample, error)) (results.Sample, error) {
	if _, err := run(length / 8); err != nil {
		return nil, err
	}
	return run(length)
}
