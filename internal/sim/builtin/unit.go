package builtin

import "github.com/viewfront/viewfront/internal/sim"

// A unit is one count of a WaitGroup, or one holder of an RWMutex. Closing it
// happens before a wait for it ends, and is independent of every other unit.
type unit struct {
	closed uint32 // a cell
	done   sim.Token
}

func newUnits(n int) []*unit {
	units, all := make([]*unit, n), make([]unit, n)
	for i := range units {
		units[i] = &all[i]
	}
	return units
}

// close reports whether u was open. done stands for all that g did before.
func (u *unit) close(g *goroutine, done sim.Token) bool {
	if !sim.CompareAndSwap(g.Thread, &u.closed, 0, 1, sim.Serial, sim.Serial) {
		return false
	}
	u.done = done
	return true
}

// closeOwn takes units from a goroutine's own list, newest first, until one closes.
func closeOwn(g *goroutine, units *[]*unit, done sim.Token) bool {
	for n := len(*units); n > 0; n-- {
		u := (*units)[n-1]
		if *units = (*units)[:n-1]; u.close(g, done) {
			return true
		}
	}
	return false
}

func (u *unit) isOpen(g *goroutine) bool { return sim.Load(g.Thread, &u.closed, sim.Serial) == 0 }

func (u *unit) await(g *goroutine, why string) {
	sim.AwaitEqual(g.Thread, &u.closed, 1, sim.Serial, why)
	g.Sync(u.done)
}
