package ordinary

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

type budget struct{ left int }

func (b *budget) lasts() bool {
	b.left--
	return b.left >= 0
}

// The count is too long for a probe to reach its end.
func TestGivesUpLate(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var flag vmem.Bool
		t.Go(func() { flag.Store(true, vmem.Release) })
		var b vmem.Backoff
		patience := budget{2500}
		for b.Reset(); !flag.Load(vmem.Acquire); b.Spin() {
			if !patience.lasts() {
				t.Errorf("gave up")
			}
		}
	})
}

// afterRounds fails if a wait can take so many rounds that note reports true.
func afterRounds(t *testing.T, makeNote func() func() bool) {
	stress.Run(t, func(t *stress.T) {
		var flag vmem.Bool
		t.Go(func() { flag.Store(true, vmem.Release) })
		var b vmem.Backoff
		note, late := makeNote(), false
		for b.Reset(); !flag.Load(vmem.Acquire); b.Spin() {
			late = note()
		}
		if late {
			t.Errorf("late")
		}
	}, stress.MaxSteps(100))
}

func TestEndlessLog(t *testing.T) {
	afterRounds(t, func() func() bool {
		var log []int
		return func() bool { log = append(log, 0); return len(log) > 5 }
	})
}

func TestEndlessMap(t *testing.T) {
	afterRounds(t, func() func() bool {
		counts := map[int]int{}
		return func() bool { counts[0]++; return counts[0] > 5 }
	})
}

func TestChainOfFlags(t *testing.T) {
	afterRounds(t, func() func() bool {
		var a, b, c, d bool
		return func() bool { a, b, c, d = true, a, b, c; return d }
	})
}

// What an earlier execution left in the flag must not change where a round blocks.
func TestFineFlagOutsideTheBody(t *testing.T) {
	waited := false
	stress.Run(t, func(t *stress.T) {
		var x vmem.Uint32
		t.Go(func() {
			var b vmem.Backoff
			for b.Reset(); x.Load(vmem.Relaxed) < 2; b.Spin() {
				waited = true
			}
		})
		t.Go(func() { x.Add(1, vmem.Relaxed) })
		t.Go(func() { x.Add(1, vmem.Relaxed) })
	})
	if !waited {
		t.Error("no execution waited")
	}
}
