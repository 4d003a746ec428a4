package view

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/stress"
)

func init() { sim.HideFrames(reflect.TypeFor[Outline]().PkgPath() + ".") }

// Outline is one execution of a program with assertions.
//
// An assertion is a function that is called many times, between steps. It may
// use the predicates of [History] and read any thread's ordinary Go variables,
// and must change nothing.
type Outline struct {
	t          *stress.T
	main       *sim.Thread
	threads    []*Thread
	histories  []func() string // each describes one
	invariants []assertion
	finals     []assertion

	started bool
	start   sim.Point // where main stood then

	judging    bool     // an assertion is being evaluated
	explaining bool     // and it is known to fail
	evidence   []string // the predicates that it asked about
}

type assertion struct {
	holds func() bool
	place string // known only in the execution that is traced
}

// Thread is one thread of an outline.
type Thread struct {
	outline  *Outline
	name     string
	code     func()
	running  *sim.Thread
	standing assertion // the one at which it stands, if any
}

// execute runs one execution.
func execute(t *stress.T, body func(*Outline)) {
	o := &Outline{t: t, main: sim.Current()}
	body(o)
	for _, thread := range o.threads {
		if thread.code == nil {
			o.main.Refuse("thread " + thread.name + " has no code: call its Do method")
		}
	}
	o.started, o.start = true, o.main.Point()
	o.main.Run().OnState(o.judgeState)
	o.main.Run().OnComplete(func() *sim.Violation { return o.judge("the postcondition", o.finals...) })
	for _, thread := range o.threads {
		t.Go(thread.run)
	}
}

// T returns the execution, for failing it and for recording outcomes. Call its
// methods from the threads, not from assertions.
func (o *Outline) T() *stress.T { return o.t }

// Thread declares a thread. Declare them all before giving any its code, since
// one thread's assertions usually name the others.
func (o *Outline) Thread(name string) *Thread {
	o.declaring("Thread")
	t := &Thread{outline: o, name: name}
	o.threads = append(o.threads, t)
	return t
}

// Invariant adds an assertion that must hold in every state, from the first.
func (o *Outline) Invariant(holds func() bool) {
	o.declaring("Invariant")
	o.invariants = append(o.invariants, o.assertion(holds))
}

// Finally adds a postcondition, which must hold once every thread has ended.
func (o *Outline) Finally(holds func() bool) {
	o.declaring("Finally")
	o.finals = append(o.finals, o.assertion(holds))
}

// Do gives t its code. The code starts when the body of [Run] has returned.
func (t *Thread) Do(code func()) {
	if t.outline.declaring("Do"); t.code != nil {
		t.outline.main.Refuse("thread " + t.name + " already has its code")
	}
	t.code = code
}

// Assert marks a point in t's code. holds must be true in every state in which t
// stands there, however long it stands. Ordinary Go between a memory operation
// and the next Assert is one step with that operation, so it can keep auxiliary
// variables.
func (t *Thread) Assert(holds func() bool) {
	if caller := sim.Current(); caller == nil || caller != t.running {
		panic("view: only the code of thread " + t.name + " may call its Assert")
	}
	t.standing = t.outline.assertion(holds)
	t.running.Stand()
	t.standing = assertion{}
}

func (t *Thread) run() {
	t.running = sim.Current()
	t.running.SetName(t.name)
	t.code()
}

func (o *Outline) declaring(method string) {
	if o.started {
		panic("view: " + method + " must be called by the body of Run, before the threads start")
	}
}

// assertion notes where the user's code made it.
func (o *Outline) assertion(holds func() bool) assertion {
	if holds == nil {
		panic("view: an assertion is nil")
	}
	a := assertion{holds: holds}
	if o.main.Tracing() {
		_, file, line, _ := runtime.Caller(2)
		a.place = fmt.Sprintf(" at %s:%d", file, line)
	}
	return a
}

func (o *Outline) judgeState() *sim.Violation {
	for _, t := range o.threads {
		if t.standing.holds != nil && !o.evaluate(t.standing) {
			v := o.violation("the assertion of "+t.name, t.standing)
			v.Standing = t.running
			return v
		}
	}
	return o.judge("the invariant", o.invariants...)
}

func (o *Outline) judge(what string, assertions ...assertion) *sim.Violation {
	for _, a := range assertions {
		if !o.evaluate(a) {
			return o.violation(what, a)
		}
	}
	return nil
}

func (o *Outline) evaluate(a assertion) bool {
	o.judging = true
	defer func() { o.judging = false }()
	return a.holds()
}

// violation evaluates a failed assertion again, to say what it saw.
func (o *Outline) violation(what string, a assertion) *sim.Violation {
	o.explaining, o.evidence = true, nil
	o.evaluate(a)
	lines := append([]string{what + " does not hold" + a.place}, o.evidence...)
	if len(o.histories) > 0 {
		lines = append(lines, "writes in modification order, with each thread's view:")
	}
	for _, describe := range o.histories {
		lines = append(lines, "  "+describe())
	}
	return &sim.Violation{Kind: trace.Assertion, Message: strings.Join(lines, "\n")}
}
