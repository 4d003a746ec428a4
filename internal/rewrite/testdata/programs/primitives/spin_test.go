package primitives

import (
	"bufio"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestSpinInHelper(t *testing.T) {
	var flag atomic.Bool
	until := func(done func() bool) {
		for !done() {
			runtime.Gosched()
		}
	}
	together(func() { until(flag.Load) }, func() { flag.Store(true) })
}

func TestTestAndSetLock(t *testing.T) {
	var lock atomic.Int32
	x := 0
	add := func() {
	retry:
		if lock.Swap(1) == 1 {
			runtime.Gosched()
			goto retry
		}
		x++
		lock.Store(0)
	}
	together(add, add, add)
	outcome(t, "3", x)
}

func TestPollUnderLock(t *testing.T) {
	var mu sync.Mutex
	done := false
	poll := func() {
		for seen := false; !seen; runtime.Gosched() {
			mu.Lock()
			seen = done
			mu.Unlock()
		}
	}
	together(poll, poll, func() { mu.Lock(); done = true; mu.Unlock() })
}

func TestPollHoldingLock(t *testing.T) {
	var mu sync.Mutex
	done := false
	together(func() {
		mu.Lock()
		for !done {
			mu.Unlock()
			runtime.Gosched()
			mu.Lock()
		}
		mu.Unlock()
	}, func() { mu.Lock(); done = true; mu.Unlock() })
}

func TestPollIntoSharedVariable(t *testing.T) {
	c, got := make(chan int), 0
	together(func() {
		for got == 0 {
			got = tryReceive(c)
		}
	}, func() { c <- 5 })
	outcome(t, "5", got)
}

func TestBackoffThatCycles(t *testing.T) {
	var flag atomic.Bool
	go flag.Store(true)
	spins := 0
	for !flag.Load() {
		if spins++; spins == 4 {
			spins = 0
			runtime.Gosched()
		}
	}
}

func TestCountedRounds(t *testing.T) {
	var flag atomic.Bool
	go flag.Store(true)
	n := 0
	for !flag.Load() && n < 3 {
		n++
		runtime.Gosched()
	}
	outcome(t, "0|1|2|3", n)
}

func TestLibraryMakesProgress(t *testing.T) {
	var stop atomic.Bool
	lines := bufio.NewScanner(strings.NewReader("a\nb\nc\n"))
	more := func() bool { return lines.Scan() }
	for !stop.Load() && more() {
		runtime.Gosched()
	}
}

func TestSpinUntilDeadline(t *testing.T) {
	for start := time.Now(); time.Since(start) < time.Millisecond; {
		runtime.Gosched()
	}
}

func TestNobodySetsTheFlag_livelock(t *testing.T) {
	var flag atomic.Bool
	for !flag.Load() {
		runtime.Gosched()
	}
}

func TestSpinOnPlainFlag_race(t *testing.T) {
	done := false
	go func() { done = true }()
	for !done {
	}
}
