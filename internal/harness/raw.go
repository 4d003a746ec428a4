package harness

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/viewfront/viewfront/internal/sim"
)

// running is the execution of a stress body that is under way, if any.
var running atomic.Pointer[simulated]

// ReachedRaw is called, from code that package survey inserts, before a go
// statement or a use of a channel, sync or sync/atomic. It refuses a simulated
// test, unless always is false and no other thread can be running.
func ReachedRaw(what, where string, always bool) {
	if t := sim.Current(); t != nil && !t.Aborting() && (always || concurrent(t)) {
		t.RefuseVerbatim(rawMessage(what, where))
	}
}

// ReachedInterface is like [ReachedRaw], for a call through an interface.
func ReachedInterface(receiver any, where string) {
	switch receiver := receiver.(type) {
	case *sync.Mutex, *sync.RWMutex:
		ReachedRaw("a mutex from package sync", where, false)
	case context.Context:
		if sim.Current() != nil && receiver.Value(sim.CancelKey{}) == nil && receiver.Done() != nil {
			ReachedRaw("a cancellable context that is not from stress.T.WithCancel", where, false)
		}
	}
}

func concurrent(t *sim.Thread) bool {
	if s := running.Load(); s != nil {
		return t != s.main || len(s.spawned) > 0
	}
	return t.Point().Thread != 0
}

// Vet refuses the check, and reports false, if body's text plainly has raw
// synchronisation and the build has no guards that would say so more exactly.
func (c *Check) Vet(body any) bool {
	if c.settings.Guarded {
		return true
	}
	complaint := scanBody(body)
	if complaint != "" {
		c.Refuse(complaint)
	}
	return complaint == ""
}
