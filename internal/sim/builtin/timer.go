package builtin

import (
	"cmp"
	"math"
	"time"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// A timer has one cell, which points to its setting. A timer with a channel needs no
// more: a receiver compares that setting with the clock. A timer with a function has
// a hidden thread for each setting.
type timer struct {
	gate.Timer
	cell   unsafe.Pointer // a *setting, or nil while it is stopped
	bubble *bubble
	// Go cannot make a stopped timer, so programs make a distant one and reset it when they
	// need it. madeAt is set in a timer that may be such, and placeholder once that is known.
	madeAt      uintptr
	placeholder bool
	waiter      *goroutine // the latest to wait for it; only a guess, which decides no result
}

// A setting does not change once it is made, apart from dropped.
type setting struct {
	when, period int64
	length       int64 // of the wait, as it was set
	setter       sim.Token
	firm         bool // it does not fire early
	droppedIn    int  // a phase, after which every thread knows of it
	dropped      bool // looked at only when every thread is blocked
}

func (t *timer) load(g *goroutine) *setting {
	return (*setting)(sim.LoadPointer(g.Thread, &t.cell, sim.Serial))
}

func (t *timer) replace(g *goroutine, old, new *setting) bool {
	return sim.CompareAndSwapPointer(g.Thread, &t.cell, unsafe.Pointer(old), unsafe.Pointer(new), sim.Serial, sim.Serial)
}

// next returns the setting that follows a firing at the time now.
func (s *setting) next(g *goroutine, now int64) *setting {
	if s.period == 0 {
		return nil
	}
	return &setting{when: later(s.when, s.period*(1+(now-s.when)/s.period)), period: s.period, length: s.period, setter: g.Signal()}
}

// distant is further off than a test would wait.
const distant = int64(5 * time.Minute)

// mayBeEarly reports whether the timer may fire while goroutines could still run.
func (s *setting) mayBeEarly(g *goroutine) bool {
	if s.firm {
		g.Bounded("early timers")
	}
	return !s.firm && g.bubble == nil
}

func later(when, d int64) int64 {
	if when+d < when {
		return math.MaxInt64
	}
	return when + d
}

func newTimer(native gate.Timer) {
	g, entry := enter()
	defer entry.Leave()
	defer g.Begin("start a timer").End()
	if t := sim.Companion[timer](g.Thread, native.Handle); g.bubble == nil && native.When-g.Clock() > distant {
		if t.madeAt, _ = site.Caller(); t.madeAt != 0 {
			t.placeholder = g.Recall(t.madeAt)
		}
	}
	g.makeTimer(native, g.Signal())
}

// adoptTimer makes a timer that was set before the tests, with the time that it had left.
func (g *goroutine) adoptTimer(native gate.Timer) {
	if native.When != 0 {
		native.When = later(g.clock(), native.When)
	}
	g.makeTimer(native, sim.Token{})
}

func (g *goroutine) makeTimer(native gate.Timer, setter sim.Token) {
	t := sim.Companion[timer](g.Thread, native.Handle)
	t.Timer, t.bubble = native, g.bubble
	if native.Chan != nil {
		c := sim.Companion[channel](g.Thread, native.Chan)
		c.name, c.timer = native.Chan, t
	}
	if native.When != 0 {
		s := &setting{when: native.When, period: native.Period, length: native.When - g.clock(), setter: setter, firm: t.placeholder}
		t.cell = unsafe.Pointer(s)
		t.startThread(g, s)
	}
}

func setTimer(handle unsafe.Pointer, when, period int64) bool {
	g, entry := enter()
	defer entry.Leave()
	t, name := sim.Companion[timer](g.Thread, handle), "Timer.Stop"
	if sim.Uses(uintptr(handle), 1, true); t.Handle == nil {
		g.Refuse("a timer that was made outside the simulation is used")
	}
	if t.bubble != nil && g.bubble == nil {
		g.fatal("a synctest timer was stopped or reset from outside its bubble")
	}
	var s *setting
	if when != 0 {
		name = "Timer.Reset"
	}
	// A poll may stop each round's new timer, and here no two of its rounds look alike.
	if when != 0 || t.Chan == nil {
		g.LoopPoint(uint64(uintptr(handle)))
	}
	step := g.Begin(name)
	defer step.End()
	if when != 0 {
		if t.madeAt != 0 && !t.placeholder && when-g.Clock() < distant {
			g.Learn(t.madeAt)
		}
		s = &setting{when: when, period: period, length: when - g.clock(), setter: g.Signal()}
	}
	old := (*setting)(sim.SwapPointer(g.Thread, &t.cell, unsafe.Pointer(s), sim.Serial))
	if old != nil {
		old.dropped, old.droppedIn = true, g.Run().Phase()
	} else {
		step.Describe("(false)")
	}
	// A goroutine that sets a timer for itself may only be polling.
	if t.Chan == nil || t.waiter != g {
		g.Progress()
	} else if (old == nil) != (s == nil) {
		g.Switches(handle, s != nil)
	}
	if s != nil {
		t.startThread(g, s)
	}
	return old != nil
}

// startThread starts the thread that calls the timer's function, if it has one.
func (t *timer) startThread(g *goroutine, s *setting) {
	if t.Chan != nil {
		return
	}
	g.hidden = true
	thread := g.Go(func() {
		for s != nil {
			if !t.await(&s) {
				return
			}
			if f, ok := t.Arg.(func()); ok {
				f()
				return
			}
			t.Func(t.Arg, 0, 0) // a send, in a module from before Go 1.23
		}
	})
	g.hidden = false
	goroutineOf(thread).calls = []unsafe.Pointer{dataOf(t.Arg)}
	thread.SetName("timer")
	thread.SetHidden(true)
}

// await waits for a setting's time. If the timer still has that setting, it moves on to the next.
func (t *timer) await(s **setting) (fired bool) {
	g, entry := enter()
	defer entry.Leave()
	g.LoopPoint(0)
	defer g.Begin("timer fires").End()
	mine := *s
	g.Waits(sim.Wait{State: "sleep", Durable: true})
	g.UsesTimer()
	if mine.mayBeEarly(g) {
		g.Early(mine.when)
	}
	for g.clock() < mine.when {
		g.blockUntil(g.Point(), "its time", sim.Alarm{When: mine.when, Dropped: &mine.dropped})
		if mine.dropped && mine.droppedIn < g.Run().Phase() {
			return false
		}
	}
	*s = mine.next(g, g.clock())
	if !t.replace(g, mine, *s) {
		return false
	}
	if _, ok := t.Arg.(func()); ok {
		g.SetHidden(false)
	}
	return true
}

// dueTimers reads the timers' settings, and returns the operations whose time has come.
// A goroutine that was waiting is woken by the first of them.
func (s *selection) dueTimers(waited bool) (due []*operation) {
	if len(s.timers) == 0 {
		return nil
	}
	for _, op := range s.timers {
		op.setting, op.channel.timer.waiter = op.channel.timer.load(s.goroutine), s.goroutine
	}
	limit := s.clock()
	if first := s.firstTimer(); first != nil && waited && s.bubble == nil {
		limit = min(limit, later(first.setting.when, sim.Together))
	}
	for _, op := range s.timers {
		if op.setting != nil && op.setting.when <= limit {
			due = append(due, op)
		}
	}
	return due
}

func (s *selection) firstTimer() (first *operation) {
	for _, op := range s.timers {
		if op.setting != nil && (first == nil || op.setting.when < first.setting.when) {
			first = op
		}
	}
	return first
}

// fireEarly may end a select by any timer that is not yet due. waits says that it has no other way on.
func (s *selection) fireEarly(waits bool) *operation {
	first := s.firstTimer()
	for nth, op := range s.timers {
		switch {
		case op.setting == nil, waits && op == first && !s.HasCompany():
		case op.setting.mayBeEarly(s.goroutine) && s.Overtake(op.setting.when, nth):
			if op.takeTick(s.goroutine) {
				return op
			}
		}
	}
	return nil
}

// block waits until a read from since on may find something else, or a timer is due.
func (s *selection) block(since sim.Point) {
	first := s.firstTimer()
	if first == nil {
		s.Block(since, s.why)
		return
	}
	alarm := sim.Alarm{When: first.setting.when}
	for _, op := range s.timers {
		switch set := op.setting; {
		case set == nil:
		case !s.InRound(set.setter):
			alarm.Firm = min(cmp.Or(alarm.Firm, set.when), set.when)
		case op == first:
			alarm.Period = set.length
		}
	}
	over := s.blockUntil(since, s.why, alarm)
	for _, op := range s.timers {
		if set := op.setting; set != nil && set.when < over && set.length > 0 && s.InRound(set.setter) {
			moved := *set
			moved.when = sim.NextRound(set.when, set.length, over)
			op.channel.timer.replace(s.goroutine, set, &moved)
		}
	}
}

// takeTick receives from a timer that is due, unless its setting has changed.
func (op *operation) takeTick(g *goroutine) bool {
	t, s := op.channel.timer, op.setting
	if !t.replace(g, s, s.next(g, g.clock())) {
		return false
	}
	g.UsesTimer()
	if g.Sync(s.setter); s.period == 0 && !g.IsOwn(s.setter) {
		g.Progress()
	} else if s.period == 0 {
		g.Switches(t.Handle, false)
	}
	tick := g.timeAt(s.when)
	op.value, op.ok = unsafe.Pointer(&tick), true
	return true
}

// timeAt returns what time.Now would at a reading of g's clock.
func (g *goroutine) timeAt(when int64) time.Time {
	if g.bubble != nil {
		return time.Unix(0, when)
	}
	return g.Run().TimeAt(when)
}
