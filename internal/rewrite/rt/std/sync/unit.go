package sync

import (
	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// A unit is one count of a WaitGroup, or one holder of an RWMutex. Closing it
// happens before a wait for it ends, and is independent of every other unit.
type unit struct {
	closed uint32 // a cell
	done   sim.Token
}

func newUnits(n int) []*unit {
	units := make([]*unit, n)
	for i := range units {
		units[i] = new(unit)
	}
	return units
}

// closer returns a function that closes a unit, and reports whether it was open.
func closer(g *rt.Goroutine) func(*unit) bool {
	token := g.Signal()
	return func(u *unit) (ok bool) {
		if g.Quiet(func() { ok = sim.CompareAndSwap(g.Thread, &u.closed, 0, 1, sim.Serial, sim.Serial) }); ok {
			u.done = token
		}
		return ok
	}
}

// closeOwn takes units from a goroutine's own list until one closes.
func closeOwn(units *[]*unit, closes func(*unit) bool) bool {
	for len(*units) > 0 {
		u := (*units)[0]
		if *units = (*units)[1:]; closes(u) {
			return true
		}
	}
	return false
}

func (u *unit) isOpen(g *rt.Goroutine) bool { return sim.Load(g.Thread, &u.closed, sim.Serial) == 0 }

func (u *unit) await(g *rt.Goroutine, why string) {
	sim.AwaitEqual(g.Thread, &u.closed, 1, sim.Serial, why)
	g.Sync(u.done)
}
