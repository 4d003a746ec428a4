package queue

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A Deque is an unbounded work-stealing deque (Chase and Lev, 2005). One
// goroutine, its owner, calls Push and Pop and gets the newest item first; any
// goroutine may Steal the oldest. Use one for each worker of a scheduler.
//
// Push and Pop are wait-free, and Steal is lock-free. From [NewDeque] it is
// linearizable. A Push happens before the return of the Pop or Steal that takes
// its item. Ownership may pass to another goroutine through any other
// synchronisation.
//
// Make one with [NewDeque] or [NewUnfencedDeque]. It must not be copied.
type Deque[T any] struct {
	// The items have the indices from top up to bottom, which may wrap. Chase
	// and Lev keep them in a circular array, which a thief must read before it
	// knows that the item is its own: a data race, for items wider than a word.
	// Here they are in linked blocks, and an index that top has passed is never
	// used again, so a thief reads after it has won and growth copies nothing.
	top    vmem.Uint64                 // only grows
	oldest vmem.Pointer[dequeBlock[T]] // starts at or before top
	_      pad.Line
	bottom vmem.Uint64 // written by the owner alone
	_      pad.Line
	newest vmem.Plain[*dequeBlock[T]] // the owner's; bottom is in it or just past it
	base   uint64                     // newest's base and slots, one load nearer
	slots  []vmem.Plain[T]
	fenced bool
	limit  int // the most slots in a block
	_      pad.Line
}

// A dequeBlock holds the items from index base on. Only the winner of an index
// follows the links to its block, so they need not be atomic.
type dequeBlock[T any] struct {
	base       uint64
	slots      []vmem.Plain[T]
	prev, next vmem.Plain[*dequeBlock[T]]
}

const (
	dequeFirstSlots = 16       // each block is twice as long as the one before...
	dequeBlockBytes = 16 << 10 // ...up to this size
)

// NewDeque returns an empty deque.
func NewDeque[T any]() *Deque[T] {
	q := NewUnfencedDeque[T]()
	q.fenced = true
	return q
}

// NewUnfencedDeque returns an empty deque whose Push does not wait for its item
// to become visible, which can save it a cache miss while thieves are about. A
// Steal that starts just after a Push has returned, and is not ordered after it
// by other synchronisation, may then find the deque empty.
// Nothing is lost or taken twice: the deque is weakly
// linearizable, in the sense of Smith and Groves.
func NewUnfencedDeque[T any]() *Deque[T] {
	var item T
	limit := max(dequeFirstSlots, dequeBlockBytes/max(1, int(unsafe.Sizeof(item))))
	q := &Deque[T]{limit: limit}
	q.start(0, dequeFirstSlots)
	return q
}

// start gives the deque its first block.
func (q *Deque[T]) start(index uint64, slots int) {
	first := &dequeBlock[T]{base: index, slots: make([]vmem.Plain[T], slots)}
	q.moveTo(first)
	q.oldest.Store(first, vmem.Relaxed)
	q.top.Store(index, vmem.Relaxed)
	q.bottom.Store(index, vmem.Relaxed)
}

// Push adds v as the newest item. Only the owner may call it.
func (q *Deque[T]) Push(v T) {
	bottom := q.bottom.Load(vmem.Relaxed)
	if bottom-q.base >= uint64(len(q.slots)) {
		q.advance()
	}
	q.slots[bottom-q.base].Set(v)
	if q.fenced {
		q.bottom.Store(bottom+1, vmem.SeqCst) // publishes v, and before Push returns
	} else {
		q.bottom.Store(bottom+1, vmem.Release) // publishes v
	}
}

// Pop removes and returns the newest item. It reports false only if the deque
// is empty. Only the owner may call it.
func (q *Deque[T]) Pop() (v T, ok bool) {
	last := q.bottom.Load(vmem.Relaxed) - 1
	i, slots := last-q.base, q.slots
	// The owner reserves the item and then looks at top; a thief looks at top
	// and then at bottom. With all four SeqCst, one of them sees the other.
	q.bottom.Store(last, vmem.SeqCst)
	top := q.top.Load(vmem.SeqCst)
	if int64(last-top) > 0 && i < uint64(len(slots)) {
		return takeSlot(&slots[i]), true
	}
	return q.popSlow(top, last)
}

// popSlow finishes a Pop of an item that is the only one, or missing, or in the
// previous block.
func (q *Deque[T]) popSlow(top, last uint64) (v T, ok bool) {
	if int64(last-top) <= 0 {
		// Thieves may be after the same item, so take it as they do. The release
		// keeps one that sees the new top from trusting an old bottom.
		won := last == top && q.top.CompareAndSwap(top, top+1, vmem.Release, vmem.Relaxed)
		q.bottom.Store(last+1, vmem.Relaxed)
		if !won {
			return v, false
		}
	}
	block := q.newest.Get()
	if !block.holds(last) {
		block = q.retreat(block)
	}
	if last == top {
		q.dropBefore(block, last)
	}
	return takeSlot(&block.slots[last-block.base]), true
}

// Steal removes and returns the oldest item. It reports false only if the deque
// is empty, never for a lost race. Any goroutine may call it.
func (q *Deque[T]) Steal() (v T, ok bool) {
	var b wait.Retry
	for b.Reset(); ; b.Spin() {
		top := q.top.Load(vmem.SeqCst)       // see Pop
		bottom := q.bottom.Load(vmem.SeqCst) // see Pop; also pairs with Push
		if int64(bottom-top) <= 0 {
			return v, false
		}
		// Read first: once top has moved, oldest may pass this item's block.
		block := q.oldest.Load(vmem.Relaxed)
		if q.top.CompareAndSwap(top, top+1, vmem.SeqCst, vmem.Relaxed) { // in one order with Pop's look at top
			for !block.holds(top) {
				block = block.next.Get()
			}
			q.dropBefore(block, top)
			return takeSlot(&block.slots[top-block.base]), true
		}
	}
}

// StealBatch moves the oldest items to buf, oldest first, until buf is full or
// the deque is empty, and returns their number. To take half, as schedulers do,
// pass a buffer of length (Len()+1)/2. Any goroutine may call it.
//
// Each item is a Steal of its own, so other calls may take items in between.
func (q *Deque[T]) StealBatch(buf []T) int {
	// Moving top past several items at once would be wrong: the owner pops all
	// but the last without touching top, so the thief would not notice.
	for i := range buf {
		v, ok := q.Steal()
		if !ok {
			return i
		}
		buf[i] = v
	}
	return len(buf)
}

// Len returns the number of items. While calls are under way it is an estimate.
func (q *Deque[T]) Len() int {
	bottom := q.bottom.Load(vmem.Relaxed)
	return int(max(0, int64(bottom-q.top.Load(vmem.Relaxed))))
}

// advance moves the owner on from a full block.
func (q *Deque[T]) advance() {
	full := q.newest.Get()
	if full == nil {
		panic("queue: a Deque must be made with NewDeque or NewUnfencedDeque")
	}
	next := full.next.Get()
	if next == nil {
		next = &dequeBlock[T]{
			base:  full.base + uint64(len(full.slots)),
			slots: make([]vmem.Plain[T], min(2*len(full.slots), q.limit)),
		}
		next.prev.Set(full)
		full.next.Set(next)
	}
	q.moveTo(next)
}

// retreat moves the owner back from an empty block. That block stays as the one
// spare, so that pushing and popping across a boundary allocates nothing.
func (q *Deque[T]) retreat(empty *dequeBlock[T]) *dequeBlock[T] {
	prev := empty.prev.Get()
	empty.next.Set(nil)
	q.moveTo(prev)
	return prev
}

func (q *Deque[T]) moveTo(block *dequeBlock[T]) {
	q.newest.Set(block)
	q.base, q.slots = block.base, block.slots
}

// dropBefore is called by whoever moved top past index, which is in block. If
// it is the block's first, the earlier blocks are used up.
func (q *Deque[T]) dropBefore(block *dequeBlock[T], index uint64) {
	if index == block.base {
		block.prev.Set(nil)
		q.oldest.Store(block, vmem.Relaxed) // a late store only makes a thief's walk longer
	}
}

func (b *dequeBlock[T]) holds(index uint64) bool { return index-b.base < uint64(len(b.slots)) }

// takeSlot empties a slot, so that its item can be collected.
func takeSlot[T any](slot *vmem.Plain[T]) T {
	var zero T
	v := slot.Get()
	slot.Set(zero)
	return v
}
