package sim

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/frames"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A round of a loop that changes nothing can be left out of an execution, so a thread
// that has run one blocks: the executions in which it reads something else are explored
// anyway.
//
// Before each read, a thread notes its state: what is live in its frames, and a sum over
// what it has written. A state that comes again ends such a round. Memory that was
// allocated in the round does not count, since nothing that is left can point to it.

// loops is what a thread knows of its rounds.
type loops struct {
	marks table[mark] // by the hash of the frames
	// journal holds the writes to the chunk that the thread allocates from, and sum the others.
	journal []entry
	loopState
}

type loopState struct {
	sum                uint64
	chunk, chunkEnd    uintptr
	fresh              uintptr // the chunk from here on is newer than every mark
	surveyed, retraces bool    // see onlyRetraces
	pauses             uint32
	working            int // see looksAway
	seenHints          uint32
	marked             bool
	changes            uint64
	counts             roundCounts
	latest             round
	timed              bool // that round waited for a timer
	anchor             mark // where it ended
	carried, looped    int  // the loop points since then, and in all
	repeating, novel   bool // its frames are as they have been; in this phase they have been as never before
}

// roundCounts count the things that keep a round from blocking.
type roundCounts struct{ timers, slept, clock, choices, wakes, hints, storingHints, callingHints uint32 }

// A mark is the latest time that a thread's frames were in some state.
type mark struct {
	sum, hidden      uint64
	chunk, next      uintptr
	journal          int
	steps, previous  int
	phase, fruitless int
	counts           roundCounts
}

// A round is what ended at a thread's latest loop point, if that changed nothing.
type round struct {
	fruitless bool
	polls     bool // it waited for a timer, and the thread will go on
	clock     bool // it read the clock, so it may end when time has passed
	start     int
	phase     int // in which it began, or -1 if that is the present one
}

const (
	// mostMarks and mostEntries bound what a long loop costs.
	mostMarks   = 1 << 12
	mostEntries = 1 << 16
	// mostYields is how many hints in a row make a step.
	mostYields = 64
	// fairEvery is how often a loop lets other threads go first.
	fairEvery = 64
	// After longWork loop points, only a glance of each such number is taken.
	longWork = 1024
	glance   = 96
	// mostCarried is for how many loop points a round stays the latest.
	mostCarried = 8
	// luckyRounds is how often a polling round that makes choices is tried.
	luckyRounds = 16
)

func (l *loops) reset() {
	l.marks.reset()
	l.journal, l.loopState = l.journal[:0], loopState{}
}

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Chose says that t's present round may go another way the next time.
func (t *Thread) Chose() { t.loop.counts.choices++ }

// UsesTimer says that t's present round waits for a time, and so does not spin.
func (t *Thread) UsesTimer() {
	t.loop.counts.timers++
	t.run.usesTime = true
}

// PollsClock says that what t's present round does depends on the time.
func (t *Thread) PollsClock() {
	t.loop.counts.clock++
	t.run.usesTime = true
}

// InRound reports whether a Token is from the round that t has just run.
func (t *Thread) InRound(token Token) bool {
	return t.loop.repeating && t.IsOwn(token) && token.after.Index > t.loop.latest.start
}

// IsOwn reports whether t made a Token.
func (t *Thread) IsOwn(token Token) bool { return token.after.Thread == t.id && token.after.Index > 0 }

// Yield is a hint that t is waiting. Without hooks, only a loop that has one can block.
func (t *Thread) Yield() {
	defer t.Enter().Leave()
	if t.run.sprint != nil {
		t.pace()
		t.yieldStep()
		return
	}
	t.loop.counts.hints++
	t.yields = t.loop.repeating || t.loop.counts.hints%8 == 0 // it may wait by recursion
	if !gate.Linked {
		t.watched() // a round without events must still meet a limit
		if t.steps == 0 {
			t.Signal() // as a block would, so that a rerun takes the same steps
		}
	} else if t.hinted++; t.hinted >= mostYields {
		t.yieldStep()
	}
	t.pace()
	t.loopPoint(0) // the round may also end at the read that follows
}

// yieldStep is a step that lets other threads go first.
func (t *Thread) yieldStep() {
	t.op = graph.Op{Kind: graph.Signal, Operand: standing, Yield: true}
	t.perform()
}

// LoopPoint comes before an operation that reads, and blocks t if it is only waiting.
// operands stands for the operation's arguments.
func (t *Thread) LoopPoint(operands uint64) {
	if t.pace(); t.run.sprint == nil {
		t.loopPoint(operands)
		t.spinAgain()
	}
}

//go:noinline
func (t *Thread) loopPoint(operands uint64) {
	l := &t.loop
	if t.aborting {
		t.unwindNow()
	}
	if t.run.sprint != nil || t.onlyRetraces() {
		return
	}
	if l.looksAway() {
		l.latest, l.repeating, l.timed = round{}, false, false
		l.novel, t.stirred = true, true
		return
	}
	state := t.framesState()
	if !state.Looping {
		l.latest, l.repeating, l.timed = round{}, false, false
		l.novel, t.stirred = true, true
		return
	}
	if !gate.Linked && l.counts.hints != l.seenHints {
		l.seenHints = l.counts.hints
		t.noteHint(state)
	}
	if l.looped++; l.looped%fairEvery == 0 && (gate.Linked || t.run.samples()) {
		t.yields = true
	}
	if l.marks.used >= mostMarks {
		l.marks.reset()
		l.journal, l.timed = l.journal[:0], false
	}
	local := &t.local
	if gate.Linked {
		local = &gate.Hooks.Local
	}
	m := l.marks.enter(uintptr(state.Hash+mix(operands)), nil)
	last := *m
	*m = mark{
		sum: l.sum, hidden: local.Random + mix(local.Effects) | 1, chunk: l.chunk, next: local.Next, journal: len(l.journal),
		steps: t.steps, previous: last.steps, phase: t.run.phase, counts: l.counts,
	}
	l.marked, l.fresh = true, local.Next
	if last.hidden == 0 && l.timed && l.counts.timers == l.anchor.counts.timers && l.carried < mostCarried {
		// It is on its way to the next wait of a timed loop, with a new timer in its frames.
		if l.carried++; l.carried == 1 {
			l.latest.phase-- // its reads in the last round may have come before that wait
		}
		t.stirred = t.stirred || !l.restored(&l.anchor)
		return
	}
	l.repeating, l.latest = last.hidden != 0, round{start: last.steps}
	l.timed, l.anchor, l.carried = l.repeating && l.counts.timers != last.counts.timers, *m, 0
	if last.hidden != m.hidden || !l.restored(&last) {
		l.novel = l.novel || !l.repeating
		t.stirred = true
		return
	}
	m.fruitless = last.fruitless + 1
	if t.endRound(&last, state) {
		// Its next round begins here.
		m = l.marks.enter(uintptr(state.Hash+mix(operands)), nil)
		m.steps, m.phase, m.counts = t.steps, t.run.phase, l.counts
	}
}

// describeRound tells the search what it may assume of op, a read in a loop.
func (t *Thread) describeRound(op *graph.Op) {
	op.Touched = int(t.retouched) < t.steps-1
	op.Retry = t.pointed != t.steps
	if gate.Linked {
		op.Repeats = !t.run.shadow.mayRace(t, uintptr(t.access.address))
	} else {
		op.Repeats = op.FailOrder == Relaxed && !t.run.mixes() // it may go on to read ordinary variables unseen
	}
}

// endRound deals with a round that has changed nothing, and reports whether t blocked.
func (t *Thread) endRound(last *mark, state frames.State) bool {
	l, then := &t.loop, last.counts
	now := l.counts
	gambles := now.choices != then.choices
	l.latest = round{
		fruitless: true, start: last.steps, phase: -1,
		polls: now.timers != then.timers && (!gambles || last.fruitless >= luckyRounds),
		clock: now.clock != then.clock,
	}
	if last.phase < t.run.phase {
		if l.latest.phase = last.phase; now.timers-then.timers > now.slept-then.slept {
			l.latest.phase-- // a timer came at once, so its reads may be from that phase
		}
	}
	if gambles && !l.latest.polls {
		t.stirred = true
	}
	switch {
	case gambles, now.wakes != then.wakes, now.timers != then.timers:
		return false
	case len(t.run.onState) > 0 && t.probe == nil && (last.fruitless == 0 || !t.repeatsRound(last)):
		return false // the round may have moved its view, which OnState can see
	case now.callingHints != then.callingHints && t.probe == nil && (last.fruitless < repeatsFirst || !t.repeatsRound(last)):
		return false
	case t.goesOn():
		return false
	case !gate.Linked && (now.hints == then.hints || !t.trusts(state, last)):
		return false
	}
	t.spin(last.steps)
	return true
}

func (t *Thread) spin(since int) {
	t.spinning = true
	t.Block(Point{t.id, since}, "")
	t.spinning = false
}

// spinAgain blocks t if the graph says that it spins here. Frames may hold bytes that
// were never written, so a state that was seen to repeat once may not be the next time.
func (t *Thread) spinAgain() {
	if t.steps == 0 || t.probe != nil {
		return
	}
	if e := t.run.g.Event(t.last); e.Next == graph.Block && int(e.Awaited) < t.steps {
		t.loop.latest.clock = t.loop.counts.clock > 0
		t.spin(int(e.Awaited))
	}
}

// goesOn reports whether the graph has a next step for t, other than waking up.
func (t *Thread) goesOn() bool {
	events := t.run.g.Events(t.id)
	return t.probe == nil && t.steps < len(events) && t.run.g.Event(events[t.steps]).Kind != graph.Wake
}

// repeatsRound reports whether the round just ended read what the one before did.
func (t *Thread) repeatsRound(m *mark) bool {
	g := t.run.g
	events := g.Events(t.id)
	return slices.EqualFunc(events[m.previous:m.steps], events[m.steps:t.steps], func(a, b graph.ID) bool {
		return g.Event(a).Op == g.Event(b).Op && origin(g, a) == origin(g, b)
	})
}

// origin returns the write that a read saw, looking through the updates that put
// back the value they read: spinning threads make those without end.
func origin(g *graph.Graph, read graph.ID) graph.ID {
	e := g.Event(read)
	if e.Kind != graph.Read {
		return graph.None
	}
	writes, i := g.Writes(e.Loc), g.Position(e.From)
	for g.Event(writes[i]).Exclusive && g.Event(writes[i-1]).Value == e.Value {
		i--
	}
	return writes[i]
}
