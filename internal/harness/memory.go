package harness

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

// mostChecked is how much of one large value is checked for races.
const mostChecked = 1 << 10

// An Access is what is done to ordinary memory.
type Access int

// The accesses. The kinds of assignment say where a count of a spin loop's rounds
// could be. A pointer is no such place: it may be made anew in each round.
const (
	Read         Access = iota
	Create              // the first values of a new object
	Assign              // to anything else
	AssignScalar        // to a number or a boolean
	AssignLength        // to a slice or a string
	Accumulate          // in an element of a map, as in m[k]++
)

// AccessedMemory is called, from code that package survey inserts, at each use of
// ordinary memory that threads could share.
func AccessedMemory(p unsafe.Pointer, size uintptr, how Access) {
	t := sim.Current()
	if t == nil || p == nil {
		return
	}
	if how == Read {
		t.ReadMemory(p, min(size, mostChecked))
		return
	}
	t.WriteMemory(p, min(size, mostChecked))
	const word = unsafe.Sizeof(0)
	switch how {
	case Assign:
		t.Assign(p, 0)
	case AssignScalar:
		t.Assign(p, size)
	case AssignLength:
		t.Assign(unsafe.Add(p, word), word)
	case Accumulate:
		t.Accumulate()
	}
}
