package vmem

import (
	"context"
	"unsafe"

	"github.com/viewfront/viewfront/internal/pad"
)

// A Cell is a pointer to a [Bool], a [Pointer] or one of this package's integers.
type Cell[T any] interface {
	Load(Order) T
	address() unsafe.Pointer
}

// Wait loads cell, with the given order, until it holds something other than old,
// and returns that. Between loads it sleeps, so whoever changes the cell must then
// call [WakeOne] or [WakeAll]; the simulator reports a missing call as a deadlock.
// A change that is undone before Wait looks may go unnoticed.
//
// If ctx ends while the cell holds old, Wait returns old and ctx's error.
func Wait[T comparable](ctx context.Context, cell Cell[T], old T, order Order) (T, error) {
	for {
		if v := cell.Load(order); v != old {
			return v, nil
		}
		list, s := sleepersAt(cell.address()), new(sleeper)
		if list.join(s, cell.address(), func() bool { return cell.Load(Relaxed) == old }) {
			// One that a wake-up has reached must look again, or that would be lost.
			if err := s.parker.Park(ctx); err != nil && list.leave(s) {
				return old, err
			}
		}
	}
}

// WakeOne makes the goroutine that has slept longest in [Wait] on cell, if there is
// one, look at it again. With nobody asleep it costs, and acts as, a SeqCst fence.
func WakeOne[T any](cell Cell[T]) { sleepersAt(cell.address()).wake(cell.address(), false) }

// WakeAll is [WakeOne] for every goroutine that sleeps on cell.
func WakeAll[T any](cell Cell[T]) { sleepersAt(cell.address()).wake(cell.address(), true) }

// A cell has no room for its sleepers, so they are in a table, by its address.
var sleeperTable [251]struct {
	sleepers
	_ pad.Line
}

func sleepersAt(cell unsafe.Pointer) *sleepers {
	if simulated {
		if t := current(); t != nil {
			return simCompanion[sleepers](t, cell) // addresses differ between executions
		}
	}
	return &sleeperTable[uintptr(cell)/4%uintptr(len(sleeperTable))].sleepers
}

// sleepers is a list under a spin lock, oldest first.
type sleepers struct {
	state       Uint32
	first, last Plain[*sleeper]
}

// The states of a list of sleepers.
const (
	nobody = iota
	somebody
	locked
)

type sleeper struct {
	parker     Parker
	cell       Plain[unsafe.Pointer] // nil once it is off the list
	prev, next Plain[*sleeper]
}

func (l *sleepers) lock() {
	var b Backoff
	for b.Reset(); l.state.Swap(locked, Acquire) == locked; b.Spin() {
	}
}

func (l *sleepers) unlock() { l.state.Store(bit(l.first.Get() != nil)*somebody, Release) }

// join adds s if the cell is still unchanged. It writes the state and then reads
// the cell, while a waker writes the cell and then reads the state. With a fence in
// the middle of each, one of them sees the other.
func (l *sleepers) join(s *sleeper, cell unsafe.Pointer, unchanged func() bool) bool {
	l.lock()
	Fence(SeqCst)
	joins := unchanged()
	if joins {
		s.cell.Set(cell)
		s.prev.Set(l.last.Get())
		l.linkAfter(s.prev.Get()).Set(s)
		l.last.Set(s)
	}
	l.unlock()
	return joins
}

// leave takes s off the list, and reports false if a waker already has.
func (l *sleepers) leave(s *sleeper) bool {
	l.lock()
	listed := s.cell.Get() != nil
	if listed {
		l.remove(s)
	}
	l.unlock()
	return listed
}

func (l *sleepers) wake(cell unsafe.Pointer, all bool) {
	Fence(SeqCst)
	if l.state.Load(Relaxed) == nobody {
		return
	}
	woken := make([]*sleeper, 0, 8)
	l.lock()
	for s := l.first.Get(); s != nil && (all || len(woken) == 0); s = s.next.Get() {
		if s.cell.Get() == cell {
			l.remove(s)
			woken = append(woken, s)
		}
	}
	l.unlock()
	for _, s := range woken {
		s.parker.Unpark()
	}
}

func (l *sleepers) remove(s *sleeper) {
	prev, next := s.prev.Get(), s.next.Get()
	l.linkAfter(prev).Set(next)
	if next == nil {
		l.last.Set(prev)
	} else {
		next.prev.Set(prev)
	}
	s.cell.Set(nil)
}

func (l *sleepers) linkAfter(s *sleeper) *Plain[*sleeper] {
	if s == nil {
		return &l.first
	}
	return &s.next
}
