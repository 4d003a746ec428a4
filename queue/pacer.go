package queue

import (
	"runtime"
	"sync/atomic"

	"github.com/viewfront/viewfront/vmem"
)

var tune = struct{ MinCap, Long, LongLooks, Short, ShortLooks, Yields, Contend int }{16, 128, 2, 4, 32, 1, 128}

// A pacer decides how one end of a queue spins before it parks.
type pacer struct {
	lastStall atomic.Uint64
	pauses    int
}

func (p *pacer) init(capacity int) {
	if capacity >= tune.MinCap && runtime.GOMAXPROCS(0) > 1 {
		p.pauses = min(capacity/4, tune.Long)
	}
}

func (p *pacer) linger(other *vmem.Uint64, seen position) bool {
	if p.pauses == 0 || seen&awaited != 0 {
		return false
	}
	looks, pauses := tune.ShortLooks, tune.Short
	if distance(p.lastStall.Swap(seen), seen) > 1 {
		looks, pauses = tune.LongLooks*tune.Long/p.pauses, p.pauses
	}
	return vmem.Watch(other, seen, looks, pauses) || vmem.Watch(other, seen, tune.Yields, 0)
}

func giveWay(contended *vmem.Uint64) {
	vmem.Watch(contended, 0, 1, tune.Contend)
}
