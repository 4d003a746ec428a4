package queue

import (
	"math/bits"

	"github.com/viewfront/viewfront/vmem"
)

// A segment holds an Unbounded's items at consecutive positions. A slot belongs to
// the producer that drew its position until it is marked as filled, and then to the
// consumer that moves the head past it. Each is used once, and the garbage collector
// takes the segment when both ends have left it.
type segment[T any] struct {
	start  vmem.Plain[position]
	slots  []vmem.Plain[T]
	filled []vmem.Uint64 // a bit for each slot: a flag beside a word would double its size
	next   vmem.Pointer[segment[T]]
}

const wordBits = 64

func newSegment[T any](start position, size int) *segment[T] {
	s := &segment[T]{
		slots:  make([]vmem.Plain[T], size),
		filled: make([]vmem.Uint64, (size+wordBits-1)/wordBits),
	}
	s.start.Set(start)
	return s
}

// index returns the index of p's slot, and whether that is in s or beyond it.
func (s *segment[T]) index(p position) (i uint64, within bool) {
	i = (p - s.start.Get()) >> flagBits
	return i, i < uint64(len(s.slots))
}

// end returns the position that follows s's last.
func (s *segment[T]) end() position { return s.start.Get() + steps(len(s.slots)) }

// halfway returns the index of the slot whose producer adds the next segment.
func (s *segment[T]) halfway() uint64 { return uint64(len(s.slots) / 2) }

// mark sets the bits of mask, shifted up to slot i's, in that slot's word, and returns
// the word. Each bit is set once, so adding does it.
func (s *segment[T]) mark(i, mask uint64) uint64 {
	return s.filled[i/wordBits].Add(mask<<(i%wordBits), vmem.Release) // publishes those slots
}

// fill puts as many of vs as fit into the slots from i on, and returns how many.
//
//go:nosplit
func (s *segment[T]) fill(i uint64, vs []T) int {
	n := vmem.SetAll(s.slots[i:], vs)
	for end := i + uint64(n); i < end; i += wordBits - i%wordBits {
		s.mark(i, 1<<(end-i)-1) // all ones if that is a word or more
	}
	return n
}

// filledFrom returns how many slots in a row, from i on, are filled.
func (s *segment[T]) filledFrom(i uint64) (n int) {
	for i < uint64(len(s.slots)) {
		word := s.filled[i/wordBits].Load(vmem.Acquire) // pairs with mark
		run := bits.TrailingZeros64(^(word >> (i % wordBits)))
		n += run
		if i += uint64(run); run == 0 || i%wordBits != 0 {
			break
		}
	}
	return n
}

// awaitFilled waits until at least n slots in a row, from i on, are filled, and
// returns how many are.
func (s *segment[T]) awaitFilled(i uint64, n int) int {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if filled := s.filledFrom(i); filled >= n {
			return filled
		}
	}
}

// successor returns the next segment, or nil if there is none yet.
func (s *segment[T]) successor() *segment[T] {
	return s.next.Load(vmem.Acquire) // pairs with extend
}

func (s *segment[T]) awaitSuccessor() *segment[T] {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if next := s.successor(); next != nil {
			return next
		}
	}
}

// extend returns the next segment, adding one if need be.
func (s *segment[T]) extend(maxSize int) *segment[T] {
	if next := s.successor(); next != nil {
		return next
	}
	return s.link(s.sequel(maxSize))
}

// sequel makes a segment to follow s. Each is four times the size of the last, up to
// maxSize, so that a queue which is little used stays small.
func (s *segment[T]) sequel(maxSize int) *segment[T] {
	return newSegment[T](s.end(), min(4*len(s.slots), maxSize))
}

// link makes next follow s, unless another segment does, and returns the one that does.
func (s *segment[T]) link(next *segment[T]) *segment[T] {
	if s.next.CompareAndSwap(nil, next, vmem.Release, vmem.Relaxed) { // publishes next
		return next
	}
	return s.successor()
}

// A cursor points to the segment that one end of an Unbounded is in, or to an
// earlier one. Load it before that end's position, which then cannot be behind it.
type cursor[T any] struct {
	segment vmem.Pointer[segment[T]]
}

func (c *cursor[T]) load() *segment[T] {
	s := c.segment.Load(vmem.Acquire) // pairs with advance
	if s == nil {
		panic(notMade)
	}
	return s
}

// advance moves the cursor on, unless another call has. The caller must have seen
// the end's position reach to.
func (c *cursor[T]) advance(from, to *segment[T]) {
	c.segment.CompareAndSwap(from, to, vmem.Release, vmem.Relaxed) // publishes to, and that position
}
