package sim

import (
	"math"
	"time"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// The clock moves in three ways. Each event in a thread's causal past adds a tick, so
// no two readings are equal and none runs backwards. When no thread can move, it goes
// on to the next alarm, which begins a new phase. And a timer may fire early, while
// others could still run: then it jumps, for those who come to know of that.

const (
	tick = 100 * int64(time.Nanosecond)
	// overshoot is by how much a sleep outlasts its duration.
	overshoot = 1300 * int64(time.Nanosecond)
	// Together is how close two alarms are that ring in one phase, in either order.
	Together = 50 * int64(time.Microsecond)
	// never is further off than any timer that is meant to fire.
	never = 50 * 365 * 24 * int64(time.Hour)

	// mostJumps bounds the early firings in a thread's past, and mostOffers those that an
	// exhaustive search tries at one place in a thread.
	mostJumps   = 2
	mostOffers  = 2
	earlyTimers = "early timers"
)

type clock struct {
	floor   int64 // when the phase began
	applied int   // the events before it
	jumps   []jump
	// The jumps of earlier phases, and by how much timers have overtaken threads in them.
	pastJumps int
	late      int64
	dawdled   bool // some of that is because a thread was paused
}

type jump struct {
	at              Point
	ahead, overtook int64
}

// Alarm is when a wait ends by itself.
type Alarm struct {
	When int64
	// Firm, if set, is the first time in the wait that is not just the next round of a poll.
	Firm int64
	// Dropped, if set and true, says that the wait no longer matters.
	Dropped *bool
}

func (a *Alarm) set() bool {
	return a.When != 0 && a.When < math.MaxInt64 && (a.Dropped == nil || !*a.Dropped)
}

// knows reports whether what preceded p is in t's causal past.
func (t *Thread) knows(p Point) bool {
	return t.steps > 0 && t.run.g.Caused(t.last, p.Thread) >= p.Index
}

// Precedes reports whether what a stands for is in the causal past of b. The zero Token precedes nothing.
func (r *Run) Precedes(a, b Token) bool {
	from, to := a.after, b.after
	return from.Index > 0 && to.Index > 0 && a != b && r.g.Caused(r.g.Events(to.Thread)[to.Index-1], from.Thread) >= from.Index
}

// Follows reports whether the event at p happens before t's next step.
func (t *Thread) Follows(p Point) bool {
	return t.steps > 0 && t.run.g.Seen(t.last, p.Thread) > p.Index
}

// Clock returns the monotonic clock's reading for t.
func (t *Thread) Clock() int64 {
	t.keepsTime()
	r, events := t.run, 0
	if t.steps > t.atPhase {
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

// jumps sums up the early firings in t's past.
func (t *Thread) jumps() (count int, ahead, late int64) {
	c := &t.run.clock
	count, late = c.pastJumps, c.late
	for _, j := range c.jumps {
		if t.knows(j.at) {
			count, ahead, late = count+1, max(ahead, j.ahead), late+j.overtook
		}
	}
	return count, ahead, late
}

// Tick is a step that reads the clock.
func (t *Thread) Tick() int64 {
	t.Stand()
	return t.Clock()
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

// Early lets the time when come at once in some executions, and reports whether it has.
func (t *Thread) Early(when int64) bool {
	now := t.Clock()
	if when <= now || when-now > never || !t.HasCompany() || !t.offersEarly() {
		return false
	}
	count, ahead, _ := t.jumps()
	if count >= mostJumps {
		t.Bounded(earlyTimers)
		return false
	}
	// The order only marks the choice. A short wait is as likely to end at once as not.
	t.op = graph.Op{Kind: graph.Choose, FailOrder: Serial, Operand: 2, Rare: when-now >= int64(t.run.Slack)}
	if t.offer() > mostOffers {
		t.op.Expected = 1
		t.Bounded(earlyTimers)
	}
	if t.perform(); t.result.word == 0 {
		return false
	}
	t.takesTime()
	t.run.clock.jumps = append(t.run.clock.jumps, jump{t.Point(), ahead + when - now + overshoot, when - now + overshoot})
	if t.Tracing() {
		t.Note("a timer fires " + time.Duration(when-now).Round(time.Microsecond).String() + " ahead of goroutines that could run")
	}
	return true
}

// offersEarly reports whether t's timer may be early. That of a poll is not, since its next
// round would find the same. What the graph has comes first, as in spinAgain.
func (t *Thread) offersEarly() bool {
	if events := t.run.g.Events(t.id); t.steps < len(events) {
		next := t.run.g.Event(events[t.steps])
		return next.Kind == graph.Choose && next.FailOrder == Serial
	}
	return !t.loop.latest.polls
}

// offer counts the early firings that t has been offered where it now stands.
func (t *Thread) offer() int {
	var pcs [12]uintptr
	place := uint64(0)
	for _, pc := range pcs[:gate.Hooks.Callers(pcs[:])] {
		place = mix(place + uint64(pc))
	}
	if t.offers == nil {
		t.offers = map[uint64]int{}
	}
	t.offers[place]++
	return t.offers[place]
}

// BlockUntil is Block for a wait that also ends at a time.
func (t *Thread) BlockUntil(since Point, why string, alarm Alarm) {
	t.takesTime()
	slack := int64(t.run.Slack)
	phase, far := t.run.phase, alarm.When-t.Clock() > slack
	t.alarm = alarm
	t.Block(since, why)
	t.alarm = Alarm{}
	// A long wait that is nearly over may overtake those whom the clock has just woken.
	if far && t.run.phase != phase && alarm.When-t.Clock() < slack-Together {
		t.Early(alarm.When)
	}
}

// excused reports whether t is where it is only because a timer overtook a thread by more
// than the slack, or fired long after the test.
func (t *Thread) excused() bool {
	_, _, late := t.jumps()
	return late > int64(t.run.Slack) || t.run.idling.longAfter
}

// excuse is called before an assertion fails, and does not return if that is excused.
func (t *Thread) excuse() {
	r := t.run
	if !t.excused() {
		return
	}
	// The other threads go on, since what they do may lead the search elsewhere.
	for r.idling.excused = true; ; {
		t.Block(t.Point(), "")
	}
}
