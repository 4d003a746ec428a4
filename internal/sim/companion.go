package sim

import "unsafe"

// Companion returns the T that goes with the address p in this execution. It is
// zero at first. Asking for it is no step, and orders nothing.
func Companion[T any](t *Thread, p unsafe.Pointer) *T {
	r := t.run
	if r.companions == nil {
		r.companions = map[unsafe.Pointer]any{}
	}
	if r.companions[p] == nil {
		r.companions[p] = new(T)
	}
	return r.companions[p].(*T)
}
