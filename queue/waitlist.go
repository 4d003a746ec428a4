package queue

import "github.com/viewfront/viewfront/vmem"

// A waiter is a parked call.
type waiter[T any] struct {
	parker     vmem.Parker
	item       vmem.Plain[T]    // on its way to a consumer or from a producer
	served     vmem.Plain[bool] // the call was completed for it, rather than ended by Close
	prev, next vmem.Plain[*waiter[T]]
}

// A waitList holds waiters, oldest first. Its gate's lock guards it.
type waitList[T any] struct {
	first, last vmem.Plain[*waiter[T]]
	spare       vmem.Pointer[waiter[T]] // a stack of waiters to use again
}

func (l *waitList[T]) empty() bool { return l.first.Get() == nil }

// push adds a waiter for the caller.
func (l *waitList[T]) push() *waiter[T] {
	w := l.obtain()
	last := l.last.Get()
	w.prev.Set(last)
	w.next.Set(nil)
	w.served.Set(false)
	if last == nil {
		l.first.Set(w)
	} else {
		last.next.Set(w)
	}
	l.last.Set(w)
	return w
}

// pop removes up to n of the oldest waiters, and returns them linked by next. The
// caller must wake them.
func (l *waitList[T]) pop(n int) *waiter[T] {
	popped := l.first.Get()
	var end *waiter[T]
	rest := popped
	for ; rest != nil && n > 0; n-- {
		rest.prev.Set(nil)
		end, rest = rest, rest.next.Get()
	}
	if end == nil {
		return nil
	}
	end.next.Set(nil)
	l.first.Set(rest)
	if rest == nil {
		l.last.Set(nil)
	} else {
		rest.prev.Set(nil)
	}
	return popped
}

// remove takes w off the list. It reports false if w has been popped already.
func (l *waitList[T]) remove(w *waiter[T]) bool {
	prev := w.prev.Get()
	if prev == nil {
		return l.first.Get() == w && l.pop(1) == w
	}
	next := w.next.Get()
	prev.next.Set(next)
	if next == nil {
		l.last.Set(prev)
	} else {
		next.prev.Set(prev)
	}
	return true
}

// wake wakes the waiters that pop returned. Call it with no lock held.
func wake[T any](w *waiter[T]) {
	for w != nil {
		next := w.next.Get() // once woken, w may be used again
		w.parker.Unpark()
		w = next
	}
}

// obtain returns a spare waiter or a new one. Only the lock's holder takes from
// the stack, so its top cannot be taken and put back in mid-call.
func (l *waitList[T]) obtain() *waiter[T] {
	for {
		w := l.spare.Load(vmem.Acquire) // pairs with recycle
		if w == nil {
			return new(waiter[T])
		}
		if l.spare.CompareAndSwap(w, w.next.Get(), vmem.Relaxed, vmem.Relaxed) {
			return w
		}
	}
}

// recycle keeps w for a later push. It needs no lock.
func (l *waitList[T]) recycle(w *waiter[T]) {
	var zero T
	w.item.Set(zero)
	w.prev.Set(nil)
	for {
		top := l.spare.Load(vmem.Relaxed)
		w.next.Set(top)
		if l.spare.CompareAndSwap(top, w, vmem.Release, vmem.Relaxed) { // gives up w's fields
			return
		}
	}
}
