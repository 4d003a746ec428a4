package sim

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// A stress body may keep a tally: a variable of the test, which the test reads when the
// search is over. Undoing the body's writes would leave it empty. So the writes that
// were undone are remembered, and the test is watched for a read of one.

var undone struct {
	bytes  table[uint8]
	onRead func()
}

// WatchTallies calls f, on the calling goroutine, if that goes on to read a variable
// whose change by a body was undone. A nil f ends the watch.
func WatchTallies(f func()) {
	if !gate.Linked {
		return
	}
	if undone.onRead, gate.Hooks.Watched = f, 0; f != nil && undone.bytes.used > 0 {
		gate.Hooks.Watched = gate.Hooks.Self()
	}
}

// Tallies reports whether t's atomic access to p is to a tally, and so is no step.
func (t *Thread) Tallies(p unsafe.Pointer) bool {
	r := t.run
	return r.Keep && r.memory.find(p) == graph.NoLoc && t.number == 0 && r.alone(t)
}

// MayTally notes that t is about to write to p by way of sync/atomic.
func (t *Thread) MayTally(p unsafe.Pointer) {
	if address := uintptr(p); !t.run.OrdinaryGo && !arena.Contains(address) {
		defer t.Enter().Leave()
		if _, actor := site.Caller(); actor == site.User {
			t.run.shadow.old.enter(address&^(granule-1), nil).byUser = true
		}
	}
}

// noteUndone takes down the ordinary writes that the log is about to take back.
func (r *Run) noteUndone() {
	for _, s := range r.undo {
		if old := r.shadow.old.find(s.address); old.byUser {
			// The pointer keeps the object from being freed, and its address from being used again.
			*undone.bytes.enter(s.address, pointerTo(s.address)) |= s.bytes
		}
	}
}

func nativeReadHook(address, size uintptr) {
	h := &gate.Hooks
	watched := h.Watched
	h.Watched = 0
	if size == 1 {
		size = granule - address%granule
	}
	for base := address &^ (granule - 1); base < address+size && !arena.Contains(address); base += granule {
		if bytes := undone.bytes.find(base); bytes != nil && *bytes&bytesIn(base, address, size) != 0 {
			undone.onRead()
			return
		}
	}
	h.Watched = watched
}
