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

// A node never changes once pushed, and the garbage collector keeps it while any
// goroutine could still compare top with it. So whenever top is a node, that
// node's below is right, and there is no ABA problem.
type node[T any] struct {
	item  vmem.Plain[T]
	below vmem.Plain[*node[T]]
}

// NewTreiber returns an empty stack.
func NewTreiber[T any]() *Treiber[T] { return new(Treiber[T]) }

// Push puts v on top.
func (s *Treiber[T]) Push(v T) {
	n := new(node[T])
	n.item.Set(v)
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		top := s.top.Load(vmem.Relaxed)
		n.below.Set(top)
		if s.tryPush(n, top) {
			return
		}
	}
}

// Pop removes and returns the top item. It reports false only if the stack is
// empty.
func (s *Treiber[T]) Pop() (v T, ok bool) {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		top := s.peek()
		if top == nil {
			return v, false
		}
		if s.tryPop(top, top.below.Get()) {
			return top.item.Get(), true
		}
	}
}

// peek returns the top node, or nil.
func (s *Treiber[T]) peek() *node[T] {
	// Pairs with the node's push, however long ago: every write to top is an
	// update, and so continues that push's release sequence.
	return s.top.Load(vmem.Acquire)
}

// tryPush pushes n, unless another call has moved top away from n's below.
func (s *Treiber[T]) tryPush(n, below *node[T]) bool {
	return s.top.CompareAndSwap(below, n, vmem.Release, vmem.Relaxed) // publishes n
}

// tryPop pops n, unless another call has moved top away from it.
func (s *Treiber[T]) tryPop(n, below *node[T]) bool {
	// Elimination may have pushed n again since peek, with a new item to acquire.
	return s.top.CompareAndSwap(n, below, vmem.Acquire, vmem.Relaxed)
}
