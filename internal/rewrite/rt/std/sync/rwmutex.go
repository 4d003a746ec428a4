package sync

import (
	"slices"
	"sync"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// RWMutex is a simulated sync.RWMutex. As in Go, a waiting writer holds back
// new readers, and they all go before the next writer.
//
// Only arrivals are put in order. Each departure has a cell of its own, for
// which those who arrived later wait.
type RWMutex struct {
	writers uint32 // a cell, which one writer holds from its arrival to its departure

	turn    rt.Turn
	writer  *unit   // the latest to arrive
	ahead   []*unit // the readers that came before it
	readers []*unit // and those that have come since
}

// readShare is the read locks that one goroutine has taken and not released.
type readShare struct {
	lock  *RWMutex
	units []*unit
}

// Split gives nothing: few read locks are released by another goroutine.
func (*readShare) Split() rt.Share { return nil }

func (rw *RWMutex) shareOf(g *rt.Goroutine) *readShare {
	for _, s := range g.Shares {
		if s, ok := s.(*readShare); ok && s.lock == rw {
			return s
		}
	}
	s := &readShare{lock: rw}
	g.Shares = append(g.Shares, s)
	return s
}

// RLock locks rw for reading.
func (rw *RWMutex) RLock() {
	g := rt.Current()
	defer g.Begin("RLock").End()
	defer g.Hold(rw.RLocker(), g.Point())
	rw.turn.Take(g)
	rw.admitReader(g)
}

func (rw *RWMutex) admitReader(g *rt.Goroutine) {
	u, s := new(unit), rw.shareOf(g)
	rw.readers, s.units = append(rw.readers, u), append(s.units, u)
	if w := rw.writer; w != nil {
		w.await(g, "sync.RWMutex.RLock, behind a writer")
	}
}

// TryRLock tries to lock rw for reading.
func (rw *RWMutex) TryRLock() bool {
	g := rt.Current()
	defer g.Begin("TryRLock").End()
	since := g.Point()
	rw.turn.Take(g)
	w := rw.writer
	if w != nil && w.isOpen(g) {
		return false
	}
	if rw.turn.Take(g); rw.writer != w {
		return false
	}
	rw.admitReader(g)
	g.Hold(rw.RLocker(), since)
	return true
}

// RUnlock undoes an RLock.
func (rw *RWMutex) RUnlock() {
	g := rt.Current()
	defer g.Begin("RUnlock").End()
	g.Release(rw.RLocker())
	closes := closer(g)
	if closeOwn(&rw.shareOf(g).units, closes) {
		return
	}
	if rw.turn.Take(g); !slices.ContainsFunc(slices.Concat(rw.ahead, rw.readers), closes) {
		fatal(g, "sync: RUnlock of unlocked RWMutex")
	}
}

// Lock locks rw for writing.
func (rw *RWMutex) Lock() {
	g := rt.Current()
	defer g.Begin("Lock").End()
	defer g.Hold(rw, g.Point())
	g.Quiet(func() { sim.AwaitSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, "sync.RWMutex.Lock, behind a writer") })
	rw.turn.Take(g)
	rw.admitWriter(g)
}

func (rw *RWMutex) admitWriter(g *rt.Goroutine) {
	previous := rw.writer
	rw.writer, rw.ahead, rw.readers = new(unit), rw.readers, nil
	for _, reader := range rw.ahead {
		reader.await(g, "sync.RWMutex.Lock, behind readers")
	}
	if previous != nil {
		g.Sync(previous.done)
	}
}

// TryLock tries to lock rw for writing.
func (rw *RWMutex) TryLock() (ok bool) {
	g := rt.Current()
	defer g.Begin("TryLock").End()
	since := g.Point()
	if g.Quiet(func() { ok = sim.CompareAndSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, sim.Serial) }); !ok {
		return false
	}
	rw.turn.Take(g)
	if readers := rw.readers; !slices.ContainsFunc(readers, func(u *unit) bool { return u.isOpen(g) }) {
		if rw.turn.Take(g); len(rw.readers) == len(readers) {
			rw.admitWriter(g)
			g.Hold(rw, since)
			return true
		}
	}
	rw.leave(g)
	return false
}

func (rw *RWMutex) leave(g *rt.Goroutine) {
	g.Quiet(func() { sim.Store(g.Thread, &rw.writers, 0, sim.Serial) })
}

// Unlock undoes a Lock.
func (rw *RWMutex) Unlock() {
	g := rt.Current()
	defer g.Begin("Unlock").End()
	g.Release(rw)
	if sim.Load(g.Thread, &rw.writers, sim.Serial) == 0 || rw.writer == nil || !closer(g)(rw.writer) {
		fatal(g, "sync: Unlock of unlocked RWMutex")
	}
	rw.leave(g)
}

// RLocker returns a Locker that calls RLock and RUnlock.
func (rw *RWMutex) RLocker() sync.Locker { return (*readLocker)(rw) }

type readLocker RWMutex

func (r *readLocker) Lock()   { (*RWMutex)(r).RLock() }
func (r *readLocker) Unlock() { (*RWMutex)(r).RUnlock() }
