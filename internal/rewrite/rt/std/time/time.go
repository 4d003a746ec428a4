// Package time stands in for the parts of package time that use the clock.
package time

import (
	"time"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// Now returns the virtual time.
func Now() time.Time { return rt.Now() }

// Since returns the time since t.
func Since(t time.Time) time.Duration { return Now().Sub(t) }

// Until returns the time until t.
func Until(t time.Time) time.Duration { return t.Sub(Now()) }

// Sleep waits until every goroutine is blocked and d has passed.
func Sleep(d time.Duration) { rt.Sleep(d) }

// Timer is a simulated time.Timer.
type Timer struct {
	C     <-chan time.Time
	timer *rt.Timer
}

// NewTimer returns a timer that sends on its channel after d.
func NewTimer(d time.Duration) *Timer { return AfterFunc(d, nil) }

// After returns the channel of a new timer.
func After(d time.Duration) <-chan time.Time { return NewTimer(d).C }

// AfterFunc calls f on its own goroutine after d.
func AfterFunc(d time.Duration, f func()) *Timer {
	t := rt.NewTimer(f)
	t.Start(d, 0)
	return &Timer{t.C, t}
}

// Stop stops the timer, and reports whether it was still to fire.
func (t *Timer) Stop() bool {
	if t.timer == nil {
		panic("time: Stop called on uninitialized Timer")
	}
	return t.timer.Stop()
}

// Reset sets the timer anew, and reports whether it was still to fire.
func (t *Timer) Reset(d time.Duration) bool {
	if t.timer == nil {
		panic("time: Reset called on uninitialized Timer")
	}
	return t.timer.Reset(d, 0)
}

// Ticker is a simulated time.Ticker.
type Ticker struct {
	C     <-chan time.Time
	timer *rt.Timer
}

// NewTicker returns a ticker with the period d.
func NewTicker(d time.Duration) *Ticker {
	if d <= 0 {
		panic("non-positive interval for NewTicker")
	}
	t := rt.NewTimer(nil)
	t.Start(d, d)
	return &Ticker{t.C, t}
}

// Tick returns the channel of a new ticker, or nil if d is not positive.
func Tick(d time.Duration) <-chan time.Time {
	if d <= 0 {
		return nil
	}
	return NewTicker(d).C
}

// Stop stops the ticker.
func (t *Ticker) Stop() {
	if t.timer != nil {
		t.timer.Stop()
	}
}

// Reset restarts the ticker with the period d.
func (t *Ticker) Reset(d time.Duration) {
	if d <= 0 {
		panic("non-positive interval for Ticker.Reset")
	}
	if t.timer == nil {
		panic("time: Reset called on uninitialized Ticker")
	}
	t.timer.Reset(d, d)
}
