//go:build vmem

package vmem

import (
	"math"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

const simulated = true

var markedNil = &sim.MarkedNil

// current returns nil on a goroutine that belongs to no simulation.
func current() *sim.Thread { return sim.Current() }

// simOrder converts an order. The two packages number them alike, but the
// simulator has orders of its own, which a stray value must not select.
func simOrder(o Order) sim.Order {
	if o < Relaxed || o > SeqCst {
		return math.MaxUint8 // which it reports as invalid
	}
	return sim.Order(o)
}

func simLoad[W sim.Word](t *sim.Thread, p *W, o Order) W     { return sim.Load(t, p, simOrder(o)) }
func simStore[W sim.Word](t *sim.Thread, p *W, v W, o Order) { sim.Store(t, p, v, simOrder(o)) }

func simSwap[W sim.Word](t *sim.Thread, p *W, v W, o Order) W {
	return sim.Swap(t, p, v, simOrder(o))
}
func simAdd[W sim.Word](t *sim.Thread, p *W, v W, o Order) W { return sim.Add(t, p, v, simOrder(o)) }
func simAnd[W sim.Word](t *sim.Thread, p *W, v W, o Order) W { return sim.And(t, p, v, simOrder(o)) }
func simOr[W sim.Word](t *sim.Thread, p *W, v W, o Order) W  { return sim.Or(t, p, v, simOrder(o)) }

func simCompareAndSwap[W sim.Word](t *sim.Thread, p *W, old, new W, success, failure Order) bool {
	return sim.CompareAndSwap(t, p, old, new, simOrder(success), simOrder(failure))
}

func simCompareAndExchange[W sim.Word](t *sim.Thread, p *W, old, new W, success, failure Order) W {
	return sim.CompareAndExchange(t, p, old, new, simOrder(success), simOrder(failure))
}

// simPointsTo lets a trace name what t's next access, to a cell of pointers, points to.
func simPointsTo[T any](t *sim.Thread) *sim.Thread {
	sim.PointsTo[T](t)
	return t
}

func simLoadPointer(t *sim.Thread, p *unsafe.Pointer, o Order) unsafe.Pointer {
	return sim.LoadPointer(t, p, simOrder(o))
}

func simStorePointer(t *sim.Thread, p *unsafe.Pointer, v unsafe.Pointer, o Order) {
	sim.StorePointer(t, p, v, simOrder(o))
}

func simSwapPointer(t *sim.Thread, p *unsafe.Pointer, v unsafe.Pointer, o Order) unsafe.Pointer {
	return sim.SwapPointer(t, p, v, simOrder(o))
}

func simCompareAndSwapPointer(t *sim.Thread, p *unsafe.Pointer, old, new unsafe.Pointer, success, failure Order) bool {
	return sim.CompareAndSwapPointer(t, p, old, new, simOrder(success), simOrder(failure))
}

func simCompareAndExchangePointer(t *sim.Thread, p *unsafe.Pointer, old, new unsafe.Pointer, success, failure Order) unsafe.Pointer {
	return sim.CompareAndExchangePointer(t, p, old, new, simOrder(success), simOrder(failure))
}

func simCompanion[T any](t *sim.Thread, p unsafe.Pointer) *T { return sim.Companion[T](t, p) }

func simGet[T any](t *sim.Thread, p *T) T    { return sim.GetPlain(t, p) }
func simSet[T any](t *sim.Thread, p *T, v T) { sim.SetPlain(t, p, v) }
func simFence(t *sim.Thread, o Order)        { t.Fence(simOrder(o)) }
func simSpin(t *sim.Thread)                  { t.Yield() }
