package broken

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestRaise(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var flag vmem.Bool
		if Raise(&flag); !flag.Load(vmem.Relaxed) {
			t.Errorf("not raised")
		}
	})
}
