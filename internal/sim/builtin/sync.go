package builtin

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// syncSteps names each operation in a trace, and says how it waits.
var syncSteps = [...]struct {
	name string
	wait sim.Wait
}{
	gate.MutexLock:        {"Lock", sim.Wait{State: "sync.Mutex.Lock", Leaks: true}},
	gate.MutexTryLock:     {name: "TryLock"},
	gate.MutexUnlock:      {name: "Unlock"},
	gate.ReadLock:         {"RLock", sim.Wait{State: "sync.RWMutex.RLock", Leaks: true}},
	gate.ReadTryLock:      {name: "TryRLock"},
	gate.ReadUnlock:       {name: "RUnlock"},
	gate.WriteLock:        {"Lock", sim.Wait{State: "sync.RWMutex.Lock", Leaks: true}},
	gate.WriteTryLock:     {name: "TryLock"},
	gate.WriteUnlock:      {name: "Unlock"},
	gate.GroupAdd:         {name: "WaitGroup.Add"},
	gate.GroupWait:        {"WaitGroup.Wait", sim.Wait{State: "sync.WaitGroup.Wait", Leaks: true}},
	gate.OnceBegin:        {"Once.Do", sim.Wait{State: "sync.Mutex.Lock", Leaks: true}},
	gate.OnceEnd:          {name: "Once.Do ends"},
	gate.CondEnlist:       {name: "Cond.Wait"},
	gate.CondWait:         {"Cond.Wait", sim.Wait{State: "sync.Cond.Wait", Durable: true}},
	gate.CondSignal:       {name: "Cond.Signal"},
	gate.CondBroadcast:    {name: "Cond.Broadcast"},
	gate.SemaphoreAcquire: {"acquire a semaphore", sim.Wait{State: "semacquire", Leaks: true}},
	gate.SemaphoreRelease: {name: "release a semaphore"},
}

func syncOperation(op uint8, p unsafe.Pointer, n int) int {
	g, entry := enter()
	result, misuse := g.syncOperation(op, p, n)
	if entry.Leave(); misuse != "" {
		panic(misuse)
	}
	return result
}

func (g *goroutine) syncOperation(op uint8, p unsafe.Pointer, n int) (result int, misuse string) {
	name := syncSteps[op].name
	switch op {
	case gate.OnceBegin:
		if g.onceIsLongDone(p) {
			return 0, ""
		}
		fallthrough
	case gate.MutexLock, gate.MutexTryLock, gate.ReadLock, gate.ReadTryLock, gate.WriteLock, gate.WriteTryLock, gate.GroupWait, gate.CondSignal, gate.CondBroadcast:
		g.LoopPoint(uint64(uintptr(p)))
	case gate.GroupAdd:
		if n < 0 {
			name = "WaitGroup.Done"
		}
	}
	sim.Uses(uintptr(p), 1, op != gate.ReadLock && op != gate.ReadUnlock)
	g.Waits(syncSteps[op].wait)
	step := g.Begin(name).On(p)
	defer step.End()
	ok := true
	switch cell := (*uint32)(p); op {
	case gate.MutexLock:
		sim.AwaitSwap(g.Thread, cell, 0, 1, sim.SeqCst, "sync.Mutex.Lock")
	case gate.MutexTryLock: // a failure does not synchronise
		ok = sim.CompareAndSwap(g.Thread, cell, 0, 1, sim.SeqCst, sim.Serial)
	case gate.MutexUnlock:
		// A swap would acquire, which unlocking another goroutine's lock does not.
		if sim.Load(g.Thread, cell, sim.Serial) == 0 {
			g.fatal("sync: unlock of unlocked mutex")
		}
		sim.Store(g.Thread, cell, 0, sim.SeqCst)
	case gate.ReadLock, gate.ReadTryLock, gate.ReadUnlock, gate.WriteLock, gate.WriteTryLock, gate.WriteUnlock:
		ok = g.readWrite(p).do(g, op)
	case gate.GroupAdd:
		return 0, g.group(p).add(g, n)
	case gate.GroupWait:
		g.group(p).wait(g)
	case gate.OnceBegin:
		ok = g.beginOnce(p)
	case gate.OnceEnd:
		sim.Store(g.Thread, field(p, onceDone), 1, sim.SeqCst)
	case gate.CondEnlist, gate.CondWait, gate.CondSignal, gate.CondBroadcast:
		return sim.Companion[cond](g.Thread, p).do(g, op, n), ""
	case gate.SemaphoreAcquire:
		sim.AwaitTake(g.Thread, cell, sim.SeqCst, "a semaphore")
	case gate.SemaphoreRelease:
		sim.Add(g.Thread, cell, 1, sim.SeqCst)
	}
	if ok {
		return 1, ""
	}
	if op != gate.OnceBegin {
		step.Describe("(false)")
	}
	return 0, ""
}

// The offsets of a Once's words. Its mutex says here that a call has begun.
const (
	onceDone  = 0
	onceBegun = 4
)

// onceIsLongDone reports whether the Once was done before this execution, or is a copy of one that was.
func (g *goroutine) onceIsLongDone(p unsafe.Pointer) bool {
	if _, used := g.Run().Location(unsafe.Add(p, onceBegun)); used || *field(p, onceDone) == 0 {
		return false
	}
	if arena.Contains(uintptr(p)) || g.Run().Spawned() {
		g.Touch(p, 4, sim.AtomicRead)
	}
	return true
}

// beginOnce reports whether g is the first. If not, it waits for the first to end.
func (g *goroutine) beginOnce(p unsafe.Pointer) bool {
	g.Touch(p, 4, sim.AtomicRead)
	if sim.CompareAndSwap(g.Thread, field(p, onceBegun), 0, 1, sim.Serial, sim.Serial) {
		g.Progress()
		return true
	}
	sim.AwaitEqual(g.Thread, field(p, onceDone), 1, sim.SeqCst, "sync.Once.Do")
	return false
}

// cond is the list of a sync.Cond's waiters. As in Go, Signal wakes the one that has waited longest.
type cond struct {
	turn  turn
	cells []*uint32 // by ticket; each is set when its waiter is woken
	woken int
}

func (c *cond) do(g *goroutine, op uint8, ticket int) int {
	if op == gate.CondWait {
		sim.AwaitEqual(g.Thread, c.cells[ticket], 1, sim.SeqCst, "sync.Cond.Wait")
		return 0
	}
	c.turn.take(g)
	if op == gate.CondEnlist {
		g.Progress()
		c.cells = append(c.cells, new(uint32))
		return len(c.cells) - 1
	}
	woken := c.cells[c.woken:]
	if op == gate.CondSignal {
		woken = woken[:min(1, len(woken))]
	}
	c.woken += len(woken)
	for _, cell := range woken {
		g.Progress()
		sim.Store(g.Thread, cell, 1, sim.SeqCst)
	}
	return 0
}
