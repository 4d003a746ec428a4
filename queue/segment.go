package queue

import "github.com/viewfront/viewfront/vmem"

// A segment holds an Unbounded's items at consecutive positions. Each cell is used
// once, and the garbage collector takes the segment when both ends have left it.
type segment[T any] struct {
	start vmem.Plain[position]
	cells []cell[T]
	next  vmem.Pointer[segment[T]]
}

// A cell belongs to the producer that drew its position until it is filled, and
// then to the consumer that moves the head past it.
type cell[T any] struct {
	filled vmem.Bool
	item   vmem.Plain[T]
}

func newSegment[T any](start position, size int) *segment[T] {
	s := &segment[T]{cells: make([]cell[T], size)}
	s.start.Set(start)
	return s
}

// at returns the cell for p, or nil if p lies beyond s.
func (s *segment[T]) at(p position) *cell[T] {
	if i := (p - s.start.Get()) >> flagBits; i < uint64(len(s.cells)) {
		return &s.cells[i]
	}
	return nil
}

// successor returns the next segment, or nil if there is none yet.
func (s *segment[T]) successor() *segment[T] {
	return s.next.Load(vmem.Acquire) // pairs with extend
}

// extend returns the next segment, adding one if need be. Each is twice the size
// of the last, up to maxSize, so that a queue which is little used stays small.
func (s *segment[T]) extend(maxSize int) *segment[T] {
	if next := s.successor(); next != nil {
		return next
	}
	next := newSegment[T](s.start.Get()+steps(len(s.cells)), min(2*len(s.cells), maxSize))
	if s.next.CompareAndSwap(nil, next, vmem.Release, vmem.Relaxed) { // publishes next
		return next
	}
	return s.successor()
}

func (c *cell[T]) fill(v T) {
	c.item.Set(v)
	c.filled.Swap(true, vmem.Release) // publishes the item; unlike the tuned store, it inlines
}

func (c *cell[T]) isFilled() bool {
	return c.filled.Load(vmem.Acquire) // pairs with fill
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

func (s *segment[T]) awaitSuccessor() *segment[T] {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if next := s.successor(); next != nil {
			return next
		}
	}
}

func (c *cell[T]) awaitFilled() {
	var b vmem.Backoff
	for b.Reset(); !c.isFilled(); b.Spin() {
	}
}
