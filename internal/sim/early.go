package sim

import (
	"runtime"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// On a loaded machine, time passes while goroutines could run. So in some executions the
// clock jumps: a timer fires early, or a thread is held up before it looks at the clock.

const (
	// mostJumps bounds the jumps in a thread's past, and mostOffers those that an
	// exhaustive search tries at one place in a thread.
	mostJumps   = 2
	mostOffers  = 2
	earlyTimers = "early timers"

	// longHoldUp outlasts the timeouts of tests that mean to reach them, and not the
	// lifetimes that tests take for endless.
	longHoldUp = 2500 * int64(time.Millisecond)
	// A thread may be held up at fewHoldUps readings in an exhaustive search, and in
	// samples at mostHoldUps for each place.
	fewHoldUps  = 6
	mostHoldUps = 16
)

type jump struct {
	at              Point
	ahead, overtook int64
}

// jumps sums up those in t's past.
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

// Early lets the time when, which t waits for, come at once in some executions. It reports whether it has.
func (t *Thread) Early(when int64) bool { return t.HasCompany() && t.Overtake(when, 0) }

// Overtake is Early for the nth timer of a thread that could go on without it.
func (t *Thread) Overtake(when int64, nth int) bool {
	return t.offersJump() && t.offerTimer(when, nth)
}

func (t *Thread) offerTimer(when int64, nth int) bool {
	d := when - t.Clock()
	if d <= 0 || d > never {
		return false
	}
	if count, _, _ := t.jumps(); count >= mostJumps {
		t.Bounded(earlyTimers)
		return false
	}
	// The order only marks the choice. A short wait is as likely to end at once as not.
	t.op = graph.Op{Kind: graph.Choose, FailOrder: Serial, Operand: 2, Rare: d >= int64(t.run.Slack)}
	if t.offer(nth) > mostOffers {
		t.op.Expected = 1
		t.Bounded(earlyTimers)
	}
	if t.perform(); t.result.word == 0 {
		return false
	}
	if t.jump(d); t.Tracing() {
		t.Note("a timer fires " + rounded(d) + " ahead of goroutines that could run")
	}
	return true
}

// holdUp comes before t reads the clock, and in some executions lets time pass: a while
// that is within the slack, or a long one.
func (t *Thread) holdUp() {
	t.Bounded("hold-ups")
	if count, _, _ := t.jumps(); count > 0 || !t.offersJump() {
		return
	}
	offers := t.offer(0)
	if offers > mostHoldUps {
		return
	}
	t.op = graph.Op{Kind: graph.Choose, FailOrder: Serial, Operand: 3, Rare: true, Expected: 1}
	if offers <= mostOffers && t.holdUps < fewHoldUps {
		t.op.Expected, t.holdUps = 0, t.holdUps+1
	}
	unseen := t.Begin("")
	t.perform()
	if unseen.End(); t.result.word == 0 {
		return
	}
	d := [...]int64{1: min(int64(t.run.Slack), longHoldUp) / 2, 2: longHoldUp}[t.result.word]
	t.run.clock.heldUp = t.run.clock.heldUp || d > int64(t.run.Slack)
	if t.jump(d); t.Tracing() {
		t.Note("is held up for " + rounded(d) + " before it reads the clock")
	}
}

func rounded(d int64) string { return time.Duration(d).Round(time.Microsecond).String() }

func (t *Thread) jump(d int64) {
	_, ahead, _ := t.jumps()
	t.takesTime()
	t.run.clock.jumps = append(t.run.clock.jumps, jump{t.Point(), ahead + d + overshoot, d})
}

// offersJump reports whether the clock may jump for t. In a poll it does not, since the
// next round would find the same. What the graph has comes first, as in spinAgain.
func (t *Thread) offersJump() bool {
	if t.run.sprint != nil {
		return false
	}
	if events := t.run.g.Events(t.id); t.steps < len(events) {
		next := t.run.g.Event(events[t.steps])
		return next.Kind == graph.Choose && next.FailOrder == Serial
	}
	return !t.loop.latest.polls
}

// offer counts the jumps that t has been offered where it now stands.
func (t *Thread) offer(nth int) int {
	var pcs [12]uintptr
	place := uint64(nth)
	for _, pc := range pcs[:gate.Hooks.Callers(pcs[:])] {
		place = mix(place + uint64(pc))
	}
	if t.offers == nil {
		t.offers = map[uint64]int{}
	}
	t.offers[place]++
	return t.offers[place]
}

// excused reports whether t is where it is only because the clock overtook a thread by more
// than the slack, or a timer fired long after the test.
func (t *Thread) excused() bool {
	_, _, late := t.jumps()
	return late > int64(t.run.Slack) || t.run.idling.longAfter
}

// presumesHaste reports whether a panic is how a test that has been held up for long finds
// that something has expired. Tests use a result unchecked where they could assert on it.
func (t *Thread) presumesHaste(err runtime.Error) bool {
	unchecked := func(text string) bool { return strings.Contains(err.Error(), text) }
	return t.run.clock.heldUp && (unchecked("nil pointer") || unchecked("interface conversion") || unchecked("out of range"))
}

// excuse is called before an assertion fails, and does not return if that is excused.
func (t *Thread) excuse() {
	r := t.run
	if !t.excused() {
		t.doubtReadings()
		return
	}
	// The other threads go on, since what they do may lead the search elsewhere.
	for r.idling.excused = true; ; {
		t.Block(t.Point(), "")
	}
}
