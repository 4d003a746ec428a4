//go:build vmem

package vmem

import (
	"context"

	"github.com/viewfront/viewfront/internal/sim"
)

// simPark takes the permit with an acquire and simUnpark provides it with a
// release: the one edge that Parker promises, and less than it gives natively.
func simPark(t *sim.Thread, p *Parker, ctx context.Context) error {
	const why = "an Unpark"
	cancelled := sim.CancelCell(t, ctx)
	if cancelled == nil {
		sim.AwaitSwap(t, &p.state.v, permit, noPermit, sim.Order(Acquire), why)
		return nil
	}
	for {
		since := t.Point()
		if simCompareAndSwap(t, &p.state.v, permit, noPermit, Acquire, Relaxed) {
			return nil
		}
		if simLoad(t, cancelled, SeqCst) != 0 {
			return ctx.Err()
		}
		t.Block(since, why)
	}
}

func simUnpark(t *sim.Thread, p *Parker) { simSwap(t, &p.state.v, permit, Release) }

func simErr(t *sim.Thread, ctx context.Context) error {
	if cancelled := sim.CancelCell(t, ctx); cancelled == nil || simLoad(t, cancelled, SeqCst) == 0 {
		return nil
	}
	return ctx.Err()
}

func simWithCancel(t *sim.Thread, parent context.Context) (context.Context, context.CancelFunc) {
	return sim.WithCancel(t, parent)
}

func simGo(t *sim.Thread, f func()) { t.Go(f) }

func simIsAbort(recovered any) bool { return sim.IsAbort(recovered) }
