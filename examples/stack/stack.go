// Package stack is Treiber's lock-free stack, with every ordering at its strongest.
// docs/tutorial-structure.md checks it and weakens them.
package stack

import "github.com/viewfront/viewfront/vmem"

// Stack is a stack for any number of goroutines. The zero value is empty.
type Stack[T any] struct {
	top vmem.Pointer[node[T]]
}

type node[T any] struct {
	item T
	next *node[T]
}

// Push adds an item.
func (s *Stack[T]) Push(item T) {
	n := &node[T]{item: item}
	for {
		top := s.top.Load(vmem.SeqCst)
		n.next = top
		if s.top.CompareAndSwap(top, n, vmem.SeqCst, vmem.Relaxed) {
			return
		}
	}
}

// Pop removes the newest item, if there is one.
func (s *Stack[T]) Pop() (item T, ok bool) {
	for {
		n := s.top.Load(vmem.SeqCst)
		if n == nil {
			return item, false
		}
		if s.top.CompareAndSwap(n, n.next, vmem.SeqCst, vmem.Relaxed) {
			return n.item, true
		}
	}
}
