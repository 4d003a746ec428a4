package wait

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

// The bits of a List's word that are not the structure's.
const (
	Locked  uint64 = 1 << iota // the list is locked, and nobody else may write the word
	Awaited                    // the list is not empty

	Bits = iota // how many there are
)

// A List holds parked calls, oldest first, each with an item of type T. The zero value
// is empty, and its waiters behave in a testing/synctest bubble as sync.Mutex's do: any
// goroutine may wake them, and they are not durably blocked.
type List[T any] struct {
	// Word is overwritten by Unlock, so while anyone may lock the list, change
	// it only by a compare-and-swap from a value without Locked.
	Word        vmem.Uint64
	first, last vmem.Plain[*Waiter[T]]
	Spares[T]
}

// TryLock locks the list if its word is still seen, which must not be Locked.
func (l *List[T]) TryLock(seen uint64) bool {
	return l.Word.CompareAndSwap(seen, seen|Locked, vmem.Acquire, vmem.Relaxed) // pairs with Unlock
}

// Lock locks the list and returns its word as it was.
//
//go:nosplit
//go:noinline
func (l *List[T]) Lock() uint64 {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if word := l.Word.Load(vmem.Relaxed); word&Locked == 0 && l.TryLock(word) {
			return word
		}
	}
}

// Unlock replaces the word by one that is not Locked.
//
//go:nosplit
func (l *List[T]) Unlock(word uint64) {
	l.Word.Store(word, vmem.Release) // publishes the list, and whatever else the lock guards
}

// Flagged returns word with Awaited made to agree with the list, which must be locked.
//
//go:nosplit
func (l *List[T]) Flagged(word uint64) uint64 {
	if l.first.Get() == nil {
		return word &^ Awaited
	}
	return word | Awaited
}

// Front returns the oldest waiter, or nil. The list must be locked.
//
//go:nosplit
func (l *List[T]) Front() *Waiter[T] { return l.first.Get() }

// Push adds w at the back. The list must be locked.
//
//go:nosplit
func (l *List[T]) Push(w *Waiter[T]) {
	last := l.last.Get()
	w.prev.Set(last)
	if last == nil {
		l.first.Set(w)
	} else {
		last.next.Set(w)
	}
	l.last.Set(w)
}

// PushFront adds w at the front, as for one that was woken in vain. The list must be locked.
//
//go:nosplit
func (l *List[T]) PushFront(w *Waiter[T]) {
	first := l.first.Get()
	w.next.Set(first)
	if first == nil {
		l.last.Set(w)
	} else {
		first.prev.Set(w)
	}
	l.first.Set(w)
}

// Pop removes up to n of the oldest waiters, and returns the first, or nil. The others
// follow by [Waiter.Next]. The list must be locked. The caller must wake them.
//
//go:nosplit
func (l *List[T]) Pop(n int) *Waiter[T] {
	popped := l.first.Get()
	if popped == nil || n <= 0 {
		return nil
	}
	for end := popped; ; n-- {
		rest := end.next.Get()
		if rest == nil {
			l.first.Set(nil)
			l.last.Set(nil)
			return popped
		}
		rest.prev.Set(nil)
		if n == 1 {
			end.next.Set(nil)
			l.first.Set(rest)
			return popped
		}
		end = rest
	}
}

// Remove takes w off the list, which must be locked. It reports false if w has been
// popped, and so will be woken.
//
//go:nosplit
func (l *List[T]) Remove(w *Waiter[T]) bool {
	prev := w.prev.Get()
	if prev == nil {
		return l.first.Get() == w && l.Pop(1) == w
	}
	next := w.next.Get()
	prev.next.Set(next)
	if next == nil {
		l.last.Set(prev)
	} else {
		next.prev.Set(prev)
	}
	w.prev.Set(nil)
	w.next.Set(nil)
	return true
}

// Join adds w at the back and sets Awaited, if the word is still seen and not Locked.
func (l *List[T]) Join(w *Waiter[T], seen uint64) bool {
	return seen&Locked == 0 && l.join(w, seen, seen)
}

//go:nosplit
//go:noinline
func (l *List[T]) join(w *Waiter[T], seen, next uint64) bool {
	if !l.TryLock(seen) {
		return false
	}
	l.Push(w)
	l.Unlock(next | Awaited)
	return true
}

// Enter is Get and Join in one. If the word is still seen, which must not be Locked, it
// becomes next with Awaited, and Enter returns the waiter that it added, with a copy of
// *item if that is not nil. Otherwise it returns nil. Call Doze next, and then Finish.
func (l *List[T]) Enter(ctx context.Context, seen, next uint64, item *T) *Waiter[T] {
	w := l.Get()
	if item != nil {
		w.Item.CopyFrom(item)
	}
	if !l.join(w, seen, next) {
		l.Put(w)
		return nil
	}
	w.Expect(ctx)
	return w
}

// TryPop pops the oldest waiter and updates Awaited, if the word is still seen, which
// must be Awaited and not Locked. Otherwise it returns nil.
//
//go:nosplit
//go:noinline
func (l *List[T]) TryPop(seen uint64) *Waiter[T] {
	if !l.TryLock(seen) {
		return nil
	}
	w := l.Pop(1)
	l.Unlock(l.Flagged(seen))
	return w
}

// Park sleeps until w, which is on the list, has been popped and woken. If ctx ends
// before it is popped, Park takes it off, updates Awaited and returns ctx's error.
func (l *List[T]) Park(ctx context.Context, w *Waiter[T]) error {
	if err := w.Park(ctx); err != nil {
		return l.Leave(w, err)
	}
	return nil
}

// Finish ends a wait that began with Enter, given what Doze reported. If w was Served it
// reports true, and copies its Item to *item unless that is nil. It puts w back.
func (l *List[T]) Finish(ctx context.Context, w *Waiter[T], woken bool, item *T) (served bool, err error) {
	if !woken {
		err = l.Park(ctx, w)
	}
	if served = w.Served.Get(); served && item != nil {
		w.Item.CopyTo(item)
	}
	l.Put(w)
	return served, err
}

// Leave is the second half of Park, for after w's own Park has returned err.
func (l *List[T]) Leave(w *Waiter[T], err error) error {
	if l.withdraw(w) {
		return err
	}
	// Too late to back out: whoever popped w has acted for it and will wake it.
	return w.Park(context.Background())
}

//go:nosplit
//go:noinline
func (l *List[T]) withdraw(w *Waiter[T]) bool {
	word := l.Lock()
	removed := l.Remove(w)
	l.Unlock(l.Flagged(word))
	return removed
}
