package view_test

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/view"
	"github.com/viewfront/viewfront/vmem"
)

// The outlines of "Owicki-Gries Reasoning for C11 RAR", sections 5 and 6.

func messagePassing(publish vmem.Order) func(*view.Outline) {
	return func(o *view.Outline) {
		data, flag := o.Var("data", 0), o.Var("flag", 0)
		writer, reader := o.Thread("writer"), o.Thread("reader")
		var got int64

		writer.Do(func() {
			writer.Assert(func() bool { return !flag.Possible(reader, 1) && data.Definite(writer, 0) })
			data.Store(5, vmem.Relaxed)
			writer.Assert(func() bool { return !flag.Possible(reader, 1) && data.Definite(writer, 5) })
			flag.Store(1, publish)
		})
		reader.Do(func() {
			var b vmem.Backoff
			for b.Reset(); ; b.Spin() {
				reader.Assert(func() bool { return flag.Conditional(reader, 1, data.Is(5)) })
				if flag.Load(vmem.Acquire) == 1 {
					break
				}
			}
			reader.Assert(func() bool { return data.Definite(reader, 5) })
			got = data.Load(vmem.Relaxed)
		})
		o.Finally(func() bool { return got == 5 })
	}
}

func TestMessagePassing(t *testing.T) {
	view.Run(t, messagePassing(vmem.Release))
}

func TestMessagePassingWithoutRelease(t *testing.T) {
	view.Run(t, messagePassing(vmem.Relaxed), stress.ExpectFault(stress.Assertion))
}

func implies(p, q bool) bool { return !p || q }

func TestLoadBuffering(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		cells := [2]view.Var{o.Var("x", 0), o.Var("y", 0)}
		threads := [2]*view.Thread{o.Thread("t1"), o.Thread("t2")}
		var r [2]int64
		post := func() bool { return r[0] == 0 || r[1] == 0 }
		for me, thread := range threads {
			other := 1 - me
			otherSawNothing := func() bool { return cells[other].Definite(threads[other], 0) && r[other] == 0 }
			thread.Do(func() {
				thread.Assert(otherSawNothing)
				r[me] = cells[me].Load(vmem.Relaxed)
				thread.Assert(otherSawNothing)
				cells[other].Store(1, vmem.Relaxed)
				thread.Assert(post)
			})
		}
		o.Finally(post)
	})
}

// One thread writes 1 and then 2, so no reader sees them the other way round.
func TestReadReadCoherenceOfOneWriter(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		x := o.Var("x", 0)
		writer, reader := o.Thread("writer"), o.Thread("reader")
		var a, b int64
		writer.Do(func() {
			writer.Assert(func() bool { return x.Initial(0) && x.Unwritten(1) && x.Unwritten(2) })
			x.Store(1, vmem.Relaxed)
			writer.Assert(func() bool { return x.Unwritten(2) && x.AtMostOnce(1) && x.Encountered(writer, 1) })
			x.Store(2, vmem.Relaxed)
			writer.Assert(func() bool { return x.DefiniteOrder(1, 2) })
		})
		reader.Do(func() {
			a = x.Load(vmem.Relaxed)
			reader.Assert(func() bool { return x.Encountered(reader, a) })
			b = x.Load(vmem.Relaxed)
			reader.Assert(func() bool { return implies(a != b, x.PossibleOrder(a, b)) })
		})
		o.Finally(func() bool { return implies(a == 2, b != 1) })
	})
}

// Two threads write, and two readers agree on the order.
func TestReadReadCoherence(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		x := o.Var("x", 0)
		var first, second [2]int64
		for i := range 2 {
			o.Thread([]string{"writer 1", "writer 2"}[i]).Do(func() { x.Store(int64(i+1), vmem.Relaxed) })
			reader := o.Thread([]string{"reader 1", "reader 2"}[i])
			reader.Do(func() {
				first[i] = x.Load(vmem.Relaxed)
				reader.Assert(func() bool { return x.Encountered(reader, first[i]) })
				second[i] = x.Load(vmem.Relaxed)
				reader.Assert(func() bool { return implies(first[i] != second[i], x.PossibleOrder(first[i], second[i])) })
			})
		}
		o.Invariant(func() bool { return x.AtMostOnce(1) && x.AtMostOnce(2) })
		o.Finally(func() bool { return implies(first[0] == 1 && second[0] == 2 && first[1] == 2, second[1] != 1) })
	})
}

// Message passing on y orders two threads' writes to x for a third.
func TestReadReadCoherenceAfterMessagePassing(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		x, y := o.Var("x", 0), o.Var("y", 0)
		t1, t2, t3 := o.Thread("t1"), o.Thread("t2"), o.Thread("t3")
		var r, a, b int64
		t1.Do(func() {
			x.Store(1, vmem.Relaxed)
			t1.Assert(func() bool { return y.Unwritten(1) && implies(x.Unwritten(2), x.Definite(t1, 1)) })
			y.Store(1, vmem.Release)
		})
		t2.Do(func() {
			t2.Assert(func() bool { return x.Unwritten(2) && y.Conditional(t2, 1, x.Is(1)) })
			r = y.Load(vmem.Acquire)
			t2.Assert(func() bool { return x.Unwritten(2) && implies(r == 1, x.Encountered(t2, 1)) })
			x.Store(2, vmem.Relaxed)
			t2.Assert(func() bool { return implies(r == 1, x.DefiniteOrder(1, 2)) })
		})
		t3.Do(func() {
			a = x.Load(vmem.Relaxed)
			b = x.Load(vmem.Relaxed)
			t3.Assert(func() bool { return implies(a != b, x.PossibleOrder(a, b)) })
		})
		o.Finally(func() bool { return implies(r == 1 && a == 2, b != 1) })
	})
}

// peterson has each thread give way by writing the other's number, 1 or 2, to
// turn. after says that a thread has done so, and has not yet left.
// asPrinted adds a conjunct of the paper's figure: see TestPetersonAsPrinted.
func peterson(giveWay func(turn view.Var, to int64), asPrinted bool) func(*view.Outline) {
	return func(o *view.Outline) {
		turn := o.Var("turn", 0)
		flag := [3]view.Var{1: o.Var("flag1", 0), 2: o.Var("flag2", 0)}
		threads := [3]*view.Thread{1: o.Thread("t1"), 2: o.Thread("t2")}
		var after, inside [3]bool
		for _, me := range []int64{1, 2} {
			other := 3 - me
			t, u := threads[me], threads[other]
			willSeeFlag := func() bool { return turn.Conditional(t, me, flag[other].Is(1)) }
			beforeSwap := func(mine int64) bool {
				return !after[me] && flag[me].Definite(t, mine) && !turn.Possible(u, other) &&
					implies(after[other], turn.Covered(me) && willSeeFlag())
			}
			// If this thread has left the loop, or could, the other one cannot.
			waiting := func(leaving bool) func() bool {
				return func() bool {
					mayLeave := leaving || flag[other].Possible(t, 0) || turn.Possible(t, me)
					return after[me] && implies(after[other] && mayLeave, turn.Definite(u, me))
				}
			}
			t.Do(func() {
				t.Assert(func() bool { return beforeSwap(0) && implies(asPrinted, turn.Covered(0) || willSeeFlag()) })
				flag[me].Store(1, vmem.Relaxed)
				t.Assert(func() bool { return beforeSwap(1) })
				giveWay(turn, other)
				after[me] = true
				var b vmem.Backoff
				for b.Reset(); ; b.Spin() {
					t.Assert(waiting(false))
					alone := flag[other].Load(vmem.Acquire) == 0
					t.Assert(waiting(alone))
					if turn.Load(vmem.Relaxed) == me || alone {
						break
					}
				}
				inside[me] = true
				t.Assert(waiting(true))
				flag[me].Store(0, vmem.Release)
				after[me], inside[me] = false, false
			})
		}
		o.Invariant(func() bool { return !inside[1] || !inside[2] })
	}
}

func swap(turn view.Var, to int64) { turn.Swap(to, vmem.AcqRel) }

func TestPeterson(t *testing.T) {
	view.Run(t, peterson(swap, false))
}

// The first assertion of the paper's Figure 12 says that turn is untouched, or
// else that the swap will reveal the other's raised flag. Neither is so once the
// other thread has been through and lowered it. The rest does not rely on this.
func TestPetersonAsPrinted(t *testing.T) {
	view.Run(t, peterson(swap, true), stress.ExpectFault(stress.Assertion))
}

func TestPetersonWithAStoreForTheSwap(t *testing.T) {
	view.Run(t, peterson(func(turn view.Var, to int64) { turn.Store(to, vmem.Release) }, false), stress.ExpectFault(stress.Assertion))
}

// The assertion is true when the reader reaches it, but the writer can falsify
// it while the reader stands there.
func TestInterferenceRefutesAnOutline(t *testing.T) {
	view.Run(t, func(o *view.Outline) {
		x, ready := o.Var("x", 0), o.Var("ready", 0)
		writer, reader := o.Thread("writer"), o.Thread("reader")
		writer.Do(func() {
			if ready.Load(vmem.Acquire) == 1 {
				x.Store(1, vmem.Relaxed)
			}
		})
		reader.Do(func() {
			ready.Store(1, vmem.Release)
			reader.Assert(func() bool { return x.Definite(reader, 0) })
		})
	}, stress.ExpectFault(stress.Assertion))
}
