package primitives

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestTimersDueTogether(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		c := make(chan int, 3)
		start := time.Now()
		time.AfterFunc(2*time.Hour, func() { c <- 3 })
		time.AfterFunc(time.Hour, func() { c <- 1 })
		time.AfterFunc(time.Hour, func() { c <- 2 })
		outcome(t, "1 2 3 2h0m0s|2 1 3 2h0m0s", <-c, <-c, <-c, time.Since(start))
	})
}

func TestStopRacesWithFiring(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		fired := make(chan bool, 1)
		timer := time.AfterFunc(time.Second, func() { fired <- true })
		time.Sleep(time.Second)
		stopped := timer.Stop()
		synctest.Wait()
		outcome(t, "false true|true false", stopped, tryReceive(fired))
	})
}

func TestResetLeavesNoStaleTick(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		start, timer := time.Now(), time.NewTimer(time.Second)
		time.Sleep(2 * time.Second)
		outcome(t, "0 true 3s", len(timer.C), timer.Reset(time.Second), (<-timer.C).Sub(start))
	})
}

func TestTickerDropsTicks(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		start, ticker := time.Now(), time.NewTicker(2*time.Second)
		defer ticker.Stop()
		time.Sleep(7 * time.Second)
		outcome(t, "2s 8s", (<-ticker.C).Sub(start), (<-ticker.C).Sub(start))
	})
}

func TestWaitOrdersMemory(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		x := 0
		go func() { x = 1 }()
		synctest.Wait()
		outcome(t, "1", x)
	})
}

func TestTickerHidesNo_deadlock(t *testing.T) {
	time.NewTicker(time.Second)
	select {}
}

func TestTickingWorkersHideNo_deadlock(t *testing.T) {
	stop := make(chan int)
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	go func() {
		for ticks := time.Tick(3 * time.Second); ; {
			select {
			case <-ticks:
			case <-stop:
			}
		}
	}()
	select {}
}

func TestSlowTickerStillComes(t *testing.T) {
	var ready atomic.Bool
	time.AfterFunc(12*time.Millisecond, func() { ready.Store(true) })
	for fast, slow := time.Tick(2*time.Millisecond), time.Tick(9*time.Millisecond); ; {
		select {
		case <-fast:
		case <-slow:
			if ready.Load() {
				return
			}
		}
	}
}

func TestTicksTellTheTime(t *testing.T) {
	end, ticks := time.Now().Add(9*time.Millisecond), time.Tick(time.Millisecond)
	for (<-ticks).Before(end) {
	}
}

func TestSleepOrdersNothing_race(t *testing.T) {
	x := 0
	go func() { x = 1 }()
	time.Sleep(time.Second)
	x++
}

func TestCancellationSpreads(t *testing.T) {
	parent, cancelParent := context.WithCancelCause(context.Background())
	child, cancelChild := context.WithCancel(context.WithValue(parent, t, 1))
	together(func() { cancelParent(errors.New("parent")) }, cancelChild)
	outcome(t, "context canceled context canceled 1|context canceled parent 1", child.Err(), context.Cause(child), child.Value(t))
}

func TestDeadline(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		detached, start := context.WithoutCancel(ctx), time.Now()
		<-ctx.Done()
		outcome(t, "context deadline exceeded 1m0s <nil>", ctx.Err(), time.Since(start), context.Cause(detached))
	})
}

func TestAfterCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	ran := make(chan bool)
	stop := context.AfterFunc(ctx, func() { ran <- true })
	go cancel()
	outcome(t, "ran|stopped", map[bool]string{true: "stopped", false: "ran"}[stop() || !<-ran])
}

func TestCancelOrdersMemory(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	child, stop := context.WithCancel(ctx)
	defer stop()
	x := 0
	go func() { x = 1; cancel() }()
	<-child.Done()
	outcome(t, "1", x)
}

func TestStoppingATimerIsAChange(t *testing.T) {
	timer := time.NewTimer(time.Minute)
	select {
	case <-timer.C:
	default:
	}
	for timer.Stop() {
	}
}

func TestSimulatedPollThatStopsEachTimer(t *testing.T) {
	done := make(chan int)
	time.AfterFunc(time.Hour, func() { close(done) })
	for {
		timer := time.NewTimer(time.Millisecond)
		select {
		case <-timer.C:
		case <-done:
			return
		}
		timer.Stop()
	}
}
