package sim

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// Companion returns the T that goes with the address p in this execution. It is
// zero at first. Asking for it is no step, and orders nothing.
//
//go:norace
func Companion[T any](t *Thread, p unsafe.Pointer) *T {
	defer t.Enter().Leave()
	t.changes(uintptr(p))
	r := t.run
	slot := r.companions.enter(uintptr(p), p)
	c, ok := slot.value.(*T)
	switch {
	case !ok:
		c = new(T)
		slot.value = c
	case slot.run != r.number:
		var zero T
		*c = zero
	}
	slot.run = r.number
	return c
}

// With hooks, a companion keeps its address from one execution to the next, as all that a
// thread's frames point to must: see memo.
type companion struct {
	value any
	run   uint64 // the execution that last used it
}

// mostCompanions bounds those that are kept.
const mostCompanions = 1 << 16

func (r *Run) resetCompanions() {
	if gate.Linked && r.companions.used < mostCompanions {
		return
	}
	r.companions.reset()
	for _, t := range r.threads {
		if t != nil {
			t.memos = t.memos[:0]
		}
	}
}
