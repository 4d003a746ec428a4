package sim_test

import (
	"context"
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
)

func TestCancellingAParentReachesItsChild(t *testing.T) {
	wantOutcomes(t, sim.Options{}, func(t *thread) (seen [3]bool) {
		parent, cancel := sim.WithCancel(t, context.Background())
		var child context.Context
		parallel(t, func(*thread) { cancel() }, func(t *thread) {
			seen[0] = parent.Err() != nil
			child, _ = sim.WithCancel(t, parent)
			seen[1] = child.Err() != nil
		})
		seen[2] = child.Err() != nil
		return seen
	}, "[false false true]", "[false true true]", "[true true true]")
}

func TestRealContextCancelledAfterItsUsers(t *testing.T) {
	wantOutcomes(t, sim.Options{}, func(t *thread) (cancellable [2]bool) {
		ctx, cancel := context.WithCancel(context.Background())
		parallel(t, func(t *thread) { cancellable[0] = sim.CancelCell(t, ctx) != nil })
		cancel()
		cancellable[1] = sim.CancelCell(t, ctx) != nil
		return cancellable
	}, "[false true]")
}
