package rt

import "time"

// StaleTimers gives timers the behaviour that modules older than Go 1.23 get,
// in which Stop and Reset leave an unread tick in the channel.
var StaleTimers bool

// Timer is a timer or ticker. Each setting of it is a hidden goroutine, so
// timers that are due together fire in every order.
type Timer struct {
	C <-chan time.Time

	channel *channel // its latches guard the rest; a function's timer uses nothing else of it
	f       func()
	period  time.Duration
	alarm   *alarm       // nil unless it is set
	readers []*Goroutine // of each tick since anything last changed
	first   *alarm
}

// NewTimer returns a stopped timer that calls f or, if f is nil, sends on C.
func NewTimer(f func()) *Timer {
	if f != nil {
		return &Timer{f: f, channel: new(channel)}
	}
	c := make(chan time.Time, 1)
	if !StaleTimers {
		c = make(chan time.Time)
	}
	g := Current()
	t := &Timer{C: Make(c)}
	t.channel = g.channel(pointerOf(c))
	t.channel.capacity, t.channel.hidden = 1, !StaleTimers
	return t
}

// Start sets a timer that no other goroutine knows yet.
func (t *Timer) Start(after, period time.Duration) {
	g := Current()
	defer g.Begin("start a timer").End()
	t.set(g, after, period)
}

// Stop stops the timer, and reports whether it was still to fire.
func (t *Timer) Stop() bool {
	g := Current()
	defer g.Begin("Timer.Stop").End()
	t.channel.lock(g)
	pending := t.clear(g)
	t.channel.unlock(g)
	return pending
}

// Reset sets the timer anew, and reports whether it was still to fire.
func (t *Timer) Reset(after, period time.Duration) bool {
	g := Current()
	defer g.Begin("Timer.Reset").End()
	t.channel.lock(g)
	pending := t.clear(g)
	t.set(g, after, period)
	t.channel.unlock(g)
	return pending
}

func (t *Timer) clear(g *Goroutine) (pending bool) {
	if t.alarm != nil {
		t.alarm.cancelled, t.alarm, pending = true, nil, true
	}
	if c := t.channel; c.hidden && c.length() > 0 {
		c.receiving.tickets++
		pending = true
	}
	if pending {
		g.Progress()
	}
	return pending
}

func (t *Timer) set(g *Goroutine, after, period time.Duration) {
	if t.period = period; period > 0 {
		t.channel.ticker = t
	}
	if after <= 0 && t.f == nil && t.channel.hidden {
		t.tick(g) // a receive would find the time already past
		return
	}
	a := t.newAlarm(g, after)
	if a.due = after <= 0; t.first == nil {
		t.first = a
	}
	g.Start(func(g *Goroutine) {
		g.SetName("timer")
		g.SetDaemon()
		defer g.Begin("timer fires").End()
		for a != nil {
			g.await(a, "its time")
			a = t.fire(g, a)
		}
	})
}

func (t *Timer) newAlarm(g *Goroutine, after time.Duration) *alarm {
	t.alarm = g.newAlarm(after)
	if t.period > 0 {
		t.alarm.ticker = t
	}
	return t.alarm
}

// fire acts on an alarm, unless the timer has been stopped, and returns the next one.
func (t *Timer) fire(g *Goroutine, a *alarm) (next *alarm) {
	t.channel.lock(g)
	if t.alarm != a {
		t.channel.unlock(g)
		return nil
	}
	if t.alarm = nil; t.period > 0 {
		next = t.newAlarm(g, t.period)
	}
	if t.f == nil {
		t.tick(g)
	}
	t.channel.unlock(g)
	if t.f != nil {
		g.Start(func(*Goroutine) { t.f() })
	}
	return next
}

func (t *Timer) tick(g *Goroutine) {
	op := &operation{channel: t.channel, send: true, value: epoch.Add(g.execution.now)}
	if op.try(g) {
		op.deliver(g) // there is room, and receiving one tick does not happen before the next
	}
}

func (t *Timer) received(g *Goroutine) {
	g.nap()
	t.readers = append(t.readers, g)
}

// Abandon keeps the clock from moving for a timer whose function no longer has
// any effect. Unlike Stop, it costs the search nothing.
func (t *Timer) Abandon() { t.first.cancelled = true }
