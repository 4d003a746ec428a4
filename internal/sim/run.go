package sim

import (
	"fmt"
	"math"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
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
	write   pendingWrite
	undo    undoLog
	objects []object // listed only if they may be named or collected
	clock   clock
	idling  idling
	scopes  scopes
	current *Thread // the one that is running
	tracer  *tracer // set in the run that explains a failure
	sprint  *sprint // set if the execution keeps no graph

	number   uint64     // of this execution
	applied  []graph.ID // the events that the threads have been fed, in order
	phase    int        // barriers passed
	removals uint64     // the graph's, when the run was last known to be a prefix of it
	usesTime bool       // some execution has
	spoiled  bool       // the threads have run ahead of the graph
	err      error

	spawned, goStatements, hasTwins bool
	mustEnd                         uint64 // see Lessons

	onComplete, onState []func() *Violation
	onIdle              []func() bool
	companions          table[companion]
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
	threads  []*Thread
	untraced accessID // in a race, the earlier access, if the trace lacks it
}

func (f *failure) Error() string { return f.Message }

func newRun(e *exploration) *Run { return &Run{exploration: e, spoiled: true} }

// mixes reports whether atomic and ordinary accesses may share an address.
func (r *Run) mixes() bool { return gate.Linked || r.OrdinaryGo }

// Threads returns the execution's threads so far, in order of creation.
func (r *Run) Threads() []*Thread { return r.live }

// Sprints reports whether the execution is never taken back, so that a thread's steps may depend on
// what it has not read.
func (r *Run) Sprints() bool { return r.sprint != nil }

// Phase returns how often time has passed with no thread able to move.
func (r *Run) Phase() int { return r.phase }

// Spawned reports whether the execution has had more than one thread.
func (r *Run) Spawned() bool { return r.spawned }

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
		defer Outside().Leave()
		r.tracer.names[p] = name
	}
}

// OnComplete has f judge this execution if it runs to its end. It is called
// outside any thread, so cells hold their final values.
func (r *Run) OnComplete(f func() *Violation) {
	defer Outside().Leave()
	r.onComplete = append(r.onComplete, f)
}

// OnState has f judge each state that the search stops in. Under Interleaving
// that is every reachable one.
func (r *Run) OnState(f func() *Violation) {
	defer Outside().Leave()
	r.onState = append(r.onState, f)
}

// OnIdle has f called when no thread can ever move. If it reports true, every
// blocked thread tries again, and sees all that was written before.
func (r *Run) OnIdle(f func() bool) {
	defer Outside().Leave()
	r.onIdle = append(r.onIdle, f)
}

// sync brings the threads to the state that the graph describes.
func (r *Run) sync() error {
	if r.spoiled || r.removals != r.g.Removals() && !r.isPrefix() {
		r.restart()
	} else if r.removals = r.g.Removals(); len(r.applied) == r.g.Size() || r.err != nil {
		return r.err
	}
	// Mostly the graph has just grown by one step, so try its thread before all the others.
	if r.err == nil && r.g.Size()-len(r.applied) <= 2 && r.g.IDs() > 0 {
		if e := r.g.Event(graph.ID(r.g.IDs() - 1)); e.Index > 0 && int(e.Thread) < len(r.threads) && r.threads[e.Thread] != nil && r.threads[e.Thread].steps > 0 {
			r.threads[e.Thread].catchUp()
		}
	}
	for r.err == nil && len(r.applied) < r.g.Size() {
		before := len(r.applied)
		for i := 0; i < len(r.live) && len(r.applied) < r.g.Size(); i++ {
			r.live[i].catchUp()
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
	r.hasTwins, r.scopes = false, scopes{}
	r.applied, r.phase, r.removals, r.spoiled, r.err = r.applied[:0], 0, r.g.Removals(), false, nil
	r.onComplete, r.onState, r.onIdle = r.onComplete[:0], r.onState[:0], r.onIdle[:0]
	r.realContexts, r.spawned, r.goStatements, r.mustEnd = r.realContexts[:0], false, false, 0
	r.clock, r.idling = clock{floor: r.epoch.mono, jumps: r.clock.jumps[:0]}, idling{stirredAt: r.epoch.mono}
	if gate.Linked {
		collectIfDue()
		gate.Hooks.Naming, r.objects = r.tracer != nil || r.lessons.places[Collects], r.objects[:0]
	}
	main := r.begin(0, 1)
	main.task = r.runMain
	main.resume()
}

func (r *Run) runMain() {
	main := r.live[0]
	if gate.Linked {
		entry := main.Enter()
		hooked.Begin(main)
		entry.Leave()
	}
	r.body(main)
}

// unwind ends the threads of this execution and puts memory back as it was.
func (r *Run) unwind() {
	for _, t := range r.live {
		if !gate.Linked {
			t.abort()
		} else if t.room.chunk != nil {
			t.room.chunk.Used = t.local.Next
		}
		if t.adoptee.coro != nil && t.started {
			gate.Hooks.Restore(t.adoptee.coro)
		}
		t.steps = 0
	}
	r.live, r.write.size = r.live[:0], 0
	r.memory.reset()
	if gate.Linked {
		if !r.OrdinaryGo {
			r.noteUndone()
		}
		r.undo.apply()
		arena.Reset()
		hooked.undoOutside()
		carriers.used = 0
	}
	r.shadow.reset()
	r.resetCompanions()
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

func (r *Run) thread(id graph.Thread) *Thread {
	for int(id) >= len(r.threads) {
		r.threads = append(r.threads, nil)
	}
	if r.threads[id] == nil {
		r.threads[id] = &Thread{run: r, id: id}
	}
	return r.threads[id]
}

// begin readies the thread with the given name for this execution.
func (r *Run) begin(id graph.Thread, lineage uint64) *Thread {
	t := r.thread(id)
	t.threadState = threadState{number: len(r.live), last: graph.None, lineage: lineage, local: gate.Local{Random: lineage}}
	t.loop.reset()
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
			v.Message = strings.Clone(v.Message) // it may be the execution's own
			r.err = &failure{Violation: *v}
			if r.tracer != nil && v.Standing != nil {
				r.tracer.add(v.Standing, v.Standing.stack, trace.Step{Op: "fail", Culprit: true})
			}
		}
	}
}
