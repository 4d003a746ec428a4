package abstract

import (
	"sync"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim"
)

// Lock is the abstract lock: its calls form one timeline, each goes at the end,
// and a lock takes on the view of the unlock before it. One cell of view memory
// with acquiring updates is exactly that. The zero value is unlocked.
type Lock struct {
	held   uint32
	native sync.Mutex // stands in outside a simulation
}

// Lock waits for the lock.
func (l *Lock) Lock() {
	if t := sim.Current(); t != nil {
		sim.AwaitSwap(t, &l.held, 0, 1, graph.Acquire, "an abstract lock")
		return
	}
	l.native.Lock()
}

// TryLock takes the lock unless it is held at some point that the caller can see.
func (l *Lock) TryLock() bool {
	if t := sim.Current(); t != nil {
		return sim.CompareAndSwap(t, &l.held, 0, 1, graph.Acquire, graph.Relaxed)
	}
	return l.native.TryLock()
}

// Unlock releases the lock.
func (l *Lock) Unlock() {
	t := sim.Current()
	if t == nil {
		l.native.Unlock()
	} else if sim.Swap(t, &l.held, 0, graph.Release) == 0 {
		panic("spec: unlock of an unlocked abstract lock")
	}
}
