package vmem_test

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestWaitingLoopsEndOnOneProcessor(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	stress.Run(t, func(t *stress.T) {
		var step vmem.Uint32
		var message vmem.Plain[string]
		t.Go(func() {
			var b vmem.Backoff
			for step.Load(vmem.Acquire) != 1 {
				b.Yield()
			}
			message.Set(message.Get() + " pong")
			step.Store(2, vmem.Release)
		})
		message.Set("ping")
		step.Store(1, vmem.Release)
		var b vmem.Backoff
		for b.Reset(); step.Load(vmem.Acquire) != 2; b.Spin() {
			vmem.Pause(1)
		}
		t.Outcome(message.Get())
	}, stress.Outcomes("ping pong"))
}

// The bubble's clock advances only while every goroutine is asleep.
func TestALongWaitSleeps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var ready vmem.Bool
		start := time.Now()
		time.AfterFunc(time.Second, func() { ready.Store(true, vmem.Release) })
		var b vmem.Backoff
		for b.Reset(); !ready.Load(vmem.Acquire); b.Spin() {
		}
		if late := time.Since(start) - time.Second; late > 5*time.Millisecond {
			t.Errorf("woke %v late", late)
		}
	})
}

func TestWaitInsideALoopThatStores(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var turn vmem.Uint32
		for me := range uint32(2) {
			turns := new([]uint32)
			t.Go(func() {
				for i := range uint32(2) {
					var b vmem.Backoff
					for turn.Load(vmem.Acquire) != 2*i+me {
						b.Spin()
					}
					*turns = append(*turns, turn.Add(1, vmem.Release))
				}
				if got := *turns; got[1] != got[0]+2 {
					t.Errorf("one thread took the turns %v", got)
				}
			})
		}
	})
}
