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

func TestPollerHoldsUpNobody(t *testing.T) {
	for _, locks := range []func() (read, write sync.Locker){
		func() (read, write sync.Locker) { mu := new(sync.Mutex); return mu, mu },
		func() (read, write sync.Locker) { mu := new(sync.RWMutex); return mu.RLocker(), mu },
	} {
		read, write := locks()
		n := 0
		add := func() { write.Lock(); n++; write.Unlock() }
		together(func() { add(); add() }, func() {
			for seen := 0; seen < 2; runtime.Gosched() {
				read.Lock()
				seen = n
				read.Unlock()
			}
		})
	}
}

func TestPollWithSleep(t *testing.T) {
	var flag atomic.Bool
	time.AfterFunc(5*time.Millisecond, func() { flag.Store(true) })
	for !flag.Load() {
		time.Sleep(time.Millisecond)
	}
}

func TestPollWithSleep_livelock(t *testing.T) {
	var flag atomic.Bool
	for !flag.Load() {
		time.Sleep(time.Millisecond)
	}
}

func TestEndlessCountIsSampled_assertion(t *testing.T) {
	var flag, data atomic.Bool
	go func() { flag.Store(true); data.Store(true) }()
	spins := 0
	for ; !flag.Load(); spins++ {
		runtime.Gosched()
	}
	if !data.Load() {
		t.Error("the flag came first, in round", spins)
	}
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

func TestCountThatOnlyPicksTheBackoff(t *testing.T) {
	var lock atomic.Bool
	x := 0
	twice(func() {
		for spins := 0; !lock.CompareAndSwap(false, true); spins++ {
			if spins > 3 || spins%2 == 1 {
				runtime.Gosched()
			}
		}
		x++
		lock.Store(false)
	})
	outcome(t, "2", x)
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

func TestCountOnPlainFlag_race(t *testing.T) {
	done := false
	go func() { done = true }()
	for n := 0; !done; n++ {
	}
}

func TestLongCountIsNotCutShort_assertion(t *testing.T) {
	var flag atomic.Bool
	for left := []int{300}; !flag.Load(); runtime.Gosched() {
		if left[0]--; left[0] == 0 {
			t.Fatal("gave up")
		}
	}
}

func TestRoundsThatRemember(t *testing.T) {
	var x atomic.Int32
	go func() { x.Store(1); x.Store(2) }()
	saw := map[int32]bool{}
	for v := x.Load(); v != 2; v = x.Load() {
		saw[v] = true
	}
	outcome(t, "false false|false true|true false|true true", saw[0], saw[1])
}

func TestLongLoopOfSteps(t *testing.T) {
	var mu sync.Mutex
	n := 0
	for range 2000 {
		mu.Lock()
		n++
		mu.Unlock()
	}
	outcome(t, "2000", n)
}

// A goroutine that is started after a long time alone is searched like any other.
func TestCompanyAfterLongPrefix_assertion(t *testing.T) {
	var n atomic.Int32
	for range 5000 {
		n.Add(1)
	}
	var first atomic.Int32
	done := make(chan bool)
	go func() { first.CompareAndSwap(0, 1); done <- true }()
	first.CompareAndSwap(0, 2)
	if <-done; first.Load() == 1 {
		t.Error("the goroutine came first")
	}
}
