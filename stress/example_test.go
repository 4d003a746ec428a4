package stress_test

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Store buffering: with relaxed orders, both threads may read 0.
func ExampleRun() {
	var t *testing.T // the test's own
	stress.Run(t, func(t *stress.T) {
		var x, y vmem.Uint32
		var a, b uint32
		t.Go(func() { x.Store(1, vmem.Relaxed); a = y.Load(vmem.Relaxed) })
		t.Go(func() { y.Store(1, vmem.Relaxed); b = x.Load(vmem.Relaxed) })
		t.Wait()
		t.Outcomef("a=%d b=%d", a, b)
	}, stress.Outcomes("a=0 b=0", "a=0 b=1", "a=1 b=0", "a=1 b=1"))
}
