package sim

import "github.com/viewfront/viewfront/internal/sim/gate"

// A thread alternates between simulated code and the simulator's own. In a build with
// hooks, only the first is watched, undone, and allocates from the arena.

// Entry is a thread's stay in the simulator's code. The zero Entry is one inside another.
type Entry struct {
	thread    *Thread
	goroutine uintptr
}

// Enter begins a stay in the simulator's code. Only t's goroutine may call it.
//
//go:norace
func (t *Thread) Enter() Entry {
	if t.inside {
		return Entry{}
	}
	e := Entry{t, gate.Hooks.Simulated}
	if t.inside = true; gate.Linked {
		gate.Hooks.Simulated = 0
	}
	if t.run.write.size != 0 {
		t.settleWrite()
	}
	return e
}

// Leave returns to simulated code.
//
//go:norace
func (e Entry) Leave() {
	if e.thread != nil {
		e.thread.inside, e.thread.wait = false, Wait{}
		if gate.Linked {
			gate.Hooks.Simulated = e.goroutine
		}
	}
}

func (e Entry) outermost() bool { return e.thread != nil }

// Outside is Enter for code that may or may not be on a thread. What it does until
// Leave is no part of any execution.
//
//go:norace
func Outside() Entry {
	if t := Current(); t != nil {
		return t.Enter()
	}
	return Entry{}
}
