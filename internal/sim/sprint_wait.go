package sim

import (
	"container/heap"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// How the threads of a sprint wait, for a write or for a time, at a cost that does not grow with their number.

type sleepers struct {
	naps   []int // by thread: the step at which it fell asleep, plus one, or 0
	cells  table[waitList]
	alarms alarms
	reads  []sighting // of this turn

	alive  []*Thread // see idle
	listed int
}

type sighting struct {
	address uintptr
	step    int
}

// A nap is one wait of a thread. Lists keep it after it is over.
type nap struct {
	thread *Thread
	number int
}

// A waitList is those who wait for a cell. A write wakes every watcher, and the first
// taker that could succeed, whose own write then wakes the next.
type waitList struct{ watchers, takers []nap }

func (s *sprint) beginNap(t *Thread) nap {
	s.naps[t.id] = s.steps + 1
	return nap{t, s.steps + 1}
}

func (s *sprint) lasts(n nap) bool { return s.naps[n.thread.id] == n.number }

func (s *sprint) wake(t *Thread) { s.naps[t.id], s.ready = 0, append(s.ready, t.id) }

// await suspends t until its operation may succeed.
func (s *sprint) await(t *Thread) {
	if list := s.cells.enter(uintptr(t.access.address), nil); t.op.Apply == graph.NoWrite {
		list.watchers = append(list.watchers, s.beginNap(t))
	} else {
		list.takers = append(list.takers, s.beginNap(t))
	}
	t.suspend()
}

// block suspends t until a cell that its round has read is written, or time passes.
func (s *sprint) block(t *Thread) {
	since := int(t.op.Value)
	if since < s.turnBegan {
		return // others have run since the round began
	}
	n := s.beginNap(t)
	for i := len(s.reads) - 1; i >= 0 && s.reads[i].step > since; i-- {
		list := s.cells.enter(s.reads[i].address, nil)
		if last := len(list.watchers) - 1; last >= 0 && !s.lasts(list.watchers[last]) {
			list.watchers = list.watchers[:last]
		}
		list.watchers = append(list.watchers, n)
	}
	if t.alarm.set() && t.alarm.When-s.run.clock.floor <= never {
		heap.Push(&s.alarms, timedNap{n, t.alarm.When})
	}
	t.suspend()
}

func (t *Thread) maySucceed() bool { return t.op.Succeeds(read(t.access.address, t.access.shape).word) }

func (s *sprint) wakeWatchers(address uintptr) {
	list := s.cells.find(address)
	if list == nil {
		return
	}
	for _, n := range list.watchers {
		if s.lasts(n) {
			s.wake(n.thread)
		}
	}
	list.watchers = list.watchers[:0]
	for len(list.takers) > 0 && !s.lasts(list.takers[0]) {
		list.takers = list.takers[1:]
	}
	if len(list.takers) > 0 && list.takers[0].thread.maySucceed() {
		s.wake(list.takers[0].thread)
	}
}

// A sprint's steps take next to no time, so busy threads would hold up the clock for ever.
// It leaps after so many steps instead, which excuses a failed assertion. That execution is then run
// again, more calmly: with more steps between the leaps.
type pacing struct {
	passAt  int   // the step of the next leap
	pausing bool  // every thread stops at its next operation: see pace
	mainRan int64 // the time of main's latest turn
}

const (
	calmest = 2
	leap    = 10 * int64(time.Millisecond)
	// stepsAfterEnd is how long the threads that outlive the test run between two phases.
	stepsAfterEnd = 1 << 18
)

func (s *sprint) patience() int {
	if s.finished != 0 {
		return stepsAfterEnd
	}
	return 1 << (12 + 6*s.calm)
}

// passTime lets time pass if it should, and reports whether some thread can move.
func (s *sprint) passTime() bool {
	r := s.run
	// What is rare, and looks at every thread, is left to Run.idle.
	usual := s.finished == 0 && len(r.onIdle) == 0
	if len(s.ready) > 0 && s.steps >= max(s.passAt, s.finished+s.patience()) {
		if s.pausing = !usual; usual {
			s.leap()
		}
	}
	for len(s.ready) == 0 {
		if !(usual && r.clock.floor-s.mainRan < testTimeout && s.awaitAlarm()) && !s.idle() {
			return false
		}
		s.passAt, s.pausing = s.steps+s.patience(), false
	}
	return true
}

func (s *sprint) leap() {
	r, by := s.run, leap
	if s.calm == calmest && len(s.alarms) > 0 {
		by = max(by, s.alarms[0].when-r.clock.floor)
	}
	if s.passAt = s.steps + s.patience(); len(s.alarms) > 0 || r.usesTime {
		r.usesTime, r.clock.late, s.mainRan = false, r.clock.late+by, s.mainRan+by
		s.ring(r.clock.floor + by)
	}
}

// awaitAlarm moves the clock on to the first alarm, and reports whether there was one.
func (s *sprint) awaitAlarm() bool {
	for len(s.alarms) > 0 && !s.lasts(s.alarms[0].nap) {
		heap.Pop(&s.alarms)
	}
	if len(s.alarms) == 0 {
		return false
	}
	now := s.run.clock.floor
	if first := s.alarms[0]; first.thread.alarm.set() {
		s.ring(max(now, first.when+overshoot))
	} else { // it was dropped, and its thread has only to end
		s.wake(first.thread)
		s.ring(now)
	}
	return true
}

// ring begins a phase, and wakes those whose time has come.
func (s *sprint) ring(now int64) {
	s.run.clock.floor = now
	for s.run.phase++; len(s.alarms) > 0 && s.alarms[0].when <= now; {
		if n := heap.Pop(&s.alarms).(timedNap); s.lasts(n.nap) {
			s.wake(n.thread)
		}
	}
}

// idle does what a search does when no thread can move, and reports whether there is more to do.
func (s *sprint) idle() bool {
	r, all := s.run, s.run.live
	// Run.idle need not see the threads that have ended, which may be most.
	s.alive = slices.DeleteFunc(append(s.alive, all[s.listed:]...), func(t *Thread) bool { return t.Ended() && t.number != 0 })
	r.live, s.listed = s.alive, len(all)
	defer func() { r.live = all }()
	wakeEach := func(may func(*Thread) bool) {
		for _, t := range r.live {
			if s.naps[t.id] != 0 && may(t) {
				s.wake(t)
			}
		}
	}
	// An assignment can change a cell too.
	if wakeEach(func(t *Thread) bool { return t.op.Wait && t.maySucceed() }); len(s.ready) > 0 {
		return true
	}
	if r.clock.floor-s.mainRan >= testTimeout {
		r.live[0].stirred = false // that was long ago
	}
	if !r.idle() {
		return false
	}
	wakeEach(func(t *Thread) bool { return t.op.Kind == graph.Block })
	s.alarms = slices.Delete(s.alarms, 0, len(s.alarms))
	return len(s.ready) > 0
}

type timedNap struct {
	nap
	when int64
}

// alarms is a heap, with the earliest first.
type alarms []timedNap

func (a alarms) Len() int           { return len(a) }
func (a alarms) Less(i, j int) bool { return a[i].when < a[j].when }
func (a alarms) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }
func (a *alarms) Push(n any)        { *a = append(*a, n.(timedNap)) }
func (a *alarms) Pop() (n any) {
	n, *a = (*a)[len(*a)-1], (*a)[:len(*a)-1]
	return n
}
