package sim

import (
	"math"
	"time"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// The clock moves in three ways. Each event in a thread's causal past adds a tick, so
// no two readings are equal and none runs backwards. When no thread can move, it goes
// on to the next alarm, which begins a new phase. And it may jump while threads could
// still run, for those who come to know of that: see early.go.

const (
	tick = 100 * int64(time.Nanosecond)
	// overshoot is by how much a sleep outlasts its duration.
	overshoot = 1300 * int64(time.Nanosecond)
	// Together is how close two alarms are that ring in one phase, in either order.
	Together = 50 * int64(time.Microsecond)
	// never is further off than any timer that is meant to fire.
	never = 50 * 365 * 24 * int64(time.Hour)
)

type clock struct {
	floor   int64 // when the phase began
	applied int   // the events before it
	jumps   []jump
	// The jumps of earlier phases, and by how much timers have overtaken threads in them.
	pastJumps int
	late      int64
	dawdled   bool // some of that is because a thread was paused
	heldUp    bool // or was held up for longer than the slack

	lastReading Point  // by the user's code
	unordered   bool   // two such readings have been concurrent
	turn        uint32 // a cell, which orders them
}

// Alarm is when a wait ends by itself.
type Alarm struct {
	When int64
	// Firm, if set, is the first time in the wait that is not just the next round of a poll.
	Firm int64
	// Period, if set, is how far apart the rounds of a poll that waits like this are.
	Period int64
	// Dropped, if set and true, says that the wait no longer matters.
	Dropped *bool
}

func (a *Alarm) set() bool {
	return a.When != 0 && a.When < math.MaxInt64 && (a.Dropped == nil || !*a.Dropped)
}

// knows reports whether what preceded p is in t's causal past.
func (t *Thread) knows(p Point) bool {
	return t.run.sprint != nil || t.steps > 0 && t.run.g.Caused(t.last, p.Thread) >= p.Index
}

// Precedes reports whether what a stands for is in the causal past of b. The zero Token precedes nothing.
func (r *Run) Precedes(a, b Token) bool {
	from, to := a.after, b.after
	if r.sprint != nil {
		return 0 < from.Index && from.Index < to.Index
	}
	return from.Index > 0 && to.Index > 0 && a != b && r.g.Caused(r.g.Events(to.Thread)[to.Index-1], from.Thread) >= from.Index
}

// Follows reports whether the event at p happens before t's next step.
func (t *Thread) Follows(p Point) bool {
	if s := t.run.sprint; s != nil {
		return s.order.follows(t.id, p.Thread, int32(p.Index))
	}
	return t.steps > 0 && t.run.g.Seen(t.last, p.Thread) > p.Index
}

// Clock returns the monotonic clock's reading for t.
func (t *Thread) Clock() int64 {
	t.keepsTime()
	r, events := t.run, 0
	if t.steps > t.atPhase && r.sprint == nil {
		events = t.steps - t.atPhase
		for _, u := range r.threads[:min(int(r.g.Influences(t.last)), len(r.threads))] {
			if u != nil && u != t && u.steps > u.atPhase {
				events += max(0, r.g.Caused(t.last, u.id)-u.atPhase)
			}
		}
	}
	_, ahead, _ := t.jumps()
	return r.clock.floor + tick*int64(events) + ahead
}

// Tick is a step that reads the clock.
func (t *Thread) Tick() int64 {
	t.Stand()
	return t.Clock()
}

// Threads count their own ticks, so concurrent readings need not agree with the order of
// the steps around them, and a test that compares such readings may fail for that alone.
// Ordering them all multiplies an exhaustive search, which does so only once an assertion has failed.
const ordersReadings uintptr = 2

// UsersTick is Tick for a reading by the user's code.
func (t *Thread) UsersTick() int64 {
	r := t.run
	if r.sprint != nil {
		return t.Tick()
	}
	if !t.knowsTime {
		if r.samples() {
			r.lessons.places[ordersReadings] = true
		}
		t.takesTurns = t.Recall(ordersReadings)
	}
	if t.knowsTime || t.HasCompany() {
		t.holdUp()
	}
	if t.knowsTime = true; t.takesTurns && t.HasCompany() {
		step := t.Begin("")
		Add(t, &r.clock.turn, 0, Serial)
		step.End()
	}
	now, c := t.Tick(), &r.clock
	c.unordered = c.unordered || !t.takesTurns && c.lastReading.Index > 0 && !t.knows(c.lastReading)
	c.lastReading = t.Point()
	return now
}

// doubtReadings starts the search again if the order of readings may be why an assertion fails.
func (t *Thread) doubtReadings() {
	if r := t.run; r.clock.unordered && r.tracer == nil {
		t.Learn(ordersReadings)
	}
}

// WallAt returns the Unix time, in nanoseconds, at a reading of the monotonic clock.
func (r *Run) WallAt(mono int64) int64 { return r.epoch.wall + mono - r.epoch.mono }

// TimeAt returns what time.Now would at a reading of the monotonic clock.
func (r *Run) TimeAt(mono int64) time.Time {
	return r.epoch.time.Add(time.Duration(mono - r.epoch.mono))
}

// An epoch is the time at which every execution of a search begins.
type epoch struct {
	wall, mono int64
	time       time.Time
}

// newEpoch returns the process's own epoch if fixed is set, and otherwise the present.
func newEpoch(fixed bool) epoch {
	if !gate.Linked {
		return epoch{}
	}
	now := time.Now()
	timeStart := gate.Hooks.TimeStart()
	e := epoch{now.UnixNano(), timeStart + *monotonic(&now), now}
	if !fixed {
		return e
	}
	e.wall, e.mono = gate.Hooks.Epoch()
	e.time = now.Add(time.Duration(e.wall - now.UnixNano()))
	*monotonic(&e.time) = e.mono - timeStart
	return e
}

// monotonic returns a Time's monotonic reading, which no function of package time sets by itself.
func monotonic(t *time.Time) *int64 { return &(*[2]int64)(unsafe.Pointer(t))[1] }

// BlockUntil is Block for a wait that also ends at a time. If that was a round of a poll,
// and the clock has passed such rounds by, it returns the time up to which they are over.
func (t *Thread) BlockUntil(since Point, why string, alarm Alarm) (over int64) {
	t.takesTime()
	r, slack := t.run, int64(t.run.Slack)
	phase, far := r.phase, alarm.When-t.Clock() > slack
	t.alarm = alarm
	t.Block(since, why)
	t.alarm = Alarm{}
	if r.phase == phase {
		return 0
	}
	switch t.loop.counts.slept++; {
	case alarm.Period > slack && t.settledPoller() && !t.loop.latest.clock:
		// Its next round may overtake those whom the clock has just woken.
		over = r.clock.floor - Together - overshoot
		t.offerTimer(NextRound(alarm.When, alarm.Period, over), 0)
	case far && alarm.When-t.Clock() < slack-Together:
		t.Early(alarm.When) // and so may a long wait that is nearly over
	}
	return over
}

// NextRound returns the first of when and the times that follow it by periods that is not before over.
func NextRound(when, period, over int64) int64 {
	if when >= over {
		return when
	}
	return when + (over-when+period-1)/period*period
}
