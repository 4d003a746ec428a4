package view_test

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/view"
	"github.com/viewfront/viewfront/vmem"
)

// finally checks each predicate's answer once the threads have ended.
func finally(t *testing.T, o *view.Outline, answers func() map[string]bool) {
	o.Finally(func() bool {
		for predicate, right := range answers() {
			if !right {
				t.Errorf("wrong answer: %s", predicate)
			}
		}
		return true
	})
}

func TestPredicatesOnOneHistory(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		x, untouched := o.Var("x", -7), o.Var("untouched", 3)
		early, late, idle := o.Thread("early"), o.Thread("late"), o.Thread("idle")
		var half vmem.Bool
		early.Do(func() {
			x.Swap(1, vmem.Relaxed)
			x.Swap(2, vmem.Relaxed)
			half.Store(true, vmem.Release)
		})
		late.Do(func() {
			var b vmem.Backoff
			for b.Reset(); !half.Load(vmem.Acquire); b.Spin() {
			}
			x.Store(1, vmem.Relaxed)
			x.Store(4, vmem.Relaxed)
		})
		idle.Do(func() {})
		// x: -7 (idle) -> 1 -> 2 (early) -> 1 -> 4 (late). Updates cover the first two.
		finally(t, o, func() map[string]bool {
			return map[string]bool{
				"Possible at the view":        x.Possible(early, 2) && x.Possible(idle, -7),
				"Possible after the view":     x.Possible(early, 1) && x.Possible(early, 4),
				"Possible before the view":    !x.Possible(early, -7) && !x.Possible(late, 1),
				"Definite":                    x.Definite(late, 4) && !x.Definite(late, 1),
				"Definite behind the last":    !x.Definite(early, 2) && !x.Definite(early, 4),
				"Encountered":                 x.Encountered(early, -7) && x.Encountered(early, 2) && x.Encountered(late, 2),
				"Encountered after the view":  !x.Encountered(early, 4) && !x.Encountered(idle, 1),
				"PossibleOrder":               x.PossibleOrder(1, 2) && x.PossibleOrder(2, 1) && x.PossibleOrder(1, 1),
				"PossibleOrder, reversed":     !x.PossibleOrder(4, 1) && !x.PossibleOrder(2, 2) && !x.PossibleOrder(9, 4),
				"DefiniteOrder":               x.DefiniteOrder(1, 4) && x.DefiniteOrder(-7, 1),
				"DefiniteOrder, mixed":        !x.DefiniteOrder(1, 2) && !x.DefiniteOrder(1, 1) && !x.DefiniteOrder(1, 9),
				"Unwritten":                   x.Unwritten(0) && !x.Unwritten(-7) && !x.Unwritten(2),
				"AtMostOnce":                  x.AtMostOnce(9) && x.AtMostOnce(2) && !x.AtMostOnce(1),
				"Initial":                     x.Initial(-7) && !x.Initial(0) && !x.Initial(4),
				"Covered after a store":       !x.Covered(4),
				"Hidden":                      x.Hidden(-7),
				"Hidden, partly or unwritten": !x.Hidden(1) && !x.Hidden(2) && !x.Hidden(4) && !x.Hidden(9),
				"an untouched cell":           untouched.Definite(idle, 3) && untouched.Covered(3) && !untouched.Hidden(3) && untouched.Initial(3),
				"Conditional, unreadable":     x.Conditional(late, 2, untouched.Is(9)),
				"Conditional, initial":        !untouched.Conditional(idle, 3, untouched.Is(3)) && !x.Conditional(idle, -7, untouched.Is(3)),
			}
		})
	})
}

func TestUpdatesCoverEveryWriteButTheLast(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		x := o.Var("x", 0)
		for _, name := range []string{"a", "b"} {
			o.Thread(name).Do(func() { x.Add(1, vmem.Relaxed) })
		}
		finally(t, o, func() map[string]bool {
			return map[string]bool{
				"Covered": x.Covered(2) && !x.Covered(1),
				"Hidden":  x.Hidden(0) && x.Hidden(1) && !x.Hidden(2),
			}
		})
	})
}

func TestConditionalFollowsEachWayToRelease(t *testing.T) {
	for _, c := range []struct {
		name    string
		publish func(data, flag view.Var)
		want    bool
	}{
		{"release", func(_, flag view.Var) { flag.Store(1, vmem.Release) }, true},
		{"relaxed", func(_, flag view.Var) { flag.Store(1, vmem.Relaxed) }, false},
		{"fence", func(_, flag view.Var) { vmem.Fence(vmem.Release); flag.Store(1, vmem.Relaxed) }, true},
		{"release sequence", func(_, flag view.Var) { flag.Store(3, vmem.Release); flag.Add(-2, vmem.Relaxed) }, true},
		{"overwritten", func(data, flag view.Var) { flag.Store(1, vmem.Release); data.Store(5, vmem.Relaxed) }, false},
		{"other value", func(data, flag view.Var) { data.Store(6, vmem.Relaxed); flag.Store(1, vmem.Release) }, false},
		{"one of two", func(_, flag view.Var) { flag.Store(1, vmem.Relaxed); flag.Store(1, vmem.Release) }, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			view.Run(t, func(o *view.Outline) {
				data, flag, reader := o.Var("data", 0), o.Var("flag", 0), o.Thread("reader")
				o.Thread("writer").Do(func() {
					data.Store(5, vmem.Relaxed)
					c.publish(data, flag)
				})
				reader.Do(func() {})
				o.Finally(func() bool { return flag.Conditional(reader, 1, data.Is(5)) == c.want })
			})
		})
	}
}

func TestConditionalFollowsAnotherThreadsUpdate(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		data, flag, reader := o.Var("data", 0), o.Var("flag", 0), o.Thread("reader")
		o.Thread("writer").Do(func() {
			data.Store(5, vmem.Relaxed)
			flag.Store(1, vmem.Release)
		})
		o.Thread("relay").Do(func() { flag.CompareAndSwap(1, 2, vmem.Relaxed, vmem.Relaxed) })
		reader.Do(func() {
			if flag.Load(vmem.Acquire) == 2 {
				o.T().Reach("relayed")
			}
		})
		o.Invariant(func() bool { return flag.Conditional(reader, 2, data.Is(5)) })
	}, stress.MustReach("relayed"))
}

func TestWatchEachKindOfCell(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		var s struct {
			open  vmem.Bool
			small vmem.Uint32
			large vmem.Uint64
		}
		s.large.Store(1<<40, vmem.Relaxed)
		open, small, large := view.Watch(o, "open", &s.open), view.Watch(o, "small", &s.small), view.Watch(o, "large", &s.large)
		writer, reader := o.Thread("writer"), o.Thread("reader")
		writer.Do(func() {
			s.small.Store(1<<31, vmem.Relaxed)
			s.open.Store(true, vmem.Release)
		})
		reader.Do(func() {})
		// What the body wrote is in every view, even before the threads start.
		o.Invariant(func() bool { return large.Definite(reader, 1<<40) && large.Initial(0) })
		o.Finally(func() bool { return open.DefiniteOrder(false, true) && open.Conditional(reader, true, small.Is(1<<31)) })
	})
}
