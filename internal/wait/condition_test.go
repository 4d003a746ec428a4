package wait_test

import (
	"testing"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// awaitFlag has two threads wait for a flag, and wakes them if expects says to.
func awaitFlag(expects func(*wait.List[struct{}]) bool) func(*stress.T) {
	return func(t *stress.T) {
		var list wait.List[struct{}]
		var flag vmem.Bool
		raised := func() bool { return flag.Load(vmem.Relaxed) }
		for range 2 {
			t.Go(func() {
				if w := list.Get(); list.JoinUnless(w, raised) {
					list.Park(t.Context(), w)
				}
				t.Outcomef("%t", raised())
			})
		}
		flag.Store(true, vmem.Relaxed)
		if expects(&list) {
			list.Take(2).Wake()
		}
	}
}

func TestWaitersForAConditionAreWoken(t *testing.T) {
	stress.Run(t, awaitFlag((*wait.List[struct{}]).Expects), stress.Outcomes("true"))
}

func TestSeededWakerWithoutAFenceLosesAWakeUp(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("on hardware the fault is a hang")
	}
	unfenced := func(l *wait.List[struct{}]) bool { return l.Word.Load(vmem.Acquire) != 0 }
	stress.Run(t, awaitFlag(unfenced), stress.ExpectFault(stress.Deadlock))
}
