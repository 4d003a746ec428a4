package sim

import (
	"runtime"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// With hooks, a thread runs on a carrier: a goroutine whose stack is simply dropped when
// the execution is over. No deferred call runs then, so nothing can notice.
type carrier struct {
	coro unsafe.Pointer
	g    uintptr
}

var carriers struct {
	all  []carrier
	used int
	free []carrier // of those used, the ones whose threads have ended in a sprint
	// stale is how many may still have frames, which the collector must not see.
	stale int
	// collectAt is the size of the heap at which to collect between executions.
	collectAt uint64
}

// firstGoroutineID lies above the numbers of the native goroutines.
const firstGoroutineID = 1 << 20

func takeCarrier(f func(), id uint64) carrier {
	if last := len(carriers.free) - 1; last >= 0 {
		c := carriers.free[last]
		carriers.free = carriers.free[:last]
		gate.Hooks.Rewind(c.coro, c.g, f, id)
		return c
	}
	if carriers.used == len(carriers.all) {
		coro, g := gate.Hooks.NewCarrier()
		carriers.all = append(carriers.all, carrier{coro, g})
	}
	c := carriers.all[carriers.used]
	carriers.used++
	carriers.stale = max(carriers.stale, carriers.used)
	gate.Hooks.Rewind(c.coro, c.g, f, id)
	return c
}

// GoroutineID returns t's number in tracebacks, which does not depend on the schedule.
func (t *Thread) GoroutineID() uint64 { return firstGoroutineID + t.lineage>>36 }

// resumeCarrier is resume, with hooks.
func (t *Thread) resumeCarrier() {
	h := &gate.Hooks
	hooked.running, h.Local = t, t.local
	if !t.started {
		if t.started, t.carrier = true, t.adoptee; t.carrier.coro == nil {
			t.carrier = takeCarrier(t.task, t.GoroutineID())
		}
		h.Simulated = t.carrier.g
	}
	h.Switch(t.carrier.coro)
	hooked.running, t.local = nil, h.Local
}

func borrowHook(f func(), _ uintptr) uintptr {
	t := Running()
	defer t.Enter().Leave()
	t.borrowed++
	return takeCarrier(f, t.GoroutineID()+t.borrowed).g
}

// holdCollector keeps the collector from running until releaseCollector. It would not see
// the pointers in the arena, nor those in the undo log.
func holdCollector() {
	gate.Hooks.HoldCollector(true)
	const room = 32 << 20
	size := gate.Hooks.HeapSize()
	if carriers.collectAt < size+room/2 {
		carriers.collectAt = size + room + size/2
	}
}

func releaseCollector() {
	for _, c := range carriers.all[:carriers.stale] {
		gate.Hooks.Rewind(c.coro, c.g, nil, 0)
	}
	carriers.stale = 0
	gate.Hooks.HoldCollector(false)
}

// collectIfDue is called between executions.
func collectIfDue() {
	if gate.Hooks.HeapSize() >= carriers.collectAt {
		releaseCollector()
		runtime.GC()
		carriers.collectAt = 0
		holdCollector()
	}
}
