package view_test

import (
	"fmt"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/view"
	"github.com/viewfront/viewfront/vmem"
)

var refuted = stress.ExpectFault(stress.Assertion)

func TestEveryPairOfPointsIsReached(t *testing.T) {
	// The threads share nothing, so the program has one execution but 16 states.
	for pair := range 16 {
		view.Run(t, func(o *view.Outline) {
			var at [2]int
			for i := range at {
				x := o.Var(fmt.Sprint("x", i), 0)
				o.Thread(fmt.Sprint("t", i)).Do(func() {
					for range 3 {
						x.Store(1, vmem.Relaxed)
						at[i]++
					}
				})
			}
			o.Invariant(func() bool { return at != [2]int{pair / 4, pair % 4} })
		}, refuted)
	}
}

func TestAssertionSeesLocalsAsTheyAreAtItsPoint(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		thread, r := o.Thread("t"), 0
		thread.Do(func() {
			thread.Assert(func() bool { return r == 0 })
			r = 1
			thread.Assert(func() bool { return r == 1 })
			r = 2
		})
	})
}

// A fruitless round cannot change how a program ends, but it can move a view.
func TestStatesAfterAFruitlessRoundAreChecked(t *testing.T) {
	// With two writers, the reader must go round twice, reading 0 both times.
	for writers := 1; writers <= 2; writers++ {
		t.Run(fmt.Sprint(writers, " writers"), func(t *testing.T) {
			view.Run(t, func(o *view.Outline) {
				x, stop, reader := o.Var("x", 0), o.Var("stop", 0), o.Thread("reader")
				var secrets []view.Var
				for i := range writers {
					secret := o.Var(fmt.Sprint("secret", i), 0)
					secrets = append(secrets, secret)
					o.Thread(fmt.Sprint("writer", i)).Do(func() {
						secret.Store(1, vmem.Relaxed)
						x.Store(0, vmem.Release)
						stop.Store(1, vmem.Relaxed)
					})
				}
				reader.Do(func() {
					var b vmem.Backoff
					for b.Reset(); ; b.Spin() {
						reader.Assert(func() bool { return secrets[0].Possible(reader, 0) || secrets[writers-1].Possible(reader, 0) })
						if x.Load(vmem.Acquire); stop.Load(vmem.Relaxed) == 1 {
							break
						}
					}
				})
			}, refuted)
		})
	}
}

func TestSpinningUpdatesEnd(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		lock, data := o.Var("lock", 0), o.Var("data", 0)
		var done int64
		for _, name := range []string{"a", "b"} {
			thread := o.Thread(name)
			thread.Do(func() {
				var b vmem.Backoff
				for b.Reset(); lock.Swap(1, vmem.Acquire) == 1; b.Spin() {
				}
				thread.Assert(func() bool { return lock.Covered(1) && data.Definite(thread, done) })
				data.Add(1, vmem.Relaxed)
				done++
				lock.Swap(0, vmem.Release)
			})
		}
	})
}

func TestWrongInvariantAndPostcondition(t *testing.T) {
	for name, add := range []func(*view.Outline, func() bool){(*view.Outline).Invariant, (*view.Outline).Finally} {
		t.Run([]string{"invariant", "postcondition"}[name], func(t *testing.T) {
			view.Run(t, func(o *view.Outline) {
				x := o.Var("x", 0)
				o.Thread("t").Do(func() { x.Store(1, vmem.Relaxed) })
				add(o, func() bool { return x.Unwritten(1) })
			}, refuted)
		})
	}
}

func TestMisusePanics(t *testing.T) {
	for _, c := range []struct {
		name string
		code func(o *view.Outline, x view.Var, idle *view.Thread)
	}{
		{"predicate in code", func(_ *view.Outline, x view.Var, _ *view.Thread) { x.Initial(0) }},
		{"another thread's Assert", func(_ *view.Outline, _ view.Var, idle *view.Thread) { idle.Assert(func() bool { return true }) }},
		{"late declaration", func(o *view.Outline, _ view.Var, _ *view.Thread) { o.Thread("late") }},
	} {
		t.Run(c.name, func(t *testing.T) {
			view.Run(t, func(o *view.Outline) {
				x, idle := o.Var("x", 0), o.Thread("idle")
				idle.Do(func() {})
				o.Thread("t").Do(func() { c.code(o, x, idle) })
			}, stress.ExpectFault(stress.Panic))
		})
	}
}

func TestRoundsThatAreCountedAreFollowed(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		flag, rounds := o.Var("flag", 0), 0
		o.Thread("writer").Do(func() { flag.Store(1, vmem.Release) })
		o.Thread("reader").Do(func() {
			var b vmem.Backoff
			for b.Reset(); flag.Load(vmem.Acquire) == 0; b.Spin() {
				rounds++
			}
		})
		o.Invariant(func() bool { return rounds < 6 })
	}, stress.ExpectFault(stress.Assertion))
}
