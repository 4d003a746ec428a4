package vmem_test

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestCancellationReachesADerivedContext(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		parent, cancelParent := t.WithCancel()
		t.Go(cancelParent)
		child, cancel := vmem.WithCancel(parent)
		defer cancel()
		t.Outcomef("%v", vmem.Err(child))
		var p vmem.Parker
		if p.Park(child) == nil || vmem.Err(parent) == nil {
			t.Error("the child ended, but not its parent")
		}
	}, stress.Outcomes("<nil>", "context canceled"))
}

func TestParkerPassesOnWhatUnparkSaw(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var p vmem.Parker
		var note vmem.Plain[int]
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		t.Go(func() {
			note.Set(1)
			p.Unpark()
		})
		err := p.Park(ctx)
		if err != nil {
			p.Park(t.Context()) // the permit was not used up
		}
		t.Outcomef("%v %d", err, note.Get())
	}, stress.Outcomes("<nil> 1", "context canceled 1"))
}
