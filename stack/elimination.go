package stack

import (
	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/internal/inline"
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/vmem"
)

// An Elimination is an unbounded last-in, first-out stack for any number of
// goroutines (Hendler, Shavit and Yerushalmi, 2004). It is a [Treiber] stack
// whose callers, on losing a race for the top, wait in an exchanger instead of
// idling. A push and a pop that meet there are both done, without touching the
// stack. It also reuses nodes, keeping up to 255 spare above the top, so it is
// the faster of the two unless the stack's depth swings widely.
//
// It is lock-free and linearizable. A Push happens before the return of the Pop
// that takes its item. As in Dang et al.'s Compass, a call tries the stack and then
// the exchanger, and relies on their synchronisation alone.
//
// The zero value is an empty stack. It must not be copied after first use.
type Elimination[T any] struct {
	base    Treiber[*box[T]]
	first   vmem.Pointer[box[T]] // the box to reuse on an empty stack
	_       pad.Line
	meeting exchanger.Exchanger[request[T]]
}

// A request is what a push or a pop offers at the exchanger.
type request[T any] struct {
	item T
	push bool
}

// NewElimination returns an empty stack.
func NewElimination[T any]() *Elimination[T] { return new(Elimination[T]) }

// Push puts v on top.
func (s *Elimination[T]) Push(v T) {
	inline.Call(func() {
		for {
			top, link := s.base.peek(), &s.first
			if top != nil {
				link = &top.item.Get().above
			}
			b := link.Load(vmem.Relaxed)
			if b == nil || !b.claim() {
				b = newBox(top, link)
			}
			b.item.Set(v)
			if s.base.tryPush(&b.node, top) {
				return
			}
			b.release()
			if theirs, met := s.meeting.TryExchange(request[T]{v, true}); met && !theirs.push {
				return
			}
		}
	})
}

// Pop removes and returns the top item. It reports false only if the stack is
// empty.
func (s *Elimination[T]) Pop() (v T, ok bool) {
	inline.Call(func() {
		for {
			top := s.base.peek()
			if top == nil {
				return
			}
			b := top.item.Get()
			if s.base.tryPop(top, top.below.Get()) {
				v, ok = b.item.Get(), true
				b.release()
				return
			}
			if theirs, _ := s.meeting.TryExchange(request[T]{}); theirs.push {
				v, ok = theirs.item, true
				return
			}
		}
	})
	return v, ok
}
