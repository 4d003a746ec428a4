// Each test has a fault that the installed command must find.
package faulty

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestRelaxedFlag(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var message vmem.Plain[int]
		var ready vmem.Bool
		t.Go(func() {
			message.Set(42)
			ready.Store(true, vmem.Relaxed)
		})
		if ready.Load(vmem.Acquire) {
			message.Get()
		}
		t.Wait()
	})
}

func TestLostUpdate(t *testing.T) {
	var total atomic.Int32
	var adders sync.WaitGroup
	for range 2 {
		adders.Go(func() { total.Store(total.Load() + 1) })
	}
	adders.Wait()
	if total.Load() != 2 {
		t.Errorf("an update was lost")
	}
}
