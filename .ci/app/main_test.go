package main

import (
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestMessagePassing(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var message vmem.Plain[int]
		ring := queue.NewRing[int](1)
		t.Go(func() {
			message.Set(42)
			ring.TryEnqueue(1)
		})
		if _, ok := ring.TryDequeue(); ok && message.Get() != 42 {
			t.Errorf("the message was lost")
		}
		t.Wait()
	})
}
