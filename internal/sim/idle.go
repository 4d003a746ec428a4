package sim

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// When no thread can move, time passes. This file decides how much, and when to give up.
//
// A thread polls if its last round waited for a timer and changed nothing. Once it has
// done so after all other activity, further rounds would find the same, so the clock
// may pass them by. If only such threads are left, nothing will ever happen.

const (
	// A loop that reads the clock is shown ever larger strides of it.
	leastStride   = 100 * int64(time.Microsecond)
	strideShare   = 32
	clockReadings = "clock readings"

	// Periodic threads that keep writing are taken to release nobody after so many phases,
	// or after fewer if go test's default timeout has passed. A whole test gives them so
	// many events, and then a sprint has the last word: see needsTicks.
	periodicEvents = 25_000
	mostPeriodic   = 1 << 14
	manyPeriodic   = 512
	fewPeriodic    = 64
	testTimeout    = 10 * int64(time.Minute)

	// The phases after the end of the test, while no thread waits in a way that would be a leak.
	// Rounds of a lone thread do not multiply the executions, so it gets more of them.
	fewAfterEnd  = 4
	loneAfterEnd = 64
	mostAfterEnd = 256
	mostLingered = 1024 // see idling.lingered

	// See pace.
	longBusy      = 40_000
	leastPatience = 512
	patiences     = 5
)

// idling is how an execution has spent its phases.
type idling struct {
	stirredPhase int // the latest in which a thread changed anything
	stirredAt    int64
	still        int // the phases since a thread was last in a new place
	stillSince   int64
	mainStill    int // and since the main thread was
	mainSince    int64
	movedAt      int // the events up to the later of those two
	afterEnd     int
	endedAt      int64

	excused   bool // a thread has stopped short of a failure that does not count
	longAfter bool // the test ended more than the slack ago
	lingered  bool // time went on only for a thread that ends in other executions
	stalled   bool // periodic threads are still running
	impatient bool // and they have had only periodicEvents
}

// idle is called when no thread can move, and reports whether a new phase begins.
func (r *Run) idle() (goesOn bool) {
	if r.idling.excused {
		return false
	}
	for _, f := range r.onIdle {
		goesOn = f() || goesOn
	}
	now := r.present()
	r.noteActivity(now)
	if !goesOn {
		if now, goesOn = r.nextTime(now); !goesOn {
			return false
		}
	}
	r.beginPhase(now)
	return true
}

// present returns a time that no thread's clock has passed.
func (r *Run) present() int64 {
	c, ahead := &r.clock, int64(0)
	for _, j := range c.jumps {
		ahead = max(ahead, j.ahead)
	}
	return c.floor + tick*int64(len(r.applied)-c.applied) + ahead
}

func (r *Run) noteActivity(now int64) {
	i := &r.idling
	i.still++
	for _, t := range r.live {
		if t.stirred {
			i.stirredPhase, i.stirredAt = r.phase, now
		}
		if t.loop.novel || r.phase == 0 {
			i.still, i.stillSince = 0, now
		}
	}
	if i.mainStill++; r.live[0].stirred || r.phase == 0 {
		i.mainStill, i.mainSince = 0, now
	}
	if min(i.still, i.mainStill) == 0 {
		i.movedAt = len(r.applied)
	}
	if r.live[0].Ended() && i.endedAt == 0 {
		i.endedAt = now
	}
}

func (r *Run) beginPhase(now int64) {
	c := &r.clock
	for _, j := range c.jumps {
		c.late += j.overtook
	}
	c.floor, c.applied, c.pastJumps, c.jumps = now, len(r.applied), c.pastJumps+len(c.jumps), c.jumps[:0]
	for _, t := range r.live {
		t.atPhase, t.stirred, t.loop.novel = t.steps, false, false
	}
	r.phase++
}

// settledPoller reports whether t polls, and has found nothing since anything last changed.
func (t *Thread) settledPoller() bool {
	return t.loop.latest.polls && t.loop.latest.phase >= t.run.idling.stirredPhase
}

// nextTime returns when the next thing can happen, if anything can.
func (r *Run) nextTime(now int64) (int64, bool) {
	i := &r.idling
	stride := now + max(leastStride, (now-i.stirredAt)/strideShare)
	next, paused, oneOff := int64(math.MaxInt64), false, false
	for _, t := range r.live {
		switch a := &t.alarm; {
		case t.paused:
			paused = true
		case t.spinning && t.loop.latest.clock:
			next = min(next, stride)
			t.Bounded(clockReadings)
		case !a.set() || a.When-now > never:
		case !t.settledPoller():
			next, oneOff = min(next, a.When), oneOff || !t.loop.repeating || a.Firm != 0
		default:
			if a.Firm != 0 && a.Firm-now <= never {
				next, oneOff = min(next, a.Firm), true
			}
			if t.loop.latest.clock {
				if next = min(next, max(a.When, stride)); stride > a.When {
					t.Bounded(clockReadings)
				}
			}
		}
	}
	switch {
	case !paused && next == math.MaxInt64:
		return now, false
	case !paused:
	case next == math.MaxInt64 && !slices.ContainsFunc(r.live, func(t *Thread) bool { return t.alarm.set() || t.paused && t.loop.counts.clock > 0 }):
		next = now // nobody is waiting for the time
	default:
		next = min(next, now+min(max(int64(time.Millisecond), now-r.epoch.mono), int64(time.Hour)))
	}
	if i.stalled = r.givesUp(now, oneOff, paused); i.stalled {
		return now, false
	}
	then := next
	for _, t := range r.live {
		if t.alarm.set() && t.alarm.When <= next+Together {
			then = max(then, t.alarm.When)
		}
	}
	then = max(now, then+overshoot)
	if paused {
		r.clock.late, r.clock.dawdled = r.clock.late+then-now, true
	}
	i.longAfter = i.endedAt != 0 && then-i.endedAt > int64(r.Slack)
	return then, true
}

// givesUp reports whether the threads that time would wake are not worth waiting for.
func (r *Run) givesUp(now int64, oneOff, paused bool) bool {
	i := &r.idling
	if i.endedAt != 0 {
		i.afterEnd++
		if paused || !slices.ContainsFunc(r.live, (*Thread).leaks) {
			few := fewAfterEnd
			if !paused && r.movers() == 1 {
				few = loneAfterEnd
			}
			enough := i.afterEnd > mostAfterEnd || i.afterEnd > few && (!oneOff || paused)
			if enough && slices.ContainsFunc(r.live, func(t *Thread) bool { return t.stirred && t.left() }) {
				r.live[0].Bounded("the time after the test")
			}
			if !enough || paused || i.afterEnd > mostLingered || !slices.ContainsFunc(r.live, (*Thread).shouldHaveEnded) {
				return enough
			}
			i.lingered = true // a periodic thread may yet release it
		}
		if i.afterEnd > mostPeriodic/4 {
			return true
		}
	}
	if i.mainStill > manyPeriodic && now-i.mainSince > testTimeout && !r.live[0].alarm.set() && !paused {
		return true
	}
	if oneOff || paused {
		return false
	}
	if min(i.still, i.mainStill) > mostPeriodic || i.still > fewPeriodic && now-i.stillSince > testTimeout {
		return true
	}
	i.impatient = r.maySprint() && i.endedAt == 0 && len(r.applied)-i.movedAt > periodicEvents
	return i.impatient
}

// movers counts the threads that have changed something in this phase.
func (r *Run) movers() (n int) {
	for _, t := range r.live {
		if t.stirred {
			n++
		}
	}
	return n
}

// pace keeps a thread that never blocks from holding up the clock. When a sample has
// seen one, the later ones pause each thread after so many steps in
// a phase, until the next. That leaves executions out, so an exhaustive search never does it.
func (t *Thread) pace() {
	if !gate.Linked {
		return
	}
	if s := t.run.sprint; s != nil {
		if s.pausing {
			t.pause()
		}
		return
	}
	if r := t.run; t.steps-t.atPhase >= t.suspicion+2*leastPatience && r.lessons.patience == 0 && r.samples() && r.tracer == nil {
		if t.suspicion = t.steps - t.atPhase; r.overdue() || t.suspicion >= longBusy && r.starved() {
			r.lessons.patience = 1
			t.stop(errStarved)
		}
	}
	if t.steps-t.atPhase < max(t.patience, leastPatience) {
		return
	}
	if t.patience == 0 {
		t.patience = math.MaxInt
		if level := t.settled(t.run.lessons.patience, patiences); level > 0 {
			t.patience = leastPatience << (3 * (level - 1))
		}
		return
	}
	t.pause()
}

func (t *Thread) pause() {
	t.paused = true
	t.Block(t.Point(), "the others to catch up")
	t.paused = false
}

var errStarved = errors.New("a busy thread keeps the time from passing")

// overdue reports whether the steps of this phase have taken longer than some thread meant to wait.
func (r *Run) overdue() bool {
	now := r.present()
	return slices.ContainsFunc(r.live, func(t *Thread) bool { return t.alarm.set() && t.alarm.When <= now })
}

// starved reports whether a thread might go on if the busy ones were paused.
func (r *Run) starved() bool {
	return r.live[0].Ended() || len(r.onIdle) > 0 || len(r.clock.jumps) > 0 ||
		slices.ContainsFunc(r.live, func(t *Thread) bool { return t.alarm.set() || t.loop.counts.clock > 0 })
}
