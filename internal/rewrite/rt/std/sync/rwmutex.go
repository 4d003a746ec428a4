package sync

import (
	"sync"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// RWMutex is a simulated sync.RWMutex. As in Go, a waiting writer holds back
// new readers, and they all go before the next writer.
type RWMutex struct {
	writers uint32 // a cell, which the one announced writer holds

	turn      rt.Turn
	readers   int     // that hold the lock, or will once the writer leaves
	writer    *writer // the one that waits for readers or holds the lock
	unlock    *sim.Token
	departure []sim.Token // each RUnlock since the last Lock
}

type writer struct {
	ahead         int    // readers that must leave first
	drained, gone uint32 // cells
	departure     []sim.Token
	unlock        sim.Token
}

// RLock locks rw for reading.
func (rw *RWMutex) RLock() {
	g := rt.Current()
	defer g.Begin("RLock").End()
	defer g.Hold(rw.RLocker(), g.Point())
	rw.turn.Take(g)
	rw.readers++
	unlock := rw.unlock
	if w := rw.writer; w != nil {
		sim.AwaitEqual(g.Thread, &w.gone, 1, sim.Serial, "sync.RWMutex.RLock, behind a writer")
		unlock = &w.unlock
	}
	follow(g, unlock)
}

func follow(g *rt.Goroutine, unlock *sim.Token) {
	if unlock != nil {
		g.Sync(*unlock)
	}
}

// TryRLock tries to lock rw for reading.
func (rw *RWMutex) TryRLock() bool {
	g := rt.Current()
	defer g.Begin("TryRLock").End()
	since := g.Point()
	if rw.turn.Take(g); rw.writer != nil {
		return false
	}
	rw.readers++
	follow(g, rw.unlock)
	g.Hold(rw.RLocker(), since)
	return true
}

// RUnlock undoes an RLock.
func (rw *RWMutex) RUnlock() {
	g := rt.Current()
	defer g.Begin("RUnlock").End()
	g.Release(rw.RLocker())
	token := g.Signal()
	rw.turn.Take(g)
	w := rw.writer
	if rw.readers--; rw.readers < 0 || w != nil && w.ahead == 0 {
		fatal(g, "sync: RUnlock of unlocked RWMutex")
	}
	if w == nil {
		rw.departure = append(rw.departure, token)
		return
	}
	w.departure = append(w.departure, token)
	if w.ahead--; w.ahead == 0 {
		store(g, &w.drained, 1)
	}
}

func store(g *rt.Goroutine, cell *uint32, v uint32) {
	g.Quiet(func() { sim.Store(g.Thread, cell, v, sim.Serial) })
}

// Lock locks rw for writing.
func (rw *RWMutex) Lock() {
	g := rt.Current()
	defer g.Begin("Lock").End()
	defer g.Hold(rw, g.Point())
	g.Quiet(func() { sim.AwaitSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, "sync.RWMutex.Lock, behind a writer") })
	rw.turn.Take(g)
	rw.announce(g)
}

func (rw *RWMutex) announce(g *rt.Goroutine) {
	w, unlock := &writer{ahead: rw.readers, departure: rw.departure}, rw.unlock
	rw.writer, rw.departure = w, nil
	if w.ahead > 0 {
		sim.AwaitEqual(g.Thread, &w.drained, 1, sim.Serial, "sync.RWMutex.Lock, behind readers")
	}
	for _, token := range w.departure {
		g.Sync(token)
	}
	follow(g, unlock)
}

// TryLock tries to lock rw for writing.
func (rw *RWMutex) TryLock() (ok bool) {
	g := rt.Current()
	defer g.Begin("TryLock").End()
	since := g.Point()
	if g.Quiet(func() { ok = sim.CompareAndSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, sim.Serial) }); !ok {
		return false
	}
	if rw.turn.Take(g); rw.readers > 0 {
		store(g, &rw.writers, 0)
		return false
	}
	rw.announce(g)
	g.Hold(rw, since)
	return true
}

// Unlock undoes a Lock.
func (rw *RWMutex) Unlock() {
	g := rt.Current()
	defer g.Begin("Unlock").End()
	g.Release(rw)
	token := g.Signal()
	rw.turn.Take(g)
	w := rw.writer
	if w == nil || w.ahead > 0 {
		fatal(g, "sync: Unlock of unlocked RWMutex")
	}
	w.unlock = token
	rw.writer, rw.unlock = nil, &w.unlock
	if rw.readers > 0 {
		store(g, &w.gone, 1)
	}
	store(g, &rw.writers, 0)
}

// RLocker returns a Locker that calls RLock and RUnlock.
func (rw *RWMutex) RLocker() sync.Locker { return (*readLocker)(rw) }

type readLocker RWMutex

func (r *readLocker) Lock()   { (*RWMutex)(r).RLock() }
func (r *readLocker) Unlock() { (*RWMutex)(r).RUnlock() }
