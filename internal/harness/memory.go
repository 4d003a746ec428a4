package harness

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

// mostChecked is how much of one large value is checked for races.
const mostChecked = 1 << 10

// AccessedMemory is called, from code that package survey inserts, at each use of
// ordinary memory that threads could share.
func AccessedMemory(p unsafe.Pointer, size uintptr, write bool) {
	t := sim.Current()
	switch {
	case t == nil || p == nil:
	case write:
		t.WriteMemory(p, min(size, mostChecked))
	default:
		t.ReadMemory(p, min(size, mostChecked))
	}
}
