package queue

import (
	"math/bits"
	"unsafe"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/pointers"
	"github.com/viewfront/viewfront/vmem"
)

// maxCapacity keeps distances between positions, and the slots' length, in range.
const maxCapacity = 1 << min(bits.UintSize-2, 62-flagBits)

// slots is the storage of a bounded queue. It holds bare items, with no flag or
// stamp among them, so that as few cache lines as possible move between cores.
// The queue's positions say who owns which.
type slots[T any] struct {
	items    []vmem.Plain[T] // the capacity rounded up to a power of two, so that positions may wrap
	capacity int
	scrubber[T]
}

func checkCapacity(constructor string, capacity int) {
	if capacity < 1 {
		panic("queue: " + constructor + ": capacity must be at least 1")
	}
	if capacity > maxCapacity {
		panic("queue: " + constructor + ": capacity is too large")
	}
}

func makeSlots[T any](capacity int) slots[T] {
	return slots[T]{
		items:    make([]vmem.Plain[T], 1<<bits.Len(uint(capacity-1))),
		capacity: capacity,
		scrubber: makeScrubber[T](),
	}
}

func (s *slots[T]) mustBeMade() {
	if s.capacity == 0 {
		panic(notMade)
	}
}

const notMade = "queue: the zero value is not a queue; use its New function"

func (s *slots[T]) index(p position) int { return int(p>>flagBits) & (len(s.items) - 1) }

func (s *slots[T]) at(p position) *vmem.Plain[T] {
	return &s.items[int(p>>flagBits)&(len(s.items)-1)]
}

// write copies vs into the slots from p on.
//
//go:nosplit
func (s *slots[T]) write(p position, vs []T) {
	if len(vs) == 1 {
		s.at(p).CopyFrom(&vs[0])
	} else if n := vmem.SetAll(s.items[s.index(p):], vs); n < len(vs) {
		vmem.SetAll(s.items, vs[n:])
	}
}

// read fills buf from the slots from p on, and lets go of those items.
//
//go:nosplit
func (s *slots[T]) read(p position, buf []T) {
	if len(buf) == 1 {
		s.take(s.at(p), &buf[0])
		return
	}
	if n := vmem.GetAll(buf, s.items[s.index(p):]); n < len(buf) {
		vmem.GetAll(buf[n:], s.items)
	}
	if s.blank != nil {
		s.clear(p, len(buf))
	}
}

// A scrubber empties slots, so that a queue keeps no dequeued item alive.
type scrubber[T any] struct {
	// The zero T, or nil if T holds no pointers. Consumers then only read the slots,
	// and never take their cache lines from producers.
	blank *T
}

func makeScrubber[T any]() scrubber[T] {
	if pointers.In[T]() {
		return scrubber[T]{new(T)}
	}
	return scrubber[T]{}
}

// take moves the item in slot to *v.
func (s *scrubber[T]) take(slot *vmem.Plain[T], v *T) {
	slot.CopyTo(v)
	if s.blank != nil {
		slot.CopyFrom(s.blank)
	}
}

// clear zeroes n slots from p on. It is inlined, and so need not be marked go:nosplit,
// for which a debugger's build would have no room.
func (s *slots[T]) clear(p position, n int) {
	first := s.items[s.index(p):]
	first = first[:min(n, len(first))]
	vmem.ClearAll(first)
	vmem.ClearAll(s.items[:n-len(first)])
}

// An end that moves single items fetches the cache lines of many together, where each
// item's atomic update would otherwise wait for its line alone.
const (
	fetchedBytes = 16 << 10 // half of a small first-level cache
	smallestLine = 64
)

// worthFetching returns how many of n slots to fetch, which may be none.
func (s *slots[T]) worthFetching(n int) int {
	if size := int(unsafe.Sizeof(*s.blank)); n > 2 && size > 0 && size <= pad.Size {
		return min(n, fetchedBytes/size)
	}
	return 0
}

// prepare fetches up to n free slots from p on, by writing to them, and returns how many
// the producer may count on.
//
//go:nosplit
func (s *slots[T]) prepare(p position, n int) int {
	if some := s.worthFetching(n); some > 0 {
		s.clear(p, some)
		return some
	}
	return n
}

// preview is prepare for a consumer, and reads items into *scratch.
//
//go:nosplit
func (s *slots[T]) preview(p position, n int, scratch *T) int {
	if some := s.worthFetching(n); some > 0 {
		for i := 0; i < some; i += max(1, smallestLine/max(1, int(unsafe.Sizeof(*scratch)))) {
			s.at(p + steps(i)).CopyTo(scratch)
		}
		return some
	}
	return n
}
