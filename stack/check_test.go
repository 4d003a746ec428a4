package stack

import (
	"slices"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

type lifo[T any] interface {
	Push(T)
	Pop() (T, bool)
}

func eachStack[T any](t *testing.T, test func(t *testing.T, newStack func() lifo[T])) {
	t.Run("Treiber", func(t *testing.T) { test(t, func() lifo[T] { return NewTreiber[T]() }) })
	t.Run("Elimination", func(t *testing.T) { test(t, func() lifo[T] { return NewElimination[T]() }) })
}

func checkStacks(t *testing.T, body func(*stress.T, lifo[int]), options ...stress.Option) {
	eachStack(t, func(t *testing.T, newStack func() lifo[int]) {
		stress.Run(t, func(t *stress.T) { body(t, newStack()) }, options...)
	})
}

func drain(s lifo[int]) (items []int) {
	for v, ok := s.Pop(); ok; v, ok = s.Pop() {
		items = append(items, v)
	}
	return items
}

// passMessage is Fig. 2 of Dalvandi and Dongol: the pop must see the relaxed
// store that came before the push.
func passMessage(t *stress.T, s lifo[int]) {
	var d vmem.Uint32
	t.Go(func() {
		d.Store(5, vmem.Relaxed)
		s.Push(1)
	})
	t.Go(func() {
		var b vmem.Backoff
		for b.Reset(); ; b.Spin() {
			if _, ok := s.Pop(); ok {
				break
			}
		}
		t.Outcomef("%d", d.Load(vmem.Relaxed))
	})
}

func TestRefinementMessagePassingThroughAStack(t *testing.T) {
	checkStacks(t, passMessage, stress.Outcomes("5"))
}

func pushAndPop(threads int) func(*stress.T, lifo[int]) {
	return func(t *stress.T, s lifo[int]) {
		popped := make([]int, threads)
		for i := range threads {
			t.Go(func() {
				s.Push(i + 1)
				popped[i], _ = s.Pop()
			})
		}
		t.Wait()
		slices.Sort(popped)
		for i, v := range popped {
			if v != i+1 {
				t.Fatalf("popped %v", popped)
			}
		}
		if left := drain(s); left != nil {
			t.Errorf("left %v", left)
		}
	}
}

func TestTwoThreadsPushAndPop(t *testing.T) { checkStacks(t, pushAndPop(2)) }

func TestThreeThreadsPushAndPopTreiber(t *testing.T) {
	stress.Run(t, func(t *stress.T) { pushAndPop(3)(t, NewTreiber[int]()) })
}

func TestNewestItemComesFirst(t *testing.T) {
	checkStacks(t, func(t *stress.T, s lifo[int]) {
		t.Go(func() { s.Push(1); s.Push(2) })
		first, _ := s.Pop()
		t.Wait()
		t.Outcomef("%d then %v", first, drain(s))
	}, stress.Outcomes("0 then [2 1]", "1 then [2]", "2 then [1]"))
}

// The classic ABA schedule: while one pop is stalled, its node leaves and comes
// back with another item.
func TestStalledPopSurvivesReuse(t *testing.T) {
	checkStacks(t, func(t *stress.T, s lifo[int]) {
		s.Push(1)
		s.Push(2)
		var theirs int
		t.Go(func() { theirs, _ = s.Pop() })
		mine, _ := s.Pop()
		s.Push(3)
		t.Wait()
		t.Outcomef("%d %d %v", mine, theirs, drain(s))
	}, stress.Outcomes("1 2 [3]", "2 1 [3]", "2 3 [1]"))
}

// A third thread makes a push and a pop both lose, so that they can meet.
func TestCollidingCallsEliminate(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		s := NewElimination[int]()
		s.Push(1)
		var popped int
		t.Go(func() { s.Push(2) })
		t.Go(func() { popped, _ = s.Pop() })
		t.Go(func() { s.Push(3) })
		t.Wait()
		all := append(drain(s), popped)
		if slices.Sort(all); !slices.Equal(all, []int{1, 2, 3}) {
			t.Errorf("items %v", all)
		}
	})
}

// A push that is waiting in the exchanger hands its item to a pop that lost a
// race, and the other way round. The test plays the waiting side itself.
func TestLosersMeetInTheExchanger(t *testing.T) {
	meet := func(waiting request[int], call func(*Elimination[int]) int) func(*stress.T) {
		return func(t *stress.T) {
			s := NewElimination[int]()
			s.Push(1)
			var got request[int]
			var met bool
			t.Go(func() { got, met = s.meeting.TryExchange(waiting) })
			t.Go(func() { s.Push(1) })
			result := call(s)
			t.Wait()
			if met && got.push != waiting.push && (got.item == 7 || result == 7) {
				if n := s.Eliminated(); waiting.push && n != 1 {
					t.Errorf("the pop counted %d eliminations", n)
				}
				t.Outcomef("%v", drain(s))
			}
		}
	}
	t.Run("pop", func(t *testing.T) {
		pop := func(s *Elimination[int]) int { v, _ := s.Pop(); return v }
		stress.Run(t, meet(request[int]{7, true}, pop), stress.Outcomes("[1 1]"))
	})
	t.Run("push", func(t *testing.T) {
		push := func(s *Elimination[int]) int { s.Push(7); return 0 }
		stress.Run(t, meet(request[int]{}, push), stress.Outcomes("[1 1]"))
	})
}

// relaxedPush is Fig. 1 of the same paper: a push that publishes nothing.
type relaxedPush struct{ Treiber[int] }

func (s *relaxedPush) Push(int) {
	s.top.CompareAndSwap(nil, new(node[int]), vmem.Relaxed, vmem.Relaxed)
}

func TestWeakenedPushPassesNoMessage(t *testing.T) {
	stress.Run(t, func(t *stress.T) { passMessage(t, new(relaxedPush)) },
		stress.Outcomes("5"), stress.ExpectFault(stress.Assertion))
}

func TestWeakenedBoxReleaseRacesWithReuse(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		s := NewElimination[int]()
		s.Push(1)
		top := s.base.peek()
		s.base.tryPop(top, nil)
		t.Go(func() { s.Push(2) })
		b := top.item.Get()
		b.item.Set(0)
		b.free.Store(1, vmem.Relaxed)
	}, stress.ExpectFault(stress.Race))
}
