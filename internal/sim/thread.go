package sim

import (
	"fmt"
	"reflect"
	"runtime"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Thread is a simulated goroutine. Only that goroutine may call its methods, and
// only during the execution that made it.
type Thread struct {
	run *Run
	id  graph.Thread
	co  *coroutine

	ownProbe probe      // what threadState.probe points to
	pending  []variable // assigned, and not yet summed; kept for its room
	threadState
}

// threadState starts afresh in each execution.
type threadState struct {
	number int // in order of creation
	name   string
	main   func(*Thread)
	task   func()
	daemon bool

	// Local is for the code that runs on the thread.
	Local    any
	lineage  uint64
	compound *Compound
	pointee  reflect.Type // in a trace: see PointsTo

	op     graph.Op // what it asks to do
	access access   // the cell of op, and its pointer operands
	result value    // what op read or chose
	why    string   // what op waits for
	stack  []uintptr

	steps  int      // events applied
	last   graph.ID // the latest of them
	serial uint64   // and its Serial

	effects  int    // steps that a spin round cannot take back
	assigned uint64 // a sum of hashes: see Assign
	quiet    int
	unseen   int // plain accesses since the latest event
	spinning bool
	probe    *probe

	started, aborting, locating bool
	aborts                      int
}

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
func (t *Thread) Point() Point { return Point{t.id, t.steps} }

// Lineage is a number that depends only on where t and its ancestors were started.
func (t *Thread) Lineage() uint64 { return t.lineage }

// Go starts f as a new thread.
func (t *Thread) Go(f func()) *Thread { return t.GoTwin(f, false) }

// GoTwin is Go, with a promise if twin is set: t's last step started a thread that
// does just what f does, and nothing tells the two apart.
func (t *Thread) GoTwin(f func(), twin bool) *Thread {
	t.effects++
	t.op = graph.Op{Kind: graph.Spawn, Twin: twin}
	t.perform()
	child := t.run.begin(graph.Thread(t.result.word))
	child.task, child.lineage = f, hash(uintptr(t.lineage))+uint64(t.steps)
	child.op = graph.Op{Kind: graph.Sync, Value: uint64(t.id), Operand: uint64(t.steps - 1)}
	return child
}

// Join waits for u to end.
func (t *Thread) Join(u *Thread) {
	t.op = graph.Op{Kind: graph.Join, Value: uint64(u.id)}
	t.perform()
}

// Choose returns each number below n, in one execution or another.
func (t *Thread) Choose(n int) int {
	if n <= 1 {
		return 0
	}
	t.effects++
	t.op = graph.Op{Kind: graph.Choose, Operand: uint64(n)}
	t.perform()
	return int(t.result.word)
}

// Signal returns a Token for all that t has done so far.
func (t *Thread) Signal() Token {
	t.op = graph.Op{Kind: graph.Signal}
	t.perform()
	return Token{t.Point()}
}

// Stand is a step that does nothing, so that OnState sees t at this point.
func (t *Thread) Stand() {
	t.op = graph.Op{Kind: graph.Signal, Operand: standing}
	t.perform()
}

// standing marks the Signal that Stand makes, which traces leave out.
const standing = 1

// Sync makes all that preceded a Signal happen before t's next step.
func (t *Thread) Sync(token Token) {
	if from := token.after; from.Index > 0 && from.Thread != t.id {
		t.op = graph.Op{Kind: graph.Sync, Value: uint64(from.Thread), Operand: uint64(from.Index - 1)}
		t.perform()
	}
}

// Fence is a memory fence. A relaxed one does nothing.
func (t *Thread) Fence(o Order) {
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
	if t.steps == 0 {
		t.Signal() // the search notes a block on the thread's last event
	}
	t.op, t.why = graph.Op{Kind: graph.Block, Value: uint64(since.Index)}, why
	t.perform()
}

// Fail ends the search with a failure. It does not return.
func (t *Thread) Fail(kind trace.Kind, message string) {
	t.fail(&failure{Violation{Kind: kind, Message: message}, []*Thread{t}})
}

func (t *Thread) fail(f *failure) {
	if t.run.tracer != nil && !t.aborting {
		t.run.tracer.failed(t, f)
	}
	t.stop(f)
}

// Refuse ends the search because t met something that cannot be simulated. It
// does not return.
func (t *Thread) Refuse(message string) { t.stop(refusal(message + where(callers()))) }

// RefuseVerbatim is Refuse for a message that already says where.
func (t *Thread) RefuseVerbatim(message string) { t.stop(refusal(message)) }

// Exit ends t after running its deferred calls.
func (t *Thread) Exit() { runtime.Goexit() }

// Aborting reports whether t is being unwound because its execution is over.
// Every operation then panics.
func (t *Thread) Aborting() bool { return t.aborting }

// Tracing reports whether this execution is the one that a trace is made from.
func (t *Thread) Tracing() bool { return t.run.tracer != nil }

// Note adds a line to the trace.
func (t *Thread) Note(text string) {
	if t.run.tracer != nil && !t.aborting {
		t.run.tracer.add(t, callers(), trace.Step{Op: "note", Text: text})
	}
}

// SetName names t in traces. Its parent may call it too.
func (t *Thread) SetName(name string) { t.name = name }

// SetDaemon leaves t out of reports of blocked threads. Its parent may call it too.
func (t *Thread) SetDaemon() { t.daemon = true }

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
	}
	return "waits for " + t.why
}

// require fails if an order makes no sense for an operation.
func (t *Thread) require(sensible bool, operation string, o Order) {
	if !sensible {
		t.Fail(trace.Panic, fmt.Sprintf("a %s cannot have the order %v%s", operation, o, where(callers())))
	}
}
