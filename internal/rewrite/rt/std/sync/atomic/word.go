// Package atomic stands in for sync/atomic. Every operation is sequentially consistent.
package atomic

import (
	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

func load[W sim.Word](p *W) W { return sim.Load(rt.Current().Thread, p, sim.SeqCst) }

func store[W sim.Word](p *W, v W) {
	g := rt.Current()
	g.Progress()
	sim.Store(g.Thread, p, v, sim.SeqCst)
}

func compareAndSwap[W sim.Word](p *W, old, new W) bool {
	return update(func(t *sim.Thread) (bool, bool) {
		ok := sim.CompareAndSwap(t, p, old, new, sim.SeqCst, sim.SeqCst)
		return ok, ok && old != new
	})
}

func swap[W sim.Word](p *W, v W) W {
	return update(func(t *sim.Thread) (W, bool) {
		old := sim.Swap(t, p, v, sim.SeqCst)
		return old, old != v
	})
}

func add[W sim.Word](p *W, delta W) W {
	return update(func(t *sim.Thread) (W, bool) { return sim.Add(t, p, delta, sim.SeqCst), delta != 0 })
}

func and[W sim.Word](p *W, mask W) W {
	return update(func(t *sim.Thread) (W, bool) {
		old := sim.And(t, p, mask, sim.SeqCst)
		return old, old&mask != old
	})
}

func or[W sim.Word](p *W, mask W) W {
	return update(func(t *sim.Thread) (W, bool) {
		old := sim.Or(t, p, mask, sim.SeqCst)
		return old, old|mask != old
	})
}

// update runs an operation that is progress only if it changes the value, so
// that a test-and-set loop counts as waiting.
func update[R any](operation func(*sim.Thread) (result R, changed bool)) (result R) {
	g, changed := rt.Current(), false
	if g.Quiet(func() { result, changed = operation(g.Thread) }); changed {
		g.Progress()
	}
	return result
}
