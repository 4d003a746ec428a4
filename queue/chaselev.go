package queue

import (
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A ChaseLev is the work-stealing deque of Chase and Lev (2005) in its original
// form, which Smith and Groves use to explain weak linearizability: a circular
// array whose slots are reused. One goroutine, its owner, calls Push and Pop and
// gets the newest item first; any goroutine may Steal the oldest.
//
// A thief reads a slot before it knows that the item is its own, so items are
// pointers, which can be read atomically. The array doubles when it is full and
// never shrinks, and a stolen item stays reachable until its slot is reused.
// [Deque] has none of these limits.
//
// Push and Pop are wait-free, and Steal is lock-free. From [NewChaseLev] it is
// linearizable. A Push happens before the return of the Pop or Steal that takes
// its item. It must not be copied.
type ChaseLev[T any] struct {
	top    vmem.Uint64 // the oldest item's index; only grows, and may wrap
	_      pad.Line
	bottom vmem.Uint64 // one past the newest item's; written by the owner alone
	array  vmem.Pointer[chaseLevArray[T]]
	fenced bool
	_      pad.Line
}

// The length of a chaseLevArray is a power of two, so that indices may wrap.
type chaseLevArray[T any] struct{ slots []vmem.Pointer[T] }

func newChaseLevArray[T any](length int) *chaseLevArray[T] {
	return &chaseLevArray[T]{make([]vmem.Pointer[T], length)}
}

func (a *chaseLevArray[T]) slot(index uint64) *vmem.Pointer[T] {
	return &a.slots[index&uint64(len(a.slots)-1)]
}

const chaseLevFirstSlots = 32

// NewChaseLev returns an empty deque of pointers to T.
func NewChaseLev[T any]() *ChaseLev[T] {
	q := NewUnfencedChaseLev[T]()
	q.fenced = true
	return q
}

// NewUnfencedChaseLev returns an empty deque whose Push, as in the papers, does
// not wait for its item to become visible. Like the deque of [NewUnfencedDeque]
// it is only weakly linearizable: a Steal that starts just after a Push has
// returned may find it empty.
func NewUnfencedChaseLev[T any]() *ChaseLev[T] {
	q := new(ChaseLev[T])
	q.array.Store(newChaseLevArray[T](chaseLevFirstSlots), vmem.Relaxed)
	return q
}

// Push adds v, which may be nil, as the newest item. Only the owner may call it.
func (q *ChaseLev[T]) Push(v *T) {
	bottom, array := q.bottom.Load(vmem.Relaxed), q.array.Load(vmem.Relaxed)
	if array == nil {
		panic("queue: a ChaseLev must be made with NewChaseLev or NewUnfencedChaseLev")
	}
	// stays: orders a thief's read of a slot before its reuse; only load buffering, which no model here has, could tell
	top := q.top.Load(vmem.Acquire)
	if bottom-top >= uint64(len(array.slots)) {
		array = q.grow(array, top, bottom)
	}
	array.slot(bottom).Store(v, vmem.Relaxed)
	if q.fenced {
		q.bottom.Store(bottom+1, vmem.SeqCst) // publishes v, and before Push returns
	} else {
		q.bottom.Store(bottom+1, vmem.Release) // publishes v
	}
}

// grow leaves the full array as it is, for the thieves that still look at it.
func (q *ChaseLev[T]) grow(full *chaseLevArray[T], top, bottom uint64) *chaseLevArray[T] {
	larger := newChaseLevArray[T](2 * len(full.slots))
	for i := top; i != bottom; i++ {
		larger.slot(i).Store(full.slot(i).Load(vmem.Relaxed), vmem.Relaxed)
	}
	q.array.Store(larger, vmem.Release) // publishes the copies
	return larger
}

// Pop removes and returns the newest item. It reports false only if the deque
// is empty. Only the owner may call it.
func (q *ChaseLev[T]) Pop() (*T, bool) {
	last := q.bottom.Load(vmem.Relaxed) - 1
	// The owner reserves the item and then looks at top; a thief looks at top
	// and then at bottom. With all four SeqCst, one of them sees the other.
	q.bottom.Store(last, vmem.SeqCst)
	top := q.top.Load(vmem.SeqCst)
	if int64(last-top) <= 0 {
		// Thieves may be after the same item, so take it as they do. The release
		// keeps one that sees the new top from trusting an old bottom.
		won := last == top && q.top.CompareAndSwap(top, top+1, vmem.Release, vmem.Relaxed)
		q.bottom.Store(last+1, vmem.Relaxed)
		if !won {
			return nil, false
		}
	}
	return q.array.Load(vmem.Relaxed).slot(last).Swap(nil, vmem.Relaxed), true
}

// Steal removes and returns the oldest item. It reports false only if the deque
// is empty, never for a lost race. Any goroutine may call it.
func (q *ChaseLev[T]) Steal() (*T, bool) {
	var b wait.Retry
	for b.Reset(); ; b.Spin() {
		top := q.top.Load(vmem.SeqCst)       // see Pop
		bottom := q.bottom.Load(vmem.SeqCst) // see Pop; also pairs with Push
		if int64(bottom-top) <= 0 {
			return nil, false
		}
		// Read first: once top has moved, the owner may reuse the slot.
		v := q.array.Load(vmem.Acquire).slot(top).Load(vmem.Relaxed)     // pairs with grow
		if q.top.CompareAndSwap(top, top+1, vmem.SeqCst, vmem.Relaxed) { // in one order with Pop's look at top
			return v, true
		}
	}
}

// Len returns the number of items. While calls are under way it is an estimate.
func (q *ChaseLev[T]) Len() int {
	bottom := q.bottom.Load(vmem.Relaxed)
	return int(max(0, int64(bottom-q.top.Load(vmem.Relaxed))))
}
