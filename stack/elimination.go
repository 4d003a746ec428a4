package stack

import (
	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// An Elimination is an unbounded last-in, first-out stack for any number of
// goroutines (Hendler, Shavit and Yerushalmi, 2004). It is a [Treiber] stack
// whose callers, on losing a race for the top, wait in an exchanger instead of
// idling. The next Push or Pop of the opposite kind meets them there, and both are
// done without touching the stack. It also reuses nodes, keeping up to 255 spare
// above the top, so it is the faster of the two when calls come back to back, unless
// the stack's depth swings widely.
//
// It is lock-free and linearizable. A Push happens before the return of the Pop
// that takes its item. As in Dang et al.'s Compass, it relies on the synchronisation
// of the stack and the exchanger alone.
//
// The zero value is an empty stack. It must not be copied after first use.
type Elimination[T any] struct {
	base       Treiber[*box[T]]
	first      vmem.Pointer[box[T]] // the box to reuse on an empty stack
	waiting    vmem.Uint32          // a hint: the kind of call that is in the exchanger, or 0
	eliminated vmem.Uint64
	_          pad.Line
	meeting    exchanger.Exchanger[request[T]]
}

// The kinds of call.
const (
	pushing = 1 + iota
	popping
)

// A request is what a push or a pop offers at the exchanger.
type request[T any] struct {
	item T
	push bool
}

// NewElimination returns an empty stack.
func NewElimination[T any]() *Elimination[T] { return new(Elimination[T]) }

// Push puts v on top.
func (s *Elimination[T]) Push(v T) {
	// Were only losers to go to the exchanger, a lone one would never meet anybody.
	if s.expected(popping) && s.handOver(v) {
		return
	}
	for !s.pushOnBase(v) {
		wait.StandBack(aloofPauses)
		if s.announce(pushing); s.handOver(v) {
			return
		}
	}
}

// TryPush makes one attempt to put v on top and, if another call changed the stack
// meanwhile, one to hand v to a pop. It reports false, having added nothing, if both fail.
func (s *Elimination[T]) TryPush(v T) bool {
	if s.pushOnBase(v) {
		return true
	}
	s.announce(pushing)
	return s.handOver(v)
}

// Pop removes and returns the top item. It reports false only if the stack is
// empty.
func (s *Elimination[T]) Pop() (T, bool) {
	if s.expected(pushing) {
		if v, ok := s.takeOver(); ok {
			return v, true
		}
	}
	for {
		if v, ok, lost := s.popFromBase(); !lost {
			return v, ok
		}
		wait.StandBack(aloofPauses)
		s.announce(popping)
		if v, ok := s.takeOver(); ok {
			return v, true
		}
	}
}

// TryPop makes one attempt to remove and return the top item and, if another call changed
// the stack meanwhile, one to take an item from a push. If ok is false it has removed
// nothing: either the stack is empty, or lost is true and both attempts failed.
func (s *Elimination[T]) TryPop() (v T, ok, lost bool) {
	if v, ok, lost = s.popFromBase(); !lost {
		return v, ok, false
	}
	s.announce(popping)
	v, ok = s.takeOver()
	return v, ok, !ok
}

// Eliminated returns how many items have gone from a push to a pop through the
// exchanger. While calls are under way it is an estimate.
func (s *Elimination[T]) Eliminated() uint64 { return s.eliminated.Load(vmem.Relaxed) }

func (s *Elimination[T]) pushOnBase(v T) bool {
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
		return true
	}
	b.release()
	return false
}

func (s *Elimination[T]) popFromBase() (v T, ok, lost bool) {
	top := s.base.peek()
	if top == nil {
		return v, false, false
	}
	b := top.item.Get()
	if !s.base.tryPop(top, top.below.Get()) {
		return v, false, true
	}
	v = b.item.Get()
	b.release()
	return v, true, false
}

func (s *Elimination[T]) handOver(v T) bool {
	theirs, met := s.meeting.TryExchange(request[T]{v, true})
	if !met {
		s.expected(pushing) // takes its own notice down
	}
	return met && !theirs.push
}

func (s *Elimination[T]) takeOver() (T, bool) {
	theirs, met := s.meeting.TryExchange(request[T]{})
	if !met {
		s.expected(popping)
	} else if theirs.push {
		s.eliminated.Add(1, vmem.Relaxed)
	}
	return theirs.item, theirs.push
}

// A meeting moves several cache lines, which takes as long as tens of calls that a
// core makes by itself. So a loser first leaves the winner alone for about 6 µs.
const aloofPauses = 240

// announce invites the next call of the other kind to the exchanger. It only decides
// who goes there, so simulations leave it out, and are much smaller.
func (s *Elimination[T]) announce(kind uint32) {
	if wait.Native {
		s.waiting.Store(kind, vmem.Relaxed)
	}
}

// expected reports whether a call of that kind has announced itself, and if so takes
// the notice down, so that only one partner sets out to meet it.
func (s *Elimination[T]) expected(kind uint32) bool {
	return wait.Native && s.waiting.Load(vmem.Relaxed) == kind && s.waiting.CompareAndSwap(kind, 0, vmem.Relaxed, vmem.Relaxed)
}
