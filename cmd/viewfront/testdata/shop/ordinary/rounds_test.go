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
