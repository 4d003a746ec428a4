package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/names"
	"github.com/viewfront/viewfront/internal/sim/site"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A tracer takes down an execution as it runs.
type tracer struct {
	steps     []traced
	stepOf    map[graph.ID]int
	locations []tracedLocation
	byAddress map[place]int // plain cells
	byLoc     map[graph.Loc]int
	names     map[unsafe.Pointer]string
	book      names.Book
	pointers  []names.Use    // see pointerMark
	objects   map[string]int // locations that are known only by name
	sites     []trace.Site
	unwritten int                       // see noteWritten
	boxes     map[unsafe.Pointer]string // the values of boxed cells
	stacks    map[[64]uintptr]caller
	accesses  map[accessID]int // their steps
	wanted    accessID         // an access to take down in any case
}

// A place tells a struct from its first field.
type place struct {
	address unsafe.Pointer
	size    uintptr
}

type traced struct {
	trace.Step
	thread *Thread
	callee string   // what the user's line called
	event  graph.ID // the step's first event, or None
	after  graph.ID // the thread's latest event when the step was over
	index  int      // the thread's events before the step
	order  int      // its place among all steps
	minor  bool     // shown only if it is a culprit

	expression string  // by which the line names its cell
	outermost  string  // the thread's own function
	child      *Thread // that it started
	ordinary   bool
	bits       uint64 // the value of an ordinary access, in case its type is not known yet
	unmade     bool   // it is a write that races, and so is never made

	compound *Compound
	folded   bool // a later step stands for it
}

type tracedLocation struct {
	trace.Location
	address unsafe.Pointer
	size    uintptr
	loc     graph.Loc // NoLoc for a plain cell

	// For an ordinary variable.
	expression       string
	eldest, youngest int   // of the threads that use it
	beside           []int // how many threads there were at each write
}

// A caller is the user's frames on a stack, innermost first, and the function that they called.
type caller struct {
	stack  []trace.Source
	callee string
	own    int // the first frame that is not in a library

	library string // the function of a library that the user's code called
	runner  bool   // package testing is nearer than any code of the user's
	ranging bool   // a loop over a map is copying its entries
}

func newTracer() *tracer {
	return &tracer{
		accesses: map[accessID]int{},
		stepOf:   map[graph.ID]int{}, byAddress: map[place]int{}, byLoc: map[graph.Loc]int{},
		names: map[unsafe.Pointer]string{}, objects: map[string]int{}, boxes: map[unsafe.Pointer]string{},
		stacks: map[[64]uintptr]caller{}, unwritten: trace.None,
	}
}

// add appends a step that touches no location, and returns it to be filled in.
func (tr *tracer) add(t *Thread, stack []uintptr, step trace.Step) *traced {
	tr.noteWritten()
	from := tr.caller(stack)
	step.Thread, step.Location, step.ReadsFrom = t.number, trace.None, trace.None
	var outermost string
	if len(from.stack) > 0 {
		step.Source = from.stack[0]
	}
	step.Library, step.Runner = from.library, from.runner && step.Op != "note" && !step.Culprit
	// Two packages' frames are hidden, though a call of them takes many steps.
	switch {
	case step.Library != "":
	case step.Runner && isTesting(trace.Source{Function: from.callee}), strings.HasPrefix(from.callee, "sync.(*Map)."):
		step.Library, step.Caller = from.callee, step.Source
	case step.Runner:
		step.Library = "testing"
	}
	for i, s := range from.stack[from.own:] {
		if i == 0 && from.own > 0 {
			step.Caller = s
		}
		if !names.InLibrary(s) {
			outermost = s.Function
		}
	}
	if len(from.stack) > 0 {
		outermost = cmp.Or(outermost, from.stack[len(from.stack)-1].Function)
	}
	tr.steps = append(tr.steps, traced{Step: step, thread: t, callee: from.callee, outermost: outermost, event: graph.None, after: t.last, index: t.steps, order: len(tr.steps)})
	return &tr.steps[len(tr.steps)-1]
}

func (tr *tracer) caller(stack []uintptr) caller {
	var key [64]uintptr
	copy(key[:], stack)
	c, ok := tr.stacks[key]
	if !ok {
		sources := sourcesOf(stack)
		nearest := slices.IndexFunc(sources, func(s trace.Source) bool { return isTesting(s) || !isHidden(s) && !site.IsStandard(s.File) })
		c.ranging = slices.ContainsFunc(sources, func(s trace.Source) bool { return strings.Contains(s.Function, "maps.(*simRange)") })
		c.runner = nearest >= 0 && isTesting(sources[nearest])
		if i := slices.IndexFunc(sources, func(s trace.Source) bool { return !isHidden(s) }); i > 0 {
			c.callee = sources[i-1].Function
			c.stack = slices.DeleteFunc(sources, isHidden)
		}
		for c.own < len(c.stack) && names.InLibrary(c.stack[c.own]) {
			// A literal, such as a CancelFunc, says less than the function that it calls.
			if function := c.stack[c.own].Function; c.library == "" || !literal.MatchString(function) {
				c.library = function
			}
			c.own++
		}
		tr.stacks[key] = c
	}
	return c
}

func isTesting(s trace.Source) bool { return strings.HasPrefix(s.Function, "testing.") }

// event takes down the step that begins with the event id.
func (tr *tracer) event(t *Thread, id graph.ID) {
	e := t.run.g.Event(id)
	step := tr.add(t, t.stack, trace.Step{})
	step.event, step.index = id, int(e.Index)
	tr.stepOf[id], tr.stepOf[t.last] = len(tr.steps)-1, len(tr.steps)-1
	if t.compound != nil {
		tr.fold(t.compound, e.IsAccess())
		return
	}
	switch e.Kind {
	case graph.Read, graph.Write:
		tr.access(t, step, e)
	case graph.Fence:
		step.Op, step.Order = "fence", e.Order.String()
	case graph.Spawn:
		step.Op = "go"
	case graph.Join:
		step.Op, step.Text = "join", t.run.threads[e.Value].label()
	case graph.Choose:
		step.Op, step.Text = "choose", fmt.Sprintf("%d of %d", e.Value+1, e.Operand)
	case graph.Sync:
		if step.Op = "sync"; e.Index == 0 {
			step.Op = "start"
		}
	case graph.Signal:
		if step.Op = "signal"; e.Value != 0 {
			step.Op = "end"
		}
		step.minor = e.Operand == standing
	}
}

func (tr *tracer) access(t *Thread, step *traced, e *graph.Event) {
	g, a := t.run.g, &t.access
	step.Op, step.Order = accessName(e), t.op.Order.String()
	if e.Kind == graph.Read && !e.Succeeds(e.Value) {
		step.Order = t.op.FailOrder.String()
	}
	if a.shape == boxed {
		step.Op, step.Order = map[graph.Kind]string{graph.Read: "get", graph.Write: "set"}[e.Kind], ""
	}
	l, ok := tr.byLoc[e.Loc]
	if !ok {
		l = tr.locate(a.address, 1, e.Loc, tr.show(t, step.callee, t.run.memory.cells[e.Loc].initial))
		tr.byLoc[e.Loc] = l
	}
	step.Location, step.expression = l, tr.operand()
	if e.Kind == graph.Read {
		step.Read = tr.show(t, step.callee, t.result)
		step.Stale = g.Position(e.From) < g.Position(t.run.memory.cells[e.Loc].newest) && t.last == step.event
		if from, ok := tr.stepOf[e.From]; ok {
			step.ReadsFrom = from
		}
	}
	if last := g.Event(t.last); last.Kind == graph.Write {
		step.Written = tr.show(t, step.callee, value{last.Value, a.operand})
	}
	t.pointee = nil
}

func accessName(e *graph.Event) string {
	switch {
	case e.Kind == graph.Write:
		return "store"
	case e.Wait && e.Succeeds(e.Value):
		return "await"
	case e.Wait:
		return "wait"
	case e.If == graph.Always:
		return [...]string{"load", "swap", "add", "and", "or", "xor"}[e.Apply]
	case e.Succeeds(e.Value):
		return "cas"
	}
	return "cas failed"
}

func (tr *tracer) locate(address unsafe.Pointer, size uintptr, l graph.Loc, initial string) int {
	tr.locations = append(tr.locations, tracedLocation{Location: trace.Location{Initial: initial}, address: address, size: size, loc: l, eldest: math.MaxInt})
	return len(tr.locations) - 1
}

// operand returns the expression for what the latest step's line made its call on.
func (tr *tracer) operand() string {
	step, nth := &tr.steps[len(tr.steps)-1], 0
	for i := len(tr.steps) - 2; i >= 0 && len(tr.steps)-i < 32; i-- {
		if earlier := &tr.steps[i]; earlier.thread == step.thread {
			if earlier.Source != step.Source {
				break
			}
			if earlier.callee == step.callee && (step.compound == nil || earlier.compound != step.compound) {
				nth++
			}
		}
	}
	return tr.book.Operand(step.Source, step.callee, nth)
}

// showPlain takes down an access to the plain cell p, which reads or writes *v.
// It returns the step, if there is a trace.
func showPlain[T any](t *Thread, op string, p, v *T) int {
	tr := t.run.tracer
	if tr == nil {
		return trace.None
	}
	step, n := tr.add(t, callers(), trace.Step{Op: op}), len(tr.steps)-1
	l, ok := tr.byAddress[place{unsafe.Pointer(p), 1}]
	if !ok {
		l = tr.locate(unsafe.Pointer(p), 1, graph.NoLoc, describe(tr, p))
		tr.byAddress[place{unsafe.Pointer(p), 1}] = l
	}
	step.Location, step.expression = l, tr.operand()
	writes := &tr.locations[l].Writes
	if op == "set" {
		step.Written, *writes = describe(tr, v), append(*writes, n)
	} else if step.Read = describe(tr, v); len(*writes) > 0 {
		step.ReadsFrom = (*writes)[len(*writes)-1]
	}
	return n
}

// failed takes down t's last step.
func (tr *tracer) failed(t *Thread, stack []uintptr, f *failure) {
	firstLine, _, _ := strings.Cut(f.Message, "\n")
	op := "fail"
	if f.Kind == trace.Panic {
		op, firstLine = "panic", strings.TrimPrefix(firstLine, "panic: ")
	}
	step := tr.add(t, stack, trace.Step{Op: op, Culprit: true})
	step.Text = strings.TrimSuffix(firstLine, at(step.Source))
	if step.order > 0 && f.Kind == trace.Assertion {
		if logged := &tr.steps[step.order-1]; logged.Op == "note" && logged.thread == t && logged.Source == step.Source {
			logged.minor = true // it is the message
		}
	}
}

// race marks two steps as racing, and describes them.
func (tr *tracer) race(earlier, later int) string {
	message := "data race"
	if tr.unwritten == later {
		tr.unwritten, tr.steps[later].unmade = trace.None, true
	}
	for _, i := range []int{earlier, later} {
		step := &tr.steps[i]
		step.Culprit, step.Text = true, cmp.Or(step.Text, standsFor(step))
		verb := "read"
		if step.Written != "" || step.Op == "write" {
			verb = "write"
		}
		if step.Order != "" {
			verb = "atomic " + verb
		}
		message += fmt.Sprintf("\n%s by %s%s", verb, step.thread.label(), at(step.Source))
		if step.Source.File == "" && step.Op == "write" {
			message += " when its test ends" // only package testing writes with no line of the user's
		}
		if step.Caller.File != "" && step.Caller != step.Source {
			message += ", called" + at(step.Caller)
		}
	}
	return message
}

// standsFor names the operation that an ordinary access is a part of, unless that is plain.
func standsFor(step *traced) string {
	switch callee := step.callee; {
	case step.Op != "read" && step.Op != "write":
	case callee == "runtime.closechan":
		return "(by a close)"
	case strings.HasPrefix(callee, "runtime.chansend"), strings.HasPrefix(callee, "runtime.select"):
		return "(by a send)"
	case strings.HasPrefix(callee, "sync.(*"):
		return "(by " + strings.Replace(strings.TrimPrefix(callee, "sync.(*"), ")", "", 1) + ")"
	}
	return ""
}
