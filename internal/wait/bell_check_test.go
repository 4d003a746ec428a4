package wait

import (
	"context"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Whether an Unpark comes before Listen, before Park or after it, it is heard once.
func TestBellIsHeardOnceByAListener(t *testing.T) {
	simulateEars = true
	defer func() { simulateEars = false }()
	stress.Run(t, func(t *stress.T) {
		var b Bell
		b.Init(false)
		for round := 1; round <= 2; round++ {
			var item vmem.Plain[int]
			t.Go(func() {
				item.Set(round)
				b.Unpark()
			})
			b.Listen()
			if err := b.Park(context.Background()); err != nil || item.Get() != round {
				t.Errorf("round %d: woken with %v and item %d", round, err, item.Get())
			}
		}
	})
}
