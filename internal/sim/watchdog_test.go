package sim_test

import (
	"iter"
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
)

func TestPulledIteratorThatBlocksIsRefused(t *testing.T) {
	wantVerdict(t, sim.Options{}, sim.Refused, "a real goroutine", func(*thread) {
		next, _ := iter.Pull(func(func(int) bool) {
			sim.Current() // as any use of a cell does
			select {}
		})
		next()
	})
}
