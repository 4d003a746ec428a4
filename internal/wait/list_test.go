package wait_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestListKeepsOrderWhoeverLeaves(t *testing.T) {
	for leavers := range 16 {
		var l wait.List[int]
		var waiters []*wait.Waiter[int]
		for i := range 4 {
			waiters = append(waiters, l.Get())
			waiters[i].Item.Set(i)
		}
		l.Push(waiters[1])
		l.Push(waiters[2])
		l.PushFront(waiters[0])
		l.Push(waiters[3])
		var got, want []int
		for i, w := range waiters {
			if leavers&(1<<i) == 0 {
				want = append(want, i)
			} else if !l.Remove(w) {
				t.Errorf("waiter %d was not on the list", i)
			}
		}
		for _, n := range []int{0, 2, math.MaxInt} {
			for w := l.Pop(n); w != nil; w = w.Next() {
				if got = append(got, w.Item.Get()); l.Remove(w) {
					t.Error("removed a waiter that was popped")
				}
			}
		}
		if !slices.Equal(got, want) || l.Flagged(wait.Awaited) != 0 {
			t.Errorf("popped %v, want %v and an empty list", got, want)
		}
	}
}

// A gift is handed to a waiter, or else left in the word.
type gift struct{ wait.List[int] }

const left = 1 << wait.Bits

func (g *gift) give() {
	word := g.Lock()
	w := g.Pop(1)
	if w == nil {
		g.Unlock(word | left)
		return
	}
	g.Unlock(g.Flagged(word))
	w.Item.Set(7)
	w.Wake()
}

func (g *gift) take(ctx context.Context) int {
	w := g.Get()
	defer g.Put(w)
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if word := g.Word.Load(vmem.Relaxed); word&left != 0 {
			return 7
		} else if g.Join(w, word) {
			g.Park(ctx, w)
			return w.Item.Get()
		}
	}
}

func TestCancellationLosesNoHandOff(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var g gift
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		t.Go(g.give)
		if g.take(ctx) != 7 {
			t.Wait()
			if word := g.Word.Load(vmem.Relaxed); word != left {
				t.Errorf("the gift was neither taken nor left: the word is %b", word)
			}
		}
	})
}
