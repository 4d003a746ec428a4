// Package wait is how every structure waits: spin briefly, while that has lately paid,
// and then park in a first-in, first-out list until another goroutine hands over an
// item or a lock. Nothing here calls runtime.Gosched on the way to parking: beside
// goroutines that compute, that waits out their time slices, whereas a goroutine that
// is woken runs next on its waker's processor.
//
// A [Spinner] judges a short spin for a goroutine that is running. A [Rally] judges whether
// two that wait for each other over and over should both stay awake.
//
// A [List] has a word, whose two low bits are the list's own lock and a flag that says
// it has waiters. The other bits are the structure's. With its state there, one
// compare-and-swap both changes the state and learns that nobody need be woken.
//
// A goroutine that finds from the word, seen, that it must wait:
//
//	if rally.Await(items, func() bool { return l.Word.Load(vmem.Relaxed) != seen }) {
//		continue
//	}
//	w := l.Get()
//	w.Item.Set(v)
//	if !l.Join(w, seen) { // the word has changed
//		l.Put(w)
//		continue
//	}
//	err := l.Park(ctx, w) // if nil, w was popped and woken
//	v, served := w.Item.Get(), w.Served.Get()
//	l.Put(w)
//
// One that finds [Awaited] in the word:
//
//	word := l.Lock()
//	w := l.Pop(1)
//	l.Unlock(l.Flagged(word))
//	if w != nil {
//		w.Served.Set(true) // and w.Item, for w is the popper's until it is woken
//		w.Wake()
//	}
//
// A structure may instead keep its state in a word of its own, and check that between
// [List.Lock] and [List.Push]. A waiter that is next in line may spin after joining, on
// [Waiter.Woken].
//
// A [Seat] in front of the list serves the first waiter without the lock.
//
// # Preemption
//
// Others spin while the list is locked, so the holder should not be preempted. The
// compiler puts no preemption point in a function marked go:nosplit, so lock and unlock
// within one such function, mark it go:noinline too, and call only what is inlined or
// marked likewise, as the methods for a lock's holder are. Its frame must stay small
// whatever the type parameters, or programs fail to link: pass items by pointer. This
// is a matter of delay only. A holder that does lose its processor is waited for.
//
// # The simulator
//
// In a simulation nothing spins and no waiter but a seat's is reused. The rest is on vmem, and is
// checked with the structure that uses it.
package wait
