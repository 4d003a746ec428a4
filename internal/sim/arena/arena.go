// Package arena is the memory that simulated code allocates.
//
// Each thread has chunks of its own, at addresses that follow from its ancestry. So
// an object has one address in every execution and every process, whatever the
// schedule, and hashes of pointers repeat. Nothing is freed: when an execution ends,
// all of it is cleared. Each 8 bytes have a shadow word, for finding races.
package arena

import (
	"errors"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// The chunks lie far above Go's heap, and their shadows above them.
const (
	base     = 1 << 44
	span     = 1 << 44
	slotSize = 1 << 24 // a chunk starts in a slot of its own

	firstChunk = 256 << 10 // small, so that the system does not back it with a huge page
	doublings  = 6
	margin     = 64 // at a chunk's end, for accesses whose size is guessed

	// mostPlaced bounds the mappings. Further threads share, in the order of their asking.
	mostPlaced = 8192
	sharedSize = 4 << 10
	// Limit bounds what one execution may allocate.
	Limit = 2 << 30
)

// ErrFull says that an execution has reached Limit.
var ErrFull = errors.New("one execution allocated more than 2 GiB, and nothing is collected while it runs")

var errNoRoom = errors.New("the system has no room for the simulator's memory, which needs 46-bit addresses")

// Contains reports whether simulated code allocated the memory at address.
func Contains(address uintptr) bool { return uint64(address)-base < span }

// Shadow returns the shadow word of an address that Contains.
func Shadow(address uintptr) *uint32 { return At[uint32](shadowOf(address &^ 7)) }

func shadowOf(address uintptr) uintptr { return uintptr(base + span + (uint64(address)-base)/2) }

// At returns the variable at an address.
//
//go:nocheckptr
//go:norace
func At[T any](address uintptr) *T { return *(**T)(unsafe.Pointer(&address)) }

// A Chunk is a stretch of zeroed memory.
type Chunk struct {
	Start, End uintptr
	// Used is where the allocations end. Whoever took the chunk sets it before Reset.
	Used  uintptr
	taken bool
}

type name struct {
	owner uint64
	size  uintptr
}

var (
	chunks   = map[name]*Chunk{}
	occupied = map[uint64]bool{} // slots
	taken    []*Chunk
	total    uint64
	shared   struct {
		chunk *Chunk
		count int
	}
)

// Take returns an owner's nth chunk, with room for at least size bytes.
func Take(owner uint64, n int, size uintptr) (*Chunk, error) {
	length := uintptr(firstChunk) << min(n, doublings)
	if need := size + 2*pageSize; need > length {
		length = (need + firstChunk - 1) &^ (firstChunk - 1)
	}
	if total += uint64(size); n > 0 {
		total += uint64(length - size)
	}
	if total > Limit || size > Limit {
		return nil, ErrFull
	}
	key := name{mix(owner + uint64(n)), length}
	if chunks[key] == nil && len(chunks) >= mostPlaced && size <= sharedSize {
		return takeShared()
	}
	return take(key)
}

const pageSize = 4096

func take(key name) (*Chunk, error) {
	for chunks[key] != nil && chunks[key].taken {
		key.owner++
	}
	c := chunks[key]
	if c == nil {
		start, err := place(key)
		if err != nil {
			return nil, err
		}
		// The offset keeps all the threads' first objects out of one set of the cache.
		c = &Chunk{Start: start + uintptr(key.owner%(pageSize/64))*64, End: start + key.size - margin}
		chunks[key] = c
	}
	c.Used, c.taken, taken = c.Start, true, append(taken, c)
	return c, nil
}

func takeShared() (*Chunk, error) {
	if shared.chunk == nil || shared.chunk.End-shared.chunk.Used < sharedSize {
		shared.count++
		c, err := take(name{mix(uint64(shared.count)), slotSize})
		if err != nil {
			return nil, err
		}
		shared.chunk = c
	}
	start := shared.chunk.Used
	shared.chunk.Used += sharedSize
	return &Chunk{Start: start, End: start + sharedSize, Used: start}, nil
}

// place maps a new chunk and its shadow.
func place(key name) (uintptr, error) {
	const slots, tries = span / slotSize, 64
	need := uint64(key.size+slotSize-1) / slotSize
next:
	for try := range uint64(tries) {
		first := mix(key.owner+try) % (slots - need)
		for s := first; s < first+need; s++ {
			if occupied[s] {
				continue next
			}
		}
		for s := first; s < first+need; s++ {
			occupied[s] = true
		}
		if start := uintptr(base + first*slotSize); gate.Hooks.MapAt(start, key.size) && gate.Hooks.MapAt(shadowOf(start), key.size/2) {
			return start, nil
		}
	}
	return 0, errNoRoom
}

// Reset clears every chunk that has been taken.
func Reset() {
	for _, c := range taken {
		size := min(c.Used+margin, c.End) - c.Start
		clear(unsafe.Slice(At[byte](c.Start), size))
		clear(unsafe.Slice(Shadow(c.Start), size/8))
		c.taken = false
	}
	taken, total, shared.chunk, shared.count = taken[:0], 0, nil, 0
}

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
