// Package sync stands in for the standard package of that name.
package sync

import (
	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// fatal is the runtime's fatal error, which cannot be recovered from.
func fatal(g *rt.Goroutine, message string) { g.Fail(trace.Panic, "fatal error: "+message+rt.At()) }

// Mutex is a simulated sync.Mutex.
type Mutex struct{ locked uint32 }

// Lock locks m.
func (m *Mutex) Lock() {
	g := rt.Current()
	defer g.Begin("Lock").End()
	defer g.Hold(m, g.Point())
	g.Quiet(func() { sim.AwaitSwap(g.Thread, &m.locked, 0, 1, sim.SeqCst, "sync.Mutex.Lock") })
}

// TryLock tries to lock m. A failure does not synchronise.
func (m *Mutex) TryLock() (ok bool) {
	g := rt.Current()
	defer g.Begin("TryLock").End()
	since := g.Point()
	g.Quiet(func() { ok = sim.CompareAndSwap(g.Thread, &m.locked, 0, 1, sim.SeqCst, sim.Serial) })
	if ok {
		g.Hold(m, since)
	}
	return ok
}

// Unlock unlocks m.
func (m *Mutex) Unlock() {
	g := rt.Current()
	defer g.Begin("Unlock").End()
	g.Release(m)
	g.Quiet(func() {
		// A swap would acquire, which unlocking another goroutine's lock does not.
		if sim.Load(g.Thread, &m.locked, sim.Serial) == 0 {
			fatal(g, "sync: unlock of unlocked mutex")
		}
		sim.Store(g.Thread, &m.locked, 0, sim.SeqCst)
	})
}
