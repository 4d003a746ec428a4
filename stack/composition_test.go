package stack

import (
	"testing"

	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
)

type attempts interface {
	TryPush(int) bool
	TryPop() (v int, ok, lost bool)
}

// composed is the elimination stack of Compass, §4.1, on the exported calls of its parts.
type composed struct {
	base     Treiber[int]
	ex       exchanger.Exchanger[int]
	careless bool // a seeded fault: a push takes any partner for a pop
}

const sentinel = -1 // what a pop offers

func (s *composed) TryPush(v int) bool {
	if s.base.TryPush(v) {
		return true
	}
	theirs, met := s.ex.TryExchange(v)
	return met && (theirs == sentinel || s.careless)
}

func (s *composed) TryPop() (v int, ok, lost bool) {
	if v, ok, lost = s.base.TryPop(); !lost {
		return v, ok, false
	}
	if theirs, met := s.ex.TryExchange(sentinel); met && theirs != sentinel {
		return theirs, true, false
	}
	return 0, false, true
}

// retrying describes the stack that repeats each attempt until it succeeds.
func retrying(create func() attempts) spec.Object {
	return spec.Stack[attempts]{
		New: create,
		Push: func(s attempts, v int) {
			for !s.TryPush(v) {
			}
		},
		Pop: func(s attempts) (int, bool) {
			for {
				if v, ok, lost := s.TryPop(); !lost {
					return v, ok
				}
			}
		},
	}
}

// It takes a third call to make a push and a pop both lose, and so meet.
var collision = spec.Scenario{Setup: []string{"Push"}, Threads: [][]string{{"Push"}, {"Pop"}, {"Push"}}}

// The paper shows that the composition keeps the event-graph specification of its base,
// and conjectures that it keeps the two stronger ones too.
func TestCompassComposition(t *testing.T) {
	stack := retrying(func() attempts { return new(composed) })
	const all = spec.EventGraph | spec.AbstractState | spec.History
	spec.Check(t, stack, all, spec.UpTo{Threads: 2, Calls: 3})
	spec.Check(t, stack, all, collision)
}

func TestSeededCompositionLetsTwoPushesCancel(t *testing.T) {
	threePushes := spec.Scenario{Threads: [][]string{{"Push"}, {"Push"}, {"Push"}}}
	spec.Check(t, retrying(func() attempts { return &composed{careless: true} }), spec.EventGraph, threePushes,
		stress.ExpectFault(stress.Spec))
}

// invited is an Elimination whose every call finds an invitation to the exchanger.
type invited struct{ Elimination[int] }

func (s *invited) TryPush(v int) bool { return s.handOver(v) || s.Elimination.TryPush(v) }

func (s *invited) TryPop() (v int, ok, lost bool) {
	if v, ok = s.takeOver(); ok {
		return v, true, false
	}
	return s.Elimination.TryPop()
}

func TestCallsMayVisitTheExchangerFirst(t *testing.T) {
	stack := retrying(func() attempts { return new(invited) })
	pair := spec.Scenario{Setup: []string{"Push"}, Threads: [][]string{{"Push"}, {"Pop"}}}
	t.Run("Linearizable", func(t *testing.T) { spec.Check(t, stack, spec.Linearizable, pair) })
	t.Run("History", func(t *testing.T) { spec.Check(t, stack, spec.History|spec.AbstractState|spec.PutToTake, pair) })
}

func TestAnAttemptFailsOnlyForARival(t *testing.T) {
	checkStacks(t, func(t *stress.T, stack lifo[int]) {
		s := stack.(attempts)
		s.TryPush(1)
		var pushed bool
		t.Go(func() { pushed = s.TryPush(2) })
		v, _, lost := s.TryPop()
		t.Wait()
		left := drain(stack)
		t.Outcomef("pushed %t, popped %d, lost %t, left %v", pushed, v, lost, left)
	}, stress.Outcomes(
		"pushed true, popped 1, lost false, left [2]", "pushed true, popped 2, lost false, left [1]",
		"pushed true, popped 0, lost true, left [2 1]", "pushed false, popped 1, lost false, left []"))
}
