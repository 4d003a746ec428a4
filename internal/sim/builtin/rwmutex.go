package builtin

import (
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// readWrite is the state of a sync.RWMutex. As in Go, a waiting writer holds back
// new readers, and they all go before the next writer.
//
// Only arrivals are put in order. Each departure has a cell of its own, for
// which those who arrived later wait.
type readWrite struct {
	object unsafe.Pointer
	// The object's own words count its holders too, so that a copy takes them with it.
	writing, reading uint32

	writers uint32 // a cell, which one writer holds from its arrival to its departure

	turn    turn
	writer  *unit   // the latest to arrive
	ahead   []*unit // the readers that came before it
	readers []*unit // and those that have come since
}

// The offsets of an RWMutex's words, and how many readers it counts at most.
const (
	rwWriting   = 0
	rwReading   = 16
	mostReaders = 1 << 30
)

func (g *goroutine) readWrite(p unsafe.Pointer) *readWrite {
	g.Touch(p, rwReading+4, sim.AtomicWrite)
	holder := sim.Companion[*readWrite](g.Thread, p)
	writing, reading := *field(p, rwWriting), *field(p, rwReading)
	if rw := *holder; rw == nil || rw.writing != writing || rw.reading != reading {
		rw = &readWrite{object: p, writing: writing, reading: reading, readers: newUnits(int(reading % mostReaders))}
		if writing > 0 {
			rw.writers, rw.writer = 1, new(unit)
		}
		*holder = rw
	}
	return *holder
}

func (rw *readWrite) tally(g *goroutine, reading, writing int) {
	rw.reading += uint32(reading - writing*mostReaders)
	rw.writing += uint32(writing)
	g.Put(field(rw.object, rwReading), rw.reading)
	g.Put(field(rw.object, rwWriting), rw.writing)
}

// readShare is the read locks that one goroutine has taken and not released.
type readShare struct {
	lock  *readWrite
	units []*unit
}

func (rw *readWrite) shareOf(g *goroutine) *readShare {
	g.reading = slices.DeleteFunc(g.reading, func(s *readShare) bool { return s.lock != rw && len(s.units) == 0 })
	for _, s := range g.reading {
		if s.lock == rw {
			return s
		}
	}
	s := &readShare{lock: rw}
	g.reading = append(g.reading, s)
	return s
}

func (rw *readWrite) do(g *goroutine, op uint8) bool {
	switch op {
	case gate.ReadLock:
		rw.turn.take(g)
		rw.admitReader(g)
	case gate.ReadTryLock:
		return rw.tryRead(g)
	case gate.ReadUnlock:
		rw.releaseRead(g)
	case gate.WriteLock:
		sim.AwaitSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, "sync.RWMutex.Lock, behind a writer")
		rw.turn.take(g)
		rw.admitWriter(g)
	case gate.WriteTryLock:
		return rw.tryWrite(g)
	case gate.WriteUnlock:
		done := g.Signal()
		if sim.Load(g.Thread, &rw.writers, sim.Serial) == 0 || rw.writer == nil || !rw.writer.close(g, done) {
			g.fatal("sync: Unlock of unlocked RWMutex")
		}
		rw.tally(g, 0, -1)
		sim.Store(g.Thread, &rw.writers, 0, sim.Serial)
	}
	return true
}

func (rw *readWrite) admitReader(g *goroutine) {
	u, s := new(unit), rw.shareOf(g)
	rw.readers, s.units = append(rw.readers, u), append(s.units, u)
	if w := rw.writer; w != nil {
		w.await(g, "sync.RWMutex.RLock, behind a writer")
	}
	rw.tally(g, 1, 0)
}

func (rw *readWrite) tryRead(g *goroutine) bool {
	rw.turn.take(g)
	w := rw.writer
	if w != nil && w.isOpen(g) {
		return false
	}
	if rw.turn.take(g); rw.writer != w {
		return false
	}
	rw.admitReader(g)
	return true
}

func (rw *readWrite) releaseRead(g *goroutine) {
	rw.tally(g, -1, 0)
	done := g.Signal()
	if closeOwn(g, &rw.shareOf(g).units, done) {
		return
	}
	rw.turn.take(g)
	if !slices.ContainsFunc(slices.Concat(rw.ahead, rw.readers), func(u *unit) bool { return u.close(g, done) }) {
		g.fatal("sync: RUnlock of unlocked RWMutex")
	}
}

func (rw *readWrite) admitWriter(g *goroutine) {
	previous := rw.writer
	rw.writer, rw.ahead, rw.readers = new(unit), rw.readers, nil
	for _, reader := range rw.ahead {
		reader.await(g, "sync.RWMutex.Lock, behind readers")
	}
	if previous != nil {
		g.Sync(previous.done)
	}
	rw.tally(g, 0, 1)
}

func (rw *readWrite) tryWrite(g *goroutine) bool {
	if !sim.CompareAndSwap(g.Thread, &rw.writers, 0, 1, sim.Serial, sim.Serial) {
		return false
	}
	rw.turn.take(g)
	if readers := rw.readers; !slices.ContainsFunc(readers, func(u *unit) bool { return u.isOpen(g) }) {
		if rw.turn.take(g); len(rw.readers) == len(readers) {
			rw.admitWriter(g)
			return true
		}
	}
	sim.Store(g.Thread, &rw.writers, 0, sim.Serial)
	return false
}
