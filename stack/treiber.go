package stack

import (
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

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
	n := newNode(v)
	var b wait.Retry
	for b.Reset(); !s.tryPushNew(n); b.Spin() {
	}
}

// TryPush makes one attempt to put v on top. It reports false, having added nothing,
// only if another call changed the stack meanwhile.
func (s *Treiber[T]) TryPush(v T) bool { return s.tryPushNew(newNode(v)) }

// Pop removes and returns the top item. It reports false only if the stack is
// empty.
func (s *Treiber[T]) Pop() (T, bool) {
	var b wait.Retry
	for b.Reset(); ; b.Spin() {
		if v, ok, lost := s.TryPop(); !lost {
			return v, ok
		}
	}
}

// TryPop makes one attempt to remove and return the top item. If ok is false it has
// removed nothing: either the stack is empty, or lost is true and another call changed
// the stack meanwhile.
func (s *Treiber[T]) TryPop() (v T, ok, lost bool) {
	top := s.peek()
	if top == nil {
		return v, false, false
	}
	if !s.tryPop(top, top.below.Get()) {
		return v, false, true
	}
	return top.item.Get(), true, false
}

func newNode[T any](v T) *node[T] {
	n := new(node[T])
	n.item.Set(v)
	return n
}

// tryPushNew tries to push a node that no other goroutine has seen.
func (s *Treiber[T]) tryPushNew(n *node[T]) bool {
	top := s.top.Load(vmem.Relaxed)
	n.below.Set(top)
	return s.tryPush(n, top)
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
