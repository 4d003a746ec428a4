package rt

import (
	"math"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/sim"
)

// epoch is the time at which every execution starts.
var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC).Local()

// An alarm is a moment for which a goroutine waits.
type alarm struct {
	when      time.Duration
	due       bool
	cancelled bool
	idle      []sim.Token // where every goroutine stood when it became due
	sleeper   *Goroutine  // set if the alarm ends a Sleep
	ticker    *Timer      // set if the alarm is a tick
}

// Elapsed returns the virtual time since the execution began.
func Elapsed() time.Duration {
	g := current()
	if g == nil {
		return 0
	}
	g.glances++
	return g.execution.now
}

// Now returns the virtual time.
func Now() time.Time { return epoch.Add(Elapsed()) }

func (g *Goroutine) newAlarm(after time.Duration) *alarm {
	e := g.execution
	a := &alarm{when: e.now + min(max(after, 0), math.MaxInt64-e.now)}
	e.alarms = append(e.alarms, a)
	return a
}

func (g *Goroutine) await(a *alarm, why string) {
	for !a.due {
		g.Block(g.Point(), why)
	}
}

// Sleep is time.Sleep.
func Sleep(d time.Duration) {
	if d <= 0 {
		Yield()
		return
	}
	g := Current()
	defer g.Begin("Sleep").End()
	g.Signal() // so that a Token can cover the accesses before the sleep
	a := g.newAlarm(d)
	a.sleeper = g
	for g.nap(); !a.due && g.fruitless > 0; {
		g.BlockSpinning(g.Point())
	}
	g.await(a, "time.Sleep")
}

// nap says that the goroutine lets time pass. Others may notice if it holds a lock meanwhile.
func (g *Goroutine) nap() {
	if g.naps++; len(g.held) > 0 {
		g.Progress()
	}
}

// AwaitIdle waits until every other goroutine is blocked, and comes after all
// that they did. No time passes.
func (g *Goroutine) AwaitIdle() {
	defer g.Begin("synctest.Wait").End()
	g.Progress()
	a := g.newAlarm(0)
	g.await(a, "the other goroutines to block")
	for _, token := range a.idle {
		g.Sync(token)
	}
}

// advanceClock runs when every goroutine is blocked. It moves to the earliest
// alarm, and reports whether there was one. The clock stops when the test ends.
func (e *execution) advanceClock(run *sim.Run) bool {
	e.alarms = slices.DeleteFunc(e.alarms, func(a *alarm) bool { return a.due || a.cancelled })
	var live []*alarm
	for _, a := range e.alarms {
		if a.ticker != nil {
			if a.ticker.channel.length() > 0 {
				continue // the tick would be dropped, so it must not hide a deadlock
			}
			if period := a.ticker.period; a.when < e.now {
				a.when += (e.now - a.when + period - 1) / period * period
			}
		}
		live = append(live, a)
	}
	if e.over || e.onlyPolls(live) {
		return false
	}
	e.now = math.MaxInt64
	for _, a := range live {
		e.now = min(e.now, a.when)
	}
	idle := run.Tokens()
	for _, a := range live {
		a.due, a.idle = a.when == e.now, idle
	}
	return true
}

// onlyPolls reports whether time can bring nothing new: each alarm only wakes
// a loop that has gone right round, in vain, since anything last changed.
func (e *execution) onlyPolls(alarms []*alarm) bool {
	var activity uint64
	for _, g := range e.goroutines {
		activity += g.changes + uint64(g.Effects())
	}
	if activity != e.activity {
		e.activity = activity
		for _, g := range e.goroutines {
			g.fruitless = 0
		}
		for _, a := range e.alarms {
			if a.ticker != nil {
				a.ticker.readers = nil
			}
		}
	}
	hopeful := func(g *Goroutine) bool { return g == nil || g.fruitless < 2 }
	return !slices.ContainsFunc(alarms, func(a *alarm) bool {
		if t := a.ticker; t != nil {
			return len(t.readers) < 2 || slices.ContainsFunc(t.readers, hopeful)
		}
		return hopeful(a.sleeper)
	})
}
