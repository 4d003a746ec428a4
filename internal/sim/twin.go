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
	related bool // it has a twin
	// Its closure, if that is a copy of its elder's.
	closure, closureEnd uintptr
}

// GoJoined is Go for a caller that tells its threads apart in no way, and joins
// them all at once. The thread is a twin of the one before if it runs an equal closure.
func (t *Thread) GoJoined(f func()) *Thread {
	defer t.Enter().Leave()
	elder := t.justStarted()
	if elder == nil {
		return t.Go(f)
	}
	mine, elders := closure.Record(f), closure.Record(elder.task)
	if !gate.Linked || mine == elders {
		return t.GoTwin(f, closure.Equal(elder.task, f))
	}
	// Whatever t has allocated since f is compared too, which can only hide a twin.
	start, end := uintptr(mine), gate.Hooks.Next
	twin := t.loop.chunk <= uintptr(elders) && uintptr(elders) < start && start < end && closure.SameBytes(elders, mine, end-start)
	child := t.GoTwin(f, twin)
	if twin {
		child.closure, child.closureEnd = start, end
	}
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
	next := r.g.Event(r.g.Events(access.thread)[access.index])
	if !next.Twin {
		return false
	}
	younger := r.threads[next.Value]
	return address < younger.closure || address >= younger.closureEnd
}

// auditTwins notices twins that have drawn random numbers, each from its own stream.
func (r *Run) auditTwins() error {
	if r.hasTwins && slices.ContainsFunc(r.live, func(t *Thread) bool { return t.isOrDescendsFromTwin() && t.local.Random != t.lineage }) {
		return search.ErrAsymmetric
	}
	return nil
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
