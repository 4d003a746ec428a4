// Package builtin is what Go builds in, on the simulator: goroutines, channels, locks,
// timers, map order and random numbers.
//
// Each of its entry points answers a hook in the runtime or the standard library, so
// it works only in a build with hooks. An object's state is kept beside it, as a
// companion, and lasts for one execution.
package builtin

import (
	"fmt"
	"runtime"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// Install connects the hooks to the simulator.
func Install() {
	sim.Install(sim.Builtins{Begin: beginExecution, ClosedCell: closedCell})
	h := &gate.Hooks
	h.Atomic, h.AtomicPointer = atomicWord, atomicPointer
	h.Go, h.Goroutines, h.Stack, h.Procs = goStatement, countGoroutines, stack, procs
	h.MakeChan, h.Select, h.Close, h.Len = makeChannel, selectCase, closeChannel, channelLength
	h.Sync, h.Pool = syncOperation, poolOperation
	h.Now, h.Deadline, h.Sleep, h.NewTimer, h.SetTimer = now, deadline, sleep, newTimer, setTimer
	h.Renew = renew
	h.RunBubble, h.WaitBubble, h.InBubble = runBubble, waitBubble, inBubble
	h.Order, h.Choose, h.Draw, h.Entropy = order, chooseInRange, draw, entropy
	h.Weak, h.Finalizer, h.Cleanup, h.Collect = makeWeak, setFinalizer, setCleanup, collect
	h.Leftover = leftover
}

// execution is what the goroutines of one execution share.
var execution struct {
	procs     int
	collector collector
	bubbles   []*bubble
	snapshot  snapshot
}

// setup is what initialisers and TestMain left running.
var setup struct {
	residents []gate.Resident
	timers    []gate.Timer
}

// TakeSetup makes the goroutines and timers that were started before the tests take
// part in the searches that follow.
func TakeSetup() { setup.residents, setup.timers = gate.Hooks.Setup() }

// ReleaseSetup lets them go on natively instead.
func ReleaseSetup() {
	setup.residents, setup.timers = nil, nil
	gate.Hooks.ReleaseSetup()
}

func beginExecution(main *sim.Thread) {
	execution.procs, execution.collector, execution.bubbles = 0, collector{}, execution.bubbles[:0]
	execution.snapshot = snapshot{}
	g := goroutineOf(main)
	for _, t := range setup.timers {
		g.adoptTimer(t)
	}
	adopted := false
	for _, r := range setup.residents {
		if r.Func == nil && r.Coro == nil {
			f, _ := runtime.CallersFrames([]uintptr{r.PC}).Next()
			main.Refuse(fmt.Sprintf("the goroutine that was started at %s:%d before the tests never waits, so the simulator cannot take it over", f.File, f.Line))
		}
		if r.Coro != nil {
			r.Func, adopted = func() {}, true
		}
		resident := main.GoStatement(r.Func, r.PC, nil)
		resident.SetResident()
		resident.Adopt(r.Coro, r.G)
	}
	if adopted { // they were waiting before the test began
		g.awaitSnapshot(false)
	}
}
