package sim

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Run is the execution in progress. What is registered on it lasts for that
// execution only.
type Run struct {
	*exploration
	g       *graph.Graph
	threads []*Thread // by name; kept, with their coroutines, between executions
	live    []*Thread // those of this execution, in order of creation
	memory  memory
	shadow  shadow
	tracer  *tracer // set in the run that explains a failure

	number   uint64     // of this execution
	applied  []graph.ID // the events that the threads have been fed, in order
	phase    int        // barriers passed
	removals uint64     // the graph's, when the run was last known to be a prefix of it
	spoiled  bool       // the threads have run ahead of the graph
	err      error

	onComplete, onState []func() *Violation
	onIdle              []func() bool
	companions          map[unsafe.Pointer]any
	realContexts        []<-chan struct{} // those that threads have taken to be uncancelled
}

// Violation is a failure found by looking at an execution from outside.
type Violation struct {
	Kind    trace.Kind
	Message string
	Calls   []Call
	// Standing, if set, is the thread whose present point is at fault.
	Standing *Thread
}

// Call is an operation on an object, for a Violation to point at.
type Call struct {
	Label      string
	Begin, End Point
	Marks      [2]int // of the trace, at those points
	Culprit    bool
}

// A failure is a Violation and the threads whose causal past brings it about;
// with none, it takes the whole execution.
type failure struct {
	Violation
	threads []*Thread
}

func (f *failure) Error() string { return f.Message }

func newRun(e *exploration) *Run { return &Run{exploration: e, spoiled: true} }

// Graph returns the execution's graph. While a thread runs, it may hold events
// that have yet to happen; in the functions below it is exact.
func (r *Run) Graph() *graph.Graph { return r.g }

// Location returns the location of the cell at p, if the execution has touched it.
func (r *Run) Location(p unsafe.Pointer) (graph.Loc, bool) {
	l := r.memory.find(p)
	return l, l != graph.NoLoc
}

// NameCell gives the cell at p a name for traces.
func (r *Run) NameCell(p unsafe.Pointer, name string) {
	if r.tracer != nil {
		r.tracer.names[p] = name
	}
}

// OnComplete has f judge this execution if it runs to its end. It is called
// outside any thread, so cells hold their final values.
func (r *Run) OnComplete(f func() *Violation) { r.onComplete = append(r.onComplete, f) }

// OnState has f judge each state that the search stops in. Under Interleaving
// that is every reachable one.
func (r *Run) OnState(f func() *Violation) { r.onState = append(r.onState, f) }

// OnIdle has f called when no thread can ever move. If it reports true, every
// blocked thread tries again, and sees all that was written before.
func (r *Run) OnIdle(f func() bool) { r.onIdle = append(r.onIdle, f) }

// Tokens returns a Token for where each thread stands. Call it from OnIdle.
func (r *Run) Tokens() []Token {
	tokens := make([]Token, len(r.live))
	for i, t := range r.live {
		tokens[i] = Token{t.Point()}
	}
	return tokens
}

// sync brings the threads to the state that the graph describes.
func (r *Run) sync() error {
	if r.spoiled || r.removals != r.g.Removals() && !r.isPrefix() {
		r.restart()
	} else if r.removals = r.g.Removals(); len(r.applied) == r.g.Size() || r.err != nil {
		return r.err
	}
	for r.err == nil && len(r.applied) < r.g.Size() {
		before := len(r.applied)
		for i := 0; i < len(r.live) && len(r.applied) < r.g.Size(); i++ {
			for t := r.live[i]; r.err == nil && t.ready(); {
				if t.apply() {
					t.resume()
				}
			}
		}
		if len(r.applied) == before && r.err == nil && (r.phase == len(r.g.Barriers()) || !r.idle()) {
			r.err = refusal(nondeterministic + ": it stopped short of where it had got before")
		}
	}
	r.judgeBy(r.onState)
	return r.err
}

// isPrefix reports whether all that the threads have done is still in the graph.
func (r *Run) isPrefix() bool {
	for _, t := range r.live {
		if t.steps == 0 {
			continue
		}
		if events := r.g.Events(t.id); t.steps > len(events) || r.g.Event(events[t.steps-1]).Serial != t.serial {
			return false
		}
	}
	return r.phase <= len(r.g.Barriers())
}

func (r *Run) restart() {
	r.unwind()
	r.number++
	r.applied, r.phase, r.removals, r.spoiled, r.err = r.applied[:0], 0, r.g.Removals(), false, nil
	r.onComplete, r.onState, r.onIdle = r.onComplete[:0], r.onState[:0], r.onIdle[:0]
	r.realContexts = r.realContexts[:0]
	clear(r.companions)
	main := r.begin(0)
	main.main = r.body
	main.resume()
}

// unwind ends the threads of this execution and puts memory back as it was.
func (r *Run) unwind() {
	for _, t := range r.live {
		t.abort()
		t.steps = 0
	}
	r.live = r.live[:0]
	r.memory.reset()
	r.shadow.reset()
}

func (r *Run) close() {
	r.unwind()
	for _, t := range r.threads {
		if t != nil {
			t.retire()
		}
	}
	r.threads = nil
}

// begin readies the thread with the given name for this execution.
func (r *Run) begin(id graph.Thread) *Thread {
	for int(id) >= len(r.threads) {
		r.threads = append(r.threads, nil)
	}
	if r.threads[id] == nil {
		r.threads[id] = &Thread{run: r, id: id}
	}
	t := r.threads[id]
	t.threadState = threadState{number: len(r.live), last: graph.None}
	t.pending = t.pending[:0]
	r.live = append(r.live, t)
	return t
}

// horizon returns the lowest stamp that lies beyond the next barrier.
func (r *Run) horizon() graph.ID {
	if barriers := r.g.Barriers(); r.phase < len(barriers) {
		return barriers[r.phase]
	}
	return math.MaxInt32
}

func (r *Run) idle() (goesOn bool) {
	for _, f := range r.onIdle {
		goesOn = f() || goesOn
	}
	if goesOn {
		r.phase++
	}
	return goesOn
}

func (r *Run) judgeBy(judges []func() *Violation) {
	if len(judges) == 0 {
		return
	}
	defer func() {
		if p := recover(); p != nil {
			r.err = &failure{Violation: Violation{Kind: trace.Panic, Message: fmt.Sprintf("panic: %v%s", p, where(callers()))}}
		}
	}()
	for i := 0; i < len(judges) && r.err == nil; i++ {
		if v := judges[i](); v != nil {
			r.err = &failure{Violation: *v}
			if r.tracer != nil && v.Standing != nil {
				r.tracer.add(v.Standing, v.Standing.stack, trace.Step{Op: "fail", Culprit: true})
			}
		}
	}
}
