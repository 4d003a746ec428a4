package sync

import (
	"slices"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// Pool is a simulated sync.Pool. Get may return any item that was put, or none.
type Pool struct {
	New func() any

	latch rt.Latch
	items []pooled
}

type pooled struct {
	value any
	put   sim.Token
}

// Put adds x to the pool.
func (p *Pool) Put(x any) {
	if x == nil {
		return
	}
	g := rt.Current()
	defer g.Begin("Pool.Put").End()
	g.Progress()
	token := g.Signal()
	p.latch.Lock(g)
	p.items = append(p.items, pooled{x, token})
	p.latch.Unlock(g)
}

// Get takes an item from the pool, or makes one.
func (p *Pool) Get() any {
	if x := p.take(rt.Current()); x != nil || p.New == nil {
		return x
	}
	return p.New()
}

func (p *Pool) take(g *rt.Goroutine) any {
	defer g.Begin("Pool.Get").End()
	p.latch.Lock(g)
	i := len(p.items) - 1 - g.Pick(len(p.items)+1)
	if i < 0 {
		p.latch.Unlock(g)
		return nil
	}
	item := p.items[i]
	p.items = slices.Delete(p.items, i, i+1)
	p.latch.Unlock(g)
	g.Sync(item.put)
	return item.value
}
