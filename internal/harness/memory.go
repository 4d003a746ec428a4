package harness

import (
	"encoding/binary"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

// mostChecked is how much of one large value is checked for races.
const mostChecked = 1 << 10

// An Access is what is done to ordinary memory.
type Access int

// The accesses.
const (
	Read         Access = iota
	Create              // the first values of a new object
	Assign              // to anything but a number
	AssignNumber        // which may be a count of a spin loop's rounds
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
	var value [8]byte
	if how == AssignNumber {
		copy(value[:], unsafe.Slice((*byte)(p), size))
	}
	if how != Create {
		t.Assign(binary.NativeEndian.Uint64(value[:]))
	}
}
