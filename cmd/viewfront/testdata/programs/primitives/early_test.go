package primitives

import (
	"context"
	"log"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// awaitWorker fails if a worker that has nothing to do takes longer than limit.
func awaitWorker(t *testing.T, limit time.Duration) {
	done := make(chan int, 1)
	go func() { done <- 1 }()
	select {
	case <-done:
	case <-time.After(limit):
		t.Error("timed out")
	}
}

func TestWatchdog(t *testing.T)               { awaitWorker(t, time.Second) }
func TestShortTimeout_assertion(t *testing.T) { awaitWorker(t, 100*time.Microsecond) }

func TestNoTimerIsEarlyInABubble(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { awaitWorker(t, time.Nanosecond) })
}

func TestShortSleepIsNoWait_assertion(t *testing.T) {
	var done atomic.Bool
	go done.Store(true)
	if time.Sleep(10 * time.Microsecond); !done.Load() {
		t.Error("not done yet")
	}
}

func TestTimeoutPath_race(t *testing.T) {
	result, done := 0, make(chan int, 1)
	go func() { result = 1; done <- 1 }()
	select {
	case <-done:
	case <-time.After(time.Hour):
	}
	global = result
}

func TestTimeoutClosesTwice_panic(t *testing.T) {
	c := make(chan int)
	timer := time.AfterFunc(time.Minute, func() { close(c) })
	timer.Stop()
	close(c)
}

func TestDeadlineMayPassAtOnce(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), 100*time.Microsecond)
	defer cancel()
	outcome(t, "<nil>|context deadline exceeded", ctx.Err())
}

func TestClockIsPlausible(t *testing.T) {
	first, second := time.Now(), time.Now()
	time.Sleep(time.Minute)
	outcome(t, "true true true", second.After(first), time.Since(second) >= time.Minute, first.Nanosecond() != 0)
}

func sleepBoth(t *testing.T, worker, waiter time.Duration) {
	var done atomic.Bool
	together(func() { time.Sleep(worker); done.Store(true) }, func() {
		if time.Sleep(waiter); !done.Load() {
			t.Error("not done yet")
		}
	})
}

func TestBarelyLongerSleep_assertion(t *testing.T) {
	sleepBoth(t, 10*time.Millisecond, 10300*time.Microsecond)
}

func TestMuchLongerSleep(t *testing.T) { sleepBoth(t, 10*time.Millisecond, 100*time.Millisecond) }

func TestSleepOfTheSlack_assertion(t *testing.T) {
	var done atomic.Bool
	go done.Store(true)
	if time.Sleep(time.Millisecond); !done.Load() {
		t.Error("not done yet")
	}
}

// besideWriter runs f beside a goroutine that writes a variable. f may write it too, with
// the lock or without.
func besideWriter(locks bool, f func(write func())) {
	var mu sync.Mutex
	x := 0
	locked := func() { mu.Lock(); x++; mu.Unlock() }
	together(locked, func() {
		if locks {
			f(locked)
		} else {
			f(func() { x++ })
		}
	})
}

func timerOrReadyCase(write func()) {
	ready := make(chan int, 1)
	ready <- 1
	select {
	case <-ready:
	case <-time.After(time.Second):
		write()
	}
}

func laterTimer(write func()) {
	select {
	case <-time.After(2 * time.Millisecond):
	case <-time.After(time.Second):
		write()
	}
}

func slowPath(write func()) {
	if start := time.Now(); time.Since(start) > time.Second {
		write()
	}
}

func TestTimerOrReadyCase(t *testing.T)      { besideWriter(true, timerOrReadyCase) }
func TestTimerOrReadyCase_race(t *testing.T) { besideWriter(false, timerOrReadyCase) }
func TestLaterTimer(t *testing.T)            { besideWriter(true, laterTimer) }
func TestLaterTimer_race(t *testing.T)       { besideWriter(false, laterTimer) }
func TestSlowPath(t *testing.T)              { besideWriter(true, slowPath) }
func TestSlowPath_race(t *testing.T)         { besideWriter(false, slowPath) }

func TestTickAfterCancel_assertion(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	ticks := time.Tick(100 * time.Microsecond)
	cancel()
	select {
	case <-ctx.Done():
	case <-ticks:
		t.Error("it works on")
	}
}

func TestSlowPathKeepsTheLock_deadlock(t *testing.T) {
	var mu sync.Mutex
	deadline := time.Now().Add(time.Second)
	if mu.Lock(); time.Now().Before(deadline) {
		mu.Unlock()
	}
	mu.Lock()
}

func within(t *testing.T, limit time.Duration) {
	if start := time.Now(); time.Since(start) > limit {
		t.Error("too slow")
	}
}

func TestGenerousLimit(t *testing.T)        { within(t, time.Second) }
func TestTightLimit_assertion(t *testing.T) { within(t, 100*time.Microsecond) }

func TestSpinOnTheClock(t *testing.T) {
	for start := time.Now(); time.Since(start) < 20*time.Millisecond; {
	}
}

func TestSimulatedSleeperKeepsItsPeriod(t *testing.T) {
	var done atomic.Bool
	start := time.Now()
	time.AfterFunc(1010*time.Millisecond, func() { done.Store(true) })
	for !done.Load() {
		time.Sleep(100 * time.Millisecond)
	}
	outcome(t, "1.1s", time.Since(start).Truncate(100*time.Millisecond))
}

// betweenTicks calls f long after a poller has begun, and between two of its rounds.
func betweenTicks(round, f func()) {
	stop := make(chan struct{})
	together(func() {
		for ticks := time.Tick(100 * time.Millisecond); ; {
			select {
			case <-stop:
				return
			case <-ticks:
				round()
			}
		}
	}, func() {
		for range 3 {
			time.Sleep(1010 * time.Millisecond)
		}
		f()
		close(stop)
	})
}

func TestSimulatedTickerKeepsItsPeriod(t *testing.T) {
	var open atomic.Bool
	betweenTicks(func() { outcome(t, "false", open.Load()) }, func() {
		open.Store(true)
		time.Sleep(20 * time.Millisecond)
		open.Store(false)
	})
}

func TestLateRoundOfAPoll_deadlock(t *testing.T) {
	var a, b sync.Mutex
	nested := func(outer, inner *sync.Mutex) func() {
		return func() { outer.Lock(); inner.Lock(); inner.Unlock(); outer.Unlock() }
	}
	betweenTicks(nested(&a, &b), nested(&b, &a))
}

func TestWatchdogsThatEndTheProcess(t *testing.T) {
	defer time.AfterFunc(time.Minute, func() { log.Fatal("stuck") }).Stop()
	defer time.AfterFunc(time.Minute, func() { log.Panic("stuck") }).Stop()
}

func TestEntryIsTakenForUnexpired(t *testing.T) {
	entry, expires := new(1), time.Now().Add(time.Second)
	if time.Now().After(expires) {
		entry = nil
	}
	outcome(t, "1", *entry)
}

func TestNoTimeLeft_panic(t *testing.T) {
	time.NewTicker(time.Until(time.Now().Add(time.Second))).Stop()
}

// stamped has a store and then a reading, beside some readings and then a load.
func stamped(check func(stored, loading time.Time, seen bool)) {
	var flag atomic.Bool
	var stored, loading time.Time
	var seen bool
	together(func() { flag.Store(true); stored = time.Now() }, func() {
		for range 4 {
			loading = time.Now()
		}
		seen = flag.Load()
	})
	check(stored, loading, seen)
}

func TestClockAgreesWithTheOrderOfSteps(t *testing.T) {
	stamped(func(stored, loading time.Time, seen bool) { outcome(t, "false", loading.After(stored) && !seen) })
}

func TestReadingsComeInEitherOrder_assertion(t *testing.T) {
	stamped(func(stored, loading time.Time, _ bool) { outcome(t, "true", loading.After(stored)) })
}
