package primitives

import (
	"context"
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
