package sim

import (
	"errors"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/closure"
)

// Twins are threads that could swap places without anything else changing, so that
// an exhaustive search need try only one of the two ways round.

// GoJoined is Go for a caller that tells its threads apart in no way, and joins
// them all at once. The thread is a twin of the one before if it runs the same
// closure, and t has touched no memory in between.
func (t *Thread) GoJoined(f func()) *Thread {
	elder := t.justStarted()
	return t.GoTwin(f, elder != nil && t.unseen == 0 && closure.Equal(elder.task, f))
}

// justStarted returns the thread that t's latest step started, if any.
func (t *Thread) justStarted() *Thread {
	if t.steps == 0 || t.aborting {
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
