package stack

import "github.com/viewfront/viewfront/vmem"

// A Treiber is an unbounded last-in, first-out stack for any number of
// goroutines (Treiber, 1986): a linked list whose top is swung by
// compare-and-swap. Use it where a stalled goroutine must not hold up the rest
// and contention is light.
//
// It is lock-free and linearizable. A Push happens before the return of the Pop
// that takes its item.
//
// The zero value is an empty stack. It must not be copied after first use.
type Treiber[T any] struct {
	top vmem.Pointer[node[T]]
}

// A node never changes once pushed, and is never reused: the garbage collector
// keeps it while any goroutine could still compare top with it, which rules out
// the ABA problem.
type node[T any] struct {
	item  vmem.Plain[T]
	below vmem.Plain[*node[T]]
}

// NewTreiber returns an empty stack.
func NewTreiber[T any]() *Treiber[T] { return new(Treiber[T]) }

// Push puts v on top.
func (s *Treiber[T]) Push(v T) {
	n := newNode(v)
	var b vmem.Backoff
	for b.Reset(); !s.tryPush(n); b.Spin() {
	}
}

// Pop removes and returns the top item. It reports false only if the stack is
// empty.
func (s *Treiber[T]) Pop() (T, bool) {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if n, done := s.tryPop(); done {
			return n.unwrap()
		}
	}
}

// tryPush is one attempt at Push. It fails only if another call succeeded.
func (s *Treiber[T]) tryPush(n *node[T]) bool {
	top := s.top.Load(vmem.Relaxed)
	n.below.Set(top)
	return s.top.CompareAndSwap(top, n, vmem.Release, vmem.Relaxed) // publishes n
}

// tryPop is one attempt at Pop, which gives nil for an empty stack. It fails
// only if another call succeeded.
func (s *Treiber[T]) tryPop() (n *node[T], done bool) {
	// Pairs with the push of n, however long ago: every write to top is an
	// update, and so continues that push's release sequence.
	n = s.top.Load(vmem.Acquire)
	return n, n == nil || s.top.CompareAndSwap(n, n.below.Get(), vmem.Relaxed, vmem.Relaxed)
}

func newNode[T any](v T) *node[T] {
	n := new(node[T])
	n.item.Set(v)
	return n
}

// unwrap turns a popped node, or nil, into Pop's results.
func (n *node[T]) unwrap() (v T, ok bool) {
	if n == nil {
		return v, false
	}
	return n.item.Get(), true
}
