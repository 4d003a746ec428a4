package stack

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Each item is a plain cell that its taker writes, so one that is taken twice, or
// without synchronising, is a data race.
func TestTwoPushersAndTwoPoppers(t *testing.T) {
	eachStack(t, func(t *testing.T, newStack func() lifo[*vmem.Plain[int]]) {
		stress.Run(t, func(t *stress.T) {
			s := newStack()
			push := func() {
				item := new(vmem.Plain[int])
				item.Set(1)
				s.Push(item)
			}
			var missed vmem.Int64
			pop := func() {
				if item, ok := s.Pop(); ok {
					item.Set(0)
				} else {
					missed.Add(1, vmem.Relaxed)
				}
			}
			for _, f := range []func(){push, push, pop, pop} {
				t.Go(f)
			}
			t.Wait()
			left := int64(0)
			for item, ok := s.Pop(); ok; item, ok = s.Pop() {
				left += int64(item.Get())
			}
			if want := missed.Load(vmem.Relaxed); left != want {
				t.Errorf("%d items are left, want %d", left, want)
			}
		})
	})
}
