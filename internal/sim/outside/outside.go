// Package outside stands between simulated code and the operating system, so that a
// search repeats no effect on the world.
//
// Loopback connections and pipes are in memory. Files may be read anywhere, and changed
// in one scratch folder, which is put back after each execution. The rest is refused.
package outside

import (
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// Install connects the hooks. No other process may use the scratch folder; without
// one, every change to a file is refused.
func Install(scratch string) {
	w := &gate.Outside
	w.Refuse = func(cause, detail string) { sim.Running().RefuseOutside(cause, detail) }
	w.Unseen = noteUnseen
	w.Listen, w.Dial, w.Accept, w.Pipe = listen, dial, accept, pipe
	w.Receive, w.Send, w.Deadline, w.Shut, w.Hangup = receive, send, setDeadline, shut, hangUp
	installSystem(scratch)
	sim.UndoOutside(func() {
		undoSystem()
		clear(ends)
		clear(ports)
		clear(numbered)
	})
}

func noteUnseen(address uintptr) (shared bool) {
	t, entry := enter()
	defer entry.Leave()
	_, high, _ := gate.Hooks.Extent(address)
	if shared = high != 0 || arena.Contains(address); shared {
		t.Bounded("what assembly reads through untyped pointers")
	}
	return shared
}

// enter begins the answer to a hook.
func enter() (*sim.Thread, sim.Entry) {
	t := sim.Running()
	return t, t.Enter()
}

// numbered counts the numbers that each thread has drawn in this execution.
var numbered = map[*sim.Thread]uint64{}

// number returns a new number for a port or a descriptor. It does not depend on the
// schedule, and is seldom another thread's.
func number(t *sim.Thread) uint64 {
	numbered[t]++
	return t.Identity()*7919 + numbered[t]
}
