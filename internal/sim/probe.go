package sim

import (
	"runtime"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/frames"
	"github.com/viewfront/viewfront/internal/sim/goroutine"
	"github.com/viewfront/viewfront/internal/sim/text"
)

// Without hooks the simulator does not see ordinary variables, so a loop may keep a
// count where no mark covers it. A loop that stores, and by its text may count, never blocks
// then. Any other that may store must first repeat a round, so that what a round leaves
// behind is in some execution. And each is probed before it first blocks: it is run on, outside
// the graph, and fed what its last round read. If it does anything new, it keeps state in a callee.

// probedRounds is for how many rounds a probe follows a loop.
const probedRounds = 2048

type probe struct {
	loop   loopName
	round  []graph.ID
	next   int
	rounds int
}

// A loopName tells the loops of a search apart, and their callers, who may each bring a limit.
type loopName struct {
	stack  [8]uintptr
	thread graph.Thread
	events int
}

// noteHint counts what the loop round a hint may do out of sight.
func (t *Thread) noteHint(state frames.State) {
	counts := &t.loop.counts
	if state.MayStore {
		counts.callingHints++
	} else if !state.Stores {
		return
	}
	var name [12]uintptr
	goroutine.ReturnAddresses(name[:])
	counting, known := t.run.lessons.counting[name]
	if !known {
		calls := slices.DeleteFunc(sourcesOf(callers()), isHidden)
		counting = !t.inStructure() && text.MayCount(calls, state.Stores, len(t.run.onState) > 0)
		t.run.lessons.counting[name] = counting
	}
	if counting {
		counts.storingHints++
	}
}

// repeatsFirst is how often a round that may store out of sight is run before its loop blocks.
const repeatsFirst = 2

// isTrusted reports whether the function at pc keeps nothing that a build without hooks would miss.
func isTrusted(pc uintptr) bool {
	name := runtime.FuncForPC(pc).Name()
	return isStructure(pc) || isIdle(name) || strings.HasPrefix(name, "runtime.gcWriteBarrier") || strings.HasPrefix(name, "sync/atomic.")
}

// trusts reports whether t may block in a loop that may keep state out of sight.
func (t *Thread) trusts(state frames.State, last *mark) bool {
	r := t.run
	if p := t.probe; p != nil {
		if p.next < len(p.round) {
			return false
		}
		if p.next, p.rounds = 0, p.rounds+1; p.rounds == probedRounds {
			r.lessons.loops[p.loop] = true
			t.probe, r.spoiled = nil, true // a variable may have changed unseen
			last.steps = t.steps - len(p.round)
			return true
		}
		return false
	}
	name := loopName{thread: t.id, events: t.steps - last.steps}
	goroutine.ReturnAddresses(name.stack[:])
	if trusted, known := r.lessons.loops[name]; known {
		return trusted
	}
	if isStructure(state.OuterLoop) { // they keep no count out of sight
		r.lessons.loops[name] = true
		return true
	}
	if t.loop.counts.storingHints != last.counts.storingHints {
		r.lessons.loops[name] = false
		return false
	}
	if r.tracer != nil || t.steps < len(r.g.Events(t.id)) {
		return true
	}
	t.probe = &probe{loop: name, round: r.g.Events(t.id)[last.steps:t.steps]}
	return false
}

// answer gives t.op the result that it had in the last round, if it is the same operation.
func (p *probe) answer(t *Thread) {
	if p.next == len(p.round) {
		t.stop(nil)
	}
	r := t.run
	e := r.g.Event(p.round[p.next])
	if !t.asked(e) || e.IsAccess() && !r.memory.bind(t, e) {
		t.stop(nil)
	}
	p.next++
	if t.result.word = e.Value; e.Kind == graph.Read {
		if t.access.isPointer() {
			t.result.pointer = r.memory.pointers[e.From]
		}
		if e.Updates(e.Value) {
			p.next++
		}
	}
}

// surprise is the lesson of a probe in which the thread did something new.
func (p *probe) surprise(r *Run) error {
	r.lessons.loops[p.loop] = false
	return &relearn{"a spin loop keeps state out of sight"}
}
