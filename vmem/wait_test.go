package vmem_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func ExampleWait() {
	var stage vmem.Uint32
	go func() {
		stage.Store(1, vmem.Release)
		vmem.WakeAll(&stage)
	}()
	fmt.Println(vmem.Wait(context.Background(), &stage, 0, vmem.Acquire))
	// Output: 1 <nil>
}

// announce passes data to two waiters.
func announce(store vmem.Order, wake func(vmem.Cell[bool])) func(*stress.T) {
	return func(t *stress.T) {
		var data vmem.Plain[int]
		var ready vmem.Bool
		for range 2 {
			t.Go(func() {
				vmem.Wait(context.Background(), &ready, false, vmem.Acquire)
				equal(t, "the data", data.Get(), 1)
			})
		}
		data.Set(1)
		ready.Store(true, store)
		wake(&ready)
	}
}

func TestWakeAllLosesNoWaiter(t *testing.T) { stress.Run(t, announce(vmem.Release, vmem.WakeAll)) }

func TestSeededWaitsFail(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("they would hang")
	}
	stress.Run(t, announce(vmem.Release, func(vmem.Cell[bool]) {}), stress.ExpectFault(stress.Deadlock))
	stress.Run(t, announce(vmem.Release, vmem.WakeOne), stress.ExpectFault(stress.Deadlock))
	stress.Run(t, announce(vmem.Relaxed, vmem.WakeAll), stress.ExpectFault(stress.Race))
}

func TestCancelledWaitSwallowsNoWakeUp(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var x vmem.Int32
		ctx, cancel := vmem.WithCancel(context.Background())
		t.Go(func() {
			if _, err := vmem.Wait(ctx, &x, 0, vmem.Relaxed); err == nil {
				vmem.WakeOne(&x) // it may have had the only one
			}
		})
		t.Go(func() { vmem.Wait(context.Background(), &x, 0, vmem.Relaxed) })
		cancel()
		x.Store(1, vmem.Relaxed)
		vmem.WakeOne(&x)
	}, stress.Sample(3000))
}

// More cells than the table has lists, so that some share one.
func TestWakeOneFindsItsOwnCell(t *testing.T) {
	var cells [600]vmem.Uint32
	var all sync.WaitGroup
	for i := range cells {
		all.Go(func() {
			if v, _ := vmem.Wait(t.Context(), &cells[i], 0, vmem.Acquire); v != 1 {
				t.Errorf("Wait gave %d, want 1", v)
			}
			if i > 0 {
				cells[i-1].Store(1, vmem.Release)
				vmem.WakeOne(&cells[i-1])
			}
		})
	}
	cells[len(cells)-1].Store(1, vmem.Release)
	vmem.WakeOne(&cells[len(cells)-1])
	all.Wait()
}
