package sim

import (
	"encoding/binary"
	"unsafe"
)

// mostPending bounds the assignments whose values have yet to be looked at.
const mostPending = 64

// A variable is the part of an ordinary variable that could hold a count.
type variable struct {
	address unsafe.Pointer
	size    uintptr
}

// Assign says that t assigns an ordinary variable, whose value the size bytes at p
// stand for. A spin round that assigns must be repeated, and leave the same values,
// before it blocks: so a count is seen wherever it is kept.
func (t *Thread) Assign(p unsafe.Pointer, size uintptr) {
	if t.probe != nil {
		return
	}
	if len(t.pending) == mostPending {
		t.sumAssigned()
	}
	t.pending = append(t.pending, variable{p, size})
}

// Accumulate is Assign for a variable that is taken to differ in each round.
func (t *Thread) Accumulate() {
	if t.probe == nil {
		t.assigned += scramble(uint64(t.steps))
	}
}

// sumAssigned returns a sum of hashes of all that t has assigned. It looks at the
// values late, since the old ones may be left from another execution.
func (t *Thread) sumAssigned() uint64 {
	for _, v := range t.pending {
		var value [8]byte
		copy(value[:], unsafe.Slice((*byte)(v.address), v.size))
		t.assigned += scramble(binary.NativeEndian.Uint64(value[:]))
	}
	t.pending = t.pending[:0]
	return t.assigned
}

func scramble(value uint64) uint64 {
	value = (value + 1) * 0x9E3779B97F4A7C15
	return value ^ value>>29
}
