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
type RWMutex struct{ holders holders }

// holders counts who has the lock, which a copy takes with it.
type holders struct{ reading, writing int }

type readWrite struct {
	holders // as in the RWMutex, unless that has been overwritten
	owner   *RWMutex

	writers uint32 // a cell, which one writer holds from its arrival to its departure

	turn    rt.Turn
	writer  *unit   // the latest to arrive
	ahead   []*unit // the readers that came before it
	readers []*unit // and those that have come since
}

func (m *RWMutex) state() *readWrite {
	rw := rt.Attached[readWrite](m)
	if rw == nil || rw.holders != m.holders {
		rw = &readWrite{holders: m.holders, owner: m, readers: newUnits(m.holders.reading)}
		if m.holders.writing > 0 {
			rw.writers, rw.writer = 1, new(unit)
		}
		rt.Attach(m, rw)
	}
	return rw
}

func (rw *readWrite) tally(reading, writing int) {
	rw.holders = holders{rw.reading + reading, rw.writing + writing}
	rw.owner.holders = rw.holders
}

// readShare is the read locks that one goroutine has taken and not released.
type readShare struct {
	lock  *readWrite
	units []*unit
}

// Split gives nothing: few read locks are released by another goroutine.
func (*readShare) Split() rt.Share { return nil }

func (rw *readWrite) shareOf(g *rt.Goroutine) *readShare {
	for _, s := range g.Shares {
		if s, ok := s.(*readShare); ok && s.lock == rw {
			return s
		}
	}
	s := &readShare{lock: rw}
	g.Shares = append(g.Shares, s)
	return s
}

// RLock locks m for reading.
func (m *RWMutex) RLock() {
	g, rw := rt.Current(), m.state()
	defer g.Begin("RLock").End()
	defer g.Hold(m.RLocker(), g.Point())
	rw.turn.Take(g)
	rw.admitReader(g)
}

func (rw *readWrite) admitReader(g *rt.Goroutine) {
	u, s := new(unit), rw.shareOf(g)
	rw.readers, s.units = append(rw.readers, u), append(s.units, u)
	if w := rw.writer; w != nil {
		w.await(g, "sync.RWMutex.RLock, behind a writer")
	}
	rw.tally(1, 0)
}

// TryRLock tries to lock m for reading.
func (m *RWMutex) TryRLock() bool {
	g, rw := rt.Current(), m.state()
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
	g.Hold(m.RLocker(), since)
	return true
}

// RUnlock undoes an RLock.
func (m *RWMutex) RUnlock() {
	g, rw := rt.Current(), m.state()
	defer g.Begin("RUnlock").End()
	g.Release(m.RLocker())
	rw.tally(-1, 0)
	closes := closer(g)
	if closeOwn(&rw.shareOf(g).units, closes) {
		return
	}
	if rw.turn.Take(g); !slices.ContainsFunc(slices.Concat(rw.ahead, rw.readers), closes) {
		fatal(g, "sync: RUnlock of unlocked RWMutex")
	}
}

// Lock locks m for writing.
func (m *RWMutex) Lock() {
	g, rw := rt.Current(), m.state()
	defer g.Begin("Lock").End()
	defer g.Hold(m, g.Point())
	g.Quiet(func() { sim.AwaitSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, "sync.RWMutex.Lock, behind a writer") })
	rw.turn.Take(g)
	rw.admitWriter(g)
}

func (rw *readWrite) admitWriter(g *rt.Goroutine) {
	previous := rw.writer
	rw.writer, rw.ahead, rw.readers = new(unit), rw.readers, nil
	for _, reader := range rw.ahead {
		reader.await(g, "sync.RWMutex.Lock, behind readers")
	}
	if previous != nil {
		g.Sync(previous.done)
	}
	rw.tally(0, 1)
}

// TryLock tries to lock m for writing.
func (m *RWMutex) TryLock() (ok bool) {
	g, rw := rt.Current(), m.state()
	defer g.Begin("TryLock").End()
	since := g.Point()
	if g.Quiet(func() { ok = sim.CompareAndSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, sim.Serial) }); !ok {
		return false
	}
	rw.turn.Take(g)
	if readers := rw.readers; !slices.ContainsFunc(readers, func(u *unit) bool { return u.isOpen(g) }) {
		if rw.turn.Take(g); len(rw.readers) == len(readers) {
			rw.admitWriter(g)
			g.Hold(m, since)
			return true
		}
	}
	rw.leave(g)
	return false
}

func (rw *readWrite) leave(g *rt.Goroutine) {
	g.Quiet(func() { sim.Store(g.Thread, &rw.writers, 0, sim.Serial) })
}

// Unlock undoes a Lock.
func (m *RWMutex) Unlock() {
	g, rw := rt.Current(), m.state()
	defer g.Begin("Unlock").End()
	g.Release(m)
	rw.tally(0, -1)
	if sim.Load(g.Thread, &rw.writers, sim.Serial) == 0 || rw.writer == nil || !closer(g)(rw.writer) {
		fatal(g, "sync: Unlock of unlocked RWMutex")
	}
	rw.leave(g)
}

// RLocker returns a Locker that calls RLock and RUnlock.
func (m *RWMutex) RLocker() sync.Locker { return (*readLocker)(m) }

type readLocker RWMutex

func (r *readLocker) Lock()   { (*RWMutex)(r).RLock() }
func (r *readLocker) Unlock() { (*RWMutex)(r).RUnlock() }
