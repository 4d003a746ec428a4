package wait

import "github.com/viewfront/viewfront/vmem"

// These calls are for a structure whose state is in cells apart from the list's word,
// and which keeps none of the word's bits. A waiter writes the word and then reads the
// state; a waker writes the state and then reads the word. With a fence in the middle
// of each, one of them sees the other, so no wake-up is lost.

// JoinUnless adds w at the back, unless ready reports true, and reports whether it did.
// It calls ready with the list locked, so ready should do no more than load the state.
func (l *List[T]) JoinUnless(w *Waiter[T], ready func() bool) bool {
	word := l.Lock()
	vmem.Fence(vmem.SeqCst) // pairs with Expects
	if ready() {
		l.Unlock(word)
		return false
	}
	l.Push(w)
	l.Unlock(word | Awaited)
	return true
}

// Expects reports whether a call of JoinUnless may have missed what the caller has just
// written. If so, the caller must lock the list and wake whom that concerns.
func (l *List[T]) Expects() bool {
	vmem.Fence(vmem.SeqCst) // pairs with JoinUnless
	return l.Word.Load(vmem.Relaxed) != 0
}

// Take locks the list just to [List.Pop] up to n waiters.
//
//go:nosplit
//go:noinline
func (l *List[T]) Take(n int) *Waiter[T] {
	word := l.Lock()
	popped := l.Pop(n)
	l.Unlock(l.Flagged(word))
	return popped
}
