package stack

import (
	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/internal/pad"
)

// An Elimination is an unbounded last-in, first-out stack for any number of
// goroutines (Hendler, Shavit and Yerushalmi, 2004). It is a [Treiber] stack
// whose callers, on losing a race for the top, wait in an exchanger instead of
// idling. A push and a pop that meet there are both done, without touching the
// stack. Use it in place of Treiber under contention.
//
// It is lock-free and linearizable. A Push happens before the return of the Pop
// that takes its item. As in Dang et al.'s Compass, it adds no synchronisation
// to that of its two parts.
//
// The zero value is an empty stack. It must not be copied after first use.
type Elimination[T any] struct {
	base    Treiber[T]
	_       pad.Line
	meeting exchanger.Exchanger[*node[T]] // a push offers its node, a pop nil
}

// NewElimination returns an empty stack.
func NewElimination[T any]() *Elimination[T] { return new(Elimination[T]) }

// Push puts v on top.
func (s *Elimination[T]) Push(v T) {
	n := newNode(v)
	for !s.base.tryPush(n) {
		if theirs, met := s.meeting.TryExchange(n); met && theirs == nil {
			return
		}
	}
}

// Pop removes and returns the top item. It reports false only if the stack is
// empty.
func (s *Elimination[T]) Pop() (T, bool) {
	for {
		if n, done := s.base.tryPop(); done {
			return n.unwrap()
		}
		if n, _ := s.meeting.TryExchange(nil); n != nil {
			return n.unwrap()
		}
	}
}
