package sim

import (
	"errors"
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/closure"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// Twins are threads that could swap places without anything else changing, so that
// an exhaustive search need try only one of the two ways round.

// kinship is what a thread has to do with twins.
type kinship struct {
	related    bool // it has a twin
	identified bool // the program has seen its number
	// Its closure, if that is a copy of its elder's.
	closure, closureEnd uintptr
	parentsNext         uintptr // where its parent's allocations had got to when it started
}

// GoJoined is Go for a caller that tells its threads apart in no way, and joins
// them all at once. The thread is a twin of the one before if it runs an equal closure.
func (t *Thread) GoJoined(f func()) *Thread {
	defer t.Enter().Leave()
	return t.goLike(t.justStarted(), f)
}

// goLike starts f, as a twin of elder if that is not nil and runs an equal closure.
func (t *Thread) goLike(elder *Thread, f func()) *Thread {
	if elder == nil {
		return t.spawn(f, nil)
	}
	mine, elders := closure.Record(f), closure.Record(elder.task)
	if !gate.Linked || mine == elders {
		if !closure.Equal(elder.task, f) {
			elder = nil
		}
		return t.spawn(f, elder)
	}
	end := gate.Hooks.Next
	start, copied := closure.Copied(uintptr(elders), uintptr(mine), closure.Room{Start: t.loop.chunk, Copies: elder.parentsNext, End: end})
	if !copied {
		return t.spawn(f, nil)
	}
	child := t.spawn(f, elder)
	child.closure, child.closureEnd = start, end
	return child
}

// relate notes that two threads are twins, if the search makes use of that.
func (r *Run) relate(elder, younger *Thread) {
	if !r.NoSymmetry && (r.Search == Exhaustive || r.Search == Estimate) {
		elder.related, younger.related, r.hasTwins = true, true, true
	}
}

// divides reports whether an access was made between the starts of two twins, and
// so is ordered before only one of them.
func (r *Run) divides(access *record, address uintptr) bool {
	next := r.g.SkipSerial(access.thread, access.index, 1)
	if next == nil || !next.Twin || r.threads[next.Value] == nil {
		return false
	}
	younger := r.threads[next.Value]
	return address < younger.closure || address >= younger.closureEnd
}

// Identity is GoroutineID for the program to see, which tells twins apart.
func (t *Thread) Identity() uint64 {
	t.identified = true
	return t.GoroutineID()
}

// auditTwins notices twins that have shown their numbers, or drawn random ones, each from its own stream.
// Whether one that outlives the test has leaked depends on the executions that symmetry leaves out.
func (r *Run) auditTwins() error {
	if r.hasTwins && slices.ContainsFunc(r.live, func(t *Thread) bool {
		return t.isOrDescendsFromTwin() && (t.identified || t.local.Random != t.lineage || t.idles && r.Leaks == LikelyLeaks)
	}) {
		return search.ErrAsymmetric
	}
	return nil
}

// TellsTwinsApart says that t is about to. It does not return if the search supposes otherwise.
func (t *Thread) TellsTwinsApart() {
	if t.run.hasTwins {
		t.stop(search.ErrAsymmetric)
	}
}

func (t *Thread) isOrDescendsFromTwin() bool {
	return t.related || t.parent != nil && t.parent.isOrDescendsFromTwin()
}

// justStarted returns the thread that t's latest step started, if any.
func (t *Thread) justStarted() *Thread {
	if t.last == graph.None || t.aborting {
		return nil
	}
	if e := t.run.g.Event(t.last); e.Kind == graph.Spawn {
		return t.run.threads[e.Value]
	}
	return nil
}

// abandonSymmetry reports whether err shows that twins differ after all, so that the
// search must start again. The parts of a divided search could not agree on that.
func (e *exploration) abandonSymmetry(err error) bool {
	if e.Claim != nil || !errors.Is(err, search.ErrAsymmetric) {
		return false
	}
	e.NoSymmetry = true
	return true
}
