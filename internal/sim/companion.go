package sim

import "unsafe"

// Companion returns the T that goes with the address p in this execution. It is
// zero at first. Asking for it is no step, and orders nothing.
//
//go:norace
func Companion[T any](t *Thread, p unsafe.Pointer) *T {
	defer t.Enter().Leave()
	t.changes(uintptr(p))
	slot := t.run.companions.enter(uintptr(p), p)
	c, ok := (*slot).(*T)
	if !ok {
		c = new(T)
		*slot = c
	}
	return c
}
