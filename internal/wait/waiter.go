package wait

import "github.com/viewfront/viewfront/vmem"

// A Waiter is a parked call. Item and Served belong to the call until it joins a list,
// then to the holder of the list's lock, and then to whoever popped it, until Wake.
type Waiter[T any] struct {
	Bell
	prev, next vmem.Plain[*Waiter[T]] // nil while it is on no list
	Served     vmem.Plain[bool]       // the call's work was done for it, rather than it was only woken
	home       home
	Item       vmem.Plain[T]
}

// NewWaiter returns a waiter that is not to be reused. See [Bell.Init] for durable.
func NewWaiter[T any](durable bool) *Waiter[T] {
	w := new(Waiter[T])
	w.Init(durable)
	return w
}

// Next returns the waiter behind w, on a locked list or among those popped with it.
func (w *Waiter[T]) Next() *Waiter[T] { return w.next.Get() }

// Woken reports whether parking would return at once. It is a hint, for a spin.
func (w *Waiter[T]) Woken() bool { return w.Rung() }

// Wake wakes w, which may be nil, and those popped with it. Unlock the list first.
func (w *Waiter[T]) Wake() {
	for w != nil {
		next := w.next.Get()
		if next != nil {
			w.next.Set(nil)
		}
		w.Unpark()
		w = next
	}
}

// Serve marks w, which was popped alone, as Served, and wakes it.
func (w *Waiter[T]) Serve() {
	w.Served.Set(true)
	w.Unpark()
}

// Clear lets go of w's Item, and makes it not Served.
func (w *Waiter[T]) Clear() {
	var zero T
	w.Item.Set(zero)
	w.Served.Set(false)
}
