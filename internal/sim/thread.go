package sim

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/frames"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Thread is a simulated goroutine. Only that goroutine may call its methods, and
// only during the execution that made it.
type Thread struct {
	run  *Run
	id   graph.Thread
	co   *coroutine  // without hooks
	base frames.Mark // where its own frames begin

	loop  loops
	memos []memo // by the number of events
	threadState
}

// threadState starts afresh in each execution.
type threadState struct {
	number int // in order of creation
	name   string
	task   func()

	parent      *Thread
	scope       *scope
	adoptee     carrier // the goroutine, if it was running before the tests
	born        int     // the parent's events up to the one that started it
	children    uint64  // how many it has started
	lineage     uint64  // depends only on who started it, and as which child
	origin      uintptr // the go statement
	isGoroutine bool    // it is one of the program's, and no thread of package stress or vmem
	hidden      bool    // it is none of the program's
	resident    bool    // it is, or comes from, one that was started before the tests
	recalled    bool    // see GoStatement
	kinship

	// Local is for the code that runs on the thread. If it is an [Ancestor], it hears of new threads.
	Local    any
	compound *Compound
	pointee  reflect.Type // in a trace: see PointsTo

	op     graph.Op // what it asks to do
	access access   // the cell of op, and its pointer operands
	result value    // what op read or chose
	why    string   // what op waits for
	wait   Wait
	alarm  Alarm
	stack  []uintptr

	steps   int      // events applied
	last    graph.ID // the latest of them
	serial  uint64   // and its Serial
	pointed int      // those before the latest Point, which the search must not move a load past
	atPhase int      // those before the present phase

	points, hinted int     // loop points and hints since the latest event
	accesses       uint32  // that have been checked for races
	unseen         int     // plain accesses since the latest event
	allocatedTo    uintptr // where its allocations had got to at that event
	private        uintptr // from here on, they are newer than every event but its reads
	// Of what those touched, t had touched all before, no longer ago than this step.
	retouched             int32
	offers                map[uint64]int
	knowsTime, takesTurns bool // see UsersTick
	holdUps               int
	solo                  int // the steps that it may still make without events
	wasSolo               bool
	suspicion             int // see pace
	patience              int
	probe                 *probe
	printed               string
	panic                 panicking

	carrier  carrier
	borrowed uint64
	local    gate.Local
	room     room

	inside           bool // see Enter
	stirred          bool // in this phase it has changed something
	spinning, paused bool
	yields           bool // its next step lets others go first
	idles, leaked    bool // after the test

	started, aborting, locating bool
	aborts                      int
}

// An Ancestor passes something on to the threads that its thread starts.
type Ancestor interface{ Bequeath(child *Thread) }

// Point is a place in a thread: after its events before Index.
type Point struct {
	Thread graph.Thread
	Index  int
}

// Token names a Signal. The zero Token orders nothing.
type Token struct{ after Point }

// Run returns the execution that t belongs to.
func (t *Thread) Run() *Run { return t.run }

// Point returns where t stands.
func (t *Thread) Point() Point {
	t.pointed = t.steps
	return Point{t.id, t.steps}
}

// Go starts f as a new thread.
func (t *Thread) Go(f func()) *Thread { return t.spawn(f, nil) }

// GoTwin is Go, with a promise if twin is set: t's last step started a thread that
// does just what f does, and nothing tells the two apart.
func (t *Thread) GoTwin(f func(), twin bool) *Thread {
	if !twin {
		return t.Go(f)
	}
	defer t.Enter().Leave()
	return t.spawn(f, t.justStarted())
}

// spawn starts f, as a twin of elder unless that is nil.
func (t *Thread) spawn(f func(), elder *Thread) *Thread {
	defer t.Enter().Leave()
	t.Progress()
	t.op = graph.Op{Kind: graph.Spawn, Twin: elder != nil}
	t.perform()
	t.children++
	t.run.spawned = true
	child := t.run.begin(graph.Thread(t.result.word), mix(t.lineage+t.children))
	child.task, child.parent, child.born, child.resident = f, t, t.steps, t.resident
	child.op = graph.Op{Kind: graph.Sync, Value: uint64(t.id), Operand: uint64(t.steps - 1)}
	if child.parentsNext = gate.Hooks.Next; elder != nil {
		t.run.relate(elder, child)
	}
	t.passScope(child)
	if ancestor, ok := t.Local.(Ancestor); ok {
		ancestor.Bequeath(child)
	}
	return child
}

// GoStatement is Go for a goroutine of the program, which the statement at pc starts. Unless elder
// is nil, t has made only Serial accesses since it started that, and has the same to pass on to f.
func (t *Thread) GoStatement(f func(), pc uintptr, elder *Thread) *Thread {
	defer t.Enter().Leave()
	if r := t.run; !t.recalled {
		t.recalled, r.goStatements = true, true
		r.mustEnd = max(r.mustEnd, uint64(t.settled(int(r.lessons.mustEnd), identities)))
	}
	child := t.goLike(elder, f)
	child.origin, child.isGoroutine = pc, true
	return child
}

// Join waits for u to end.
func (t *Thread) Join(u *Thread) {
	defer t.Enter().Leave()
	t.op = graph.Op{Kind: graph.Join, Value: uint64(u.id)}
	t.perform()
}

// Choose returns each number below n, in one execution or another.
func (t *Thread) Choose(n int) int { return t.ChooseSome(n, n, "") }

// ChooseSome is Choose where an exhaustive search tries only the first few numbers. what
// names the choice, for the remark that it was bounded.
func (t *Thread) ChooseSome(n, few int, what string) int {
	if n <= 1 {
		return 0
	}
	defer t.Enter().Leave()
	t.Chose()
	if t.op = (graph.Op{Kind: graph.Choose, Operand: uint64(n)}); few < n {
		t.op.Expected = uint64(few)
		t.Bounded(what)
	}
	t.perform()
	return int(t.result.word)
}

// Rarely reports true in some executions, of which samples take few.
func (t *Thread) Rarely() bool {
	defer t.Enter().Leave()
	t.op = graph.Op{Kind: graph.Choose, Operand: 2, Rare: true}
	t.perform()
	return t.result.word != 0
}

// Bounded notes that the search tries only some of what is named.
func (t *Thread) Bounded(what string) {
	if e := t.run.exploration; !slices.Contains(e.bounded, what) {
		e.bounded = append(e.bounded, what)
	}
}

// Random returns the next number of t's own stream, which is the same in every execution.
func (t *Thread) Random() uint64 {
	gate.Hooks.Random += 0x9e3779b97f4a7c15
	return mix(gate.Hooks.Random)
}

// Signal returns a Token for all that t has done so far.
func (t *Thread) Signal() Token {
	defer t.Enter().Leave()
	t.op = graph.Op{Kind: graph.Signal}
	t.perform()
	return t.Standing()
}

// Standing returns a Token for where t stands, and is no step.
func (t *Thread) Standing() Token { return Token{t.Point()} }

// Stand is a step that does nothing, so that OnState sees t at this point.
func (t *Thread) Stand() {
	defer t.Enter().Leave()
	t.op = graph.Op{Kind: graph.Signal, Operand: standing}
	t.perform()
}

// standing marks the Signal that Stand makes, which traces leave out.
const standing = 1

// Sync makes all that preceded a Signal happen before t's next step.
func (t *Thread) Sync(token Token) {
	if token.after.Thread != t.id {
		t.SyncAlways(token)
	}
}

// SyncAlways is Sync, and a step even for a Token of t's own, so that twins keep in step.
func (t *Thread) SyncAlways(token Token) {
	defer t.Enter().Leave()
	if from := token.after; from.Index > 0 {
		t.op = graph.Op{Kind: graph.Sync, Value: uint64(from.Thread), Operand: uint64(from.Index - 1)}
		t.perform()
	}
}

// Fence is a memory fence. A relaxed one does nothing.
func (t *Thread) Fence(o Order) {
	defer t.Enter().Leave()
	t.require(o >= Relaxed && o <= SeqCst, "fence", o)
	if t.run.reorders() {
		o = t.reorder(trace.Fence, o)
	}
	if o != Relaxed {
		t.op = graph.Op{Kind: graph.Fence, Order: o}
		t.perform()
	}
}

// Block says that t's reads from since on found nothing to do. It returns, if
// ever, when they might find something else, so call it in a loop. why completes
// the words "waits for".
func (t *Thread) Block(since Point, why string) {
	defer t.Enter().Leave()
	if t.steps == 0 {
		t.Signal() // the search notes a block on the thread's last event
	}
	t.op, t.why = graph.Op{Kind: graph.Block, Value: uint64(since.Index), Touched: int(t.retouched) < since.Index}, why
	t.perform()
}

// Fail ends the search with a failure. It does not return.
func (t *Thread) Fail(kind trace.Kind, message string) {
	defer t.Enter().Leave()
	if kind == trace.Assertion {
		t.excuse()
		if gate.Hooks.Measured {
			t.Refuse("memory statistics differ under simulation, and an assertion fails after they are read")
		}
	}
	t.failAt(callers(), kind, strings.Clone(message))
}

// FailHere is Fail for a message that lacks its line.
func (t *Thread) FailHere(kind trace.Kind, message string) {
	defer t.Enter().Leave()
	t.Fail(kind, message+where(callers()))
}

func (t *Thread) failAt(stack []uintptr, kind trace.Kind, message string) {
	f := &failure{Violation: Violation{Kind: kind, Message: message}, threads: []*Thread{t}}
	if t.run.tracer != nil && !t.aborting {
		t.run.tracer.failed(t, stack, f)
	}
	t.stop(f)
}

// Refuse ends the search because t met something that cannot be simulated. It
// does not return.
func (t *Thread) Refuse(message string) {
	defer t.Enter().Leave()
	t.stop(refusal(strings.Clone(message) + where(callers())))
}

// Tracing reports whether this execution is the one that a trace is made from.
func (t *Thread) Tracing() bool { return t.run.tracer != nil }

// Note adds a line to the trace.
func (t *Thread) Note(text string) {
	if t.run.tracer != nil && !t.aborting {
		defer t.Enter().Leave()
		t.run.tracer.add(t, callers(), trace.Step{Op: "note", Text: text})
	}
}

// SetName names t in traces. Its parent may call it too.
func (t *Thread) SetName(name string) { t.name = name }

// SetHidden says whether t is a thread of the simulator's own, which the program cannot see.
func (t *Thread) SetHidden(hidden bool) { t.hidden, t.isGoroutine = hidden, !hidden }

// Adopt makes t go on from where a goroutine stopped before the tests.
func (t *Thread) Adopt(coro unsafe.Pointer, g uintptr) { t.adoptee = carrier{coro, g} }

// SetResident says that t was started before the tests, and so is not theirs to end.
func (t *Thread) SetResident() { t.resident = true }

// Waits says what kind of operation t is in, until it leaves the simulator.
func (t *Thread) Waits(w Wait) { t.wait = w }

// Waiting returns the kind of operation that t is in.
func (t *Thread) Waiting() Wait { return t.wait }

// Printed returns the latest thing that t has logged or printed.
func (t *Thread) Printed() string { return t.printed }

// Ended reports whether t's last event has happened.
func (t *Thread) Ended() bool { return t.op.Kind == graph.Done }

// Hidden reports what SetHidden was told.
func (t *Thread) Hidden() bool { return t.hidden }

// Resident reports whether t, or an ancestor, was started before the tests.
func (t *Thread) Resident() bool { return t.resident }

// IsMain reports whether the execution began with t.
func (t *Thread) IsMain() bool { return t.number == 0 }

// HasCompany reports whether there may be another thread, for all that t knows.
func (t *Thread) HasCompany() bool { return t.number != 0 || t.children > 0 }

// KnowsAlive reports whether u is a goroutine that, for all that t knows, has begun and not ended.
func (t *Thread) KnowsAlive(u *Thread) bool {
	return u == t || !u.hidden && (u.parent == nil || t.knows(Point{u.parent.id, u.born})) && !(u.Ended() && t.knows(u.Point()))
}

// Origin returns the address of the go statement that started t, or zero, and its thread.
func (t *Thread) Origin() (uintptr, *Thread) { return t.origin, t.parent }

func (t *Thread) label() string {
	switch {
	case t.name != "":
		return t.name
	case t.number == 0:
		return "main"
	}
	return fmt.Sprint("thread ", t.number)
}

// waiting says what a thread that cannot move is doing.
func (t *Thread) waiting() string {
	switch {
	case t.op.Kind == graph.Join:
		return "waits for " + t.run.threads[t.op.Value].label() + " to end"
	case t.spinning:
		return "spins"
	case t.alarm.set() && t.loop.repeating:
		return "polls"
	}
	return "waits for " + t.why
}

// require fails if an order makes no sense for an operation.
func (t *Thread) require(sensible bool, operation string, o Order) {
	if !sensible {
		t.Fail(trace.Panic, fmt.Sprintf("a %s cannot have the order %v%s", operation, o, where(callers())))
	}
}
