package builtin

import (
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// pool is the state of a sync.Pool. Get may return any item that was put, or none.
type pool struct {
	latch latch
	items []pooled
}

type pooled struct {
	value any
	put   sim.Token
}

// mostPoolChoices bounds the items that one Get chooses among in an exhaustive search.
const mostPoolChoices = 3

// mostPooled bounds the items that a pool keeps, as a collection would.
const mostPooled = 64

func poolOperation(p unsafe.Pointer, x any, put bool) any {
	g, entry := enter()
	defer entry.Leave()
	// The library's own pools keep nothing, which they may. Otherwise every two calls
	// of fmt would be tried in both orders.
	if _, user := site.Caller(); user != site.User {
		return nil
	}
	sim.Uses(uintptr(p), 1, true)
	state := sim.Companion[pool](g.Thread, p)
	if put {
		defer g.Begin("Pool.Put").On(p).End()
		state.put(g, x)
		return nil
	}
	defer g.Begin("Pool.Get").On(p).End()
	return state.get(g)
}

func (p *pool) put(g *goroutine, x any) {
	g.Progress()
	token := g.Signal()
	p.latch.lock(g)
	p.items = append(p.items[max(0, len(p.items)-mostPooled):], pooled{x, token})
	p.latch.unlock(g)
}

func (p *pool) get(g *goroutine) any {
	p.latch.lock(g)
	// The choices are the newest item, none, and then the older items.
	choice := g.ChooseSome(len(p.items)+1, mostPoolChoices+1, "the items of a sync.Pool")
	if choice == 1 || len(p.items) == 0 {
		p.latch.unlock(g)
		return nil
	}
	i := len(p.items) - max(choice, 1)
	item := p.items[i]
	p.items = slices.Delete(p.items, i, i+1)
	p.latch.unlock(g)
	g.Progress()
	g.Sync(item.put)
	return item.value
}
