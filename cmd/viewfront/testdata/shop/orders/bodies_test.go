package orders

import (
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// storeBuffering has four executions under rc11, and three under sc.
func storeBuffering(t *stress.T) (a, b uint32) {
	var x, y vmem.Uint32
	t.Go(func() { x.Store(1, vmem.Relaxed); a = y.Load(vmem.Relaxed) })
	t.Go(func() { y.Store(1, vmem.Relaxed); b = x.Load(vmem.Relaxed) })
	t.Wait()
	return a, b
}

func messagePassing(publish vmem.Order) func(*stress.T) {
	return func(t *stress.T) {
		var data, ready vmem.Uint32
		t.Go(func() {
			data.Store(1, vmem.Relaxed)
			ready.Store(1, publish)
		})
		t.Go(func() {
			if ready.Load(vmem.Acquire) == 1 && data.Load(vmem.Relaxed) == 0 {
				t.Errorf("stale <data>")
			}
		})
	}
}

// tickets has one execution for each way to merge the threads' additions.
// It returns the last ticket that the first thread drew.
func tickets(t *stress.T, threads, each int) (last uint32) {
	var next vmem.Uint32
	for i := range threads {
		t.Go(func() {
			for range each {
				if n := next.Add(1, vmem.Relaxed); i == 0 {
					last = n
				}
			}
		})
	}
	t.Wait()
	return last
}
