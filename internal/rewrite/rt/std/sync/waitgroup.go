package sync

import (
	"slices"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// WaitGroup is a simulated sync.WaitGroup.
//
// With one counter, the search would try the n! orders of n calls of Done, which
// nothing can tell apart. So each unit that is added gets a cell of its own, and
// the counter is the number of units still open. A goroutine that adds units
// deals them to the goroutines that it starts. That is only a guess at who will
// call Done: a goroutine without an open unit closes any other.
type WaitGroup struct{ open int } // the counter, which a copy takes with it

type group struct {
	open  int    // as in the WaitGroup, unless that has been overwritten
	count uint32 // a cell: the length of units
	units []*unit
}

func (wg *WaitGroup) state() *group {
	s := rt.Attached[group](wg)
	if s == nil || s.open != wg.open {
		s = &group{open: wg.open, count: uint32(wg.open), units: newUnits(wg.open)}
		rt.Attach(wg, s)
	}
	return s
}

func (wg *WaitGroup) tally(s *group, delta int) {
	wg.open += delta
	s.open += delta
}

// share is what one goroutine knows of a WaitGroup.
type share struct {
	group  *group
	units  []*unit // that it added or was dealt
	dealer bool
}

// Split deals one unit.
func (s *share) Split() rt.Share {
	if !s.dealer || len(s.units) == 0 {
		return nil
	}
	dealt := &share{group: s.group, units: s.units[:1:1]}
	s.units = s.units[1:]
	return dealt
}

func (gr *group) shareOf(g *rt.Goroutine) *share {
	for _, s := range g.Shares {
		if s, ok := s.(*share); ok && s.group == gr {
			return s
		}
	}
	s := &share{group: gr}
	g.Shares = append(g.Shares, s)
	return s
}

// Add adds delta to the counter.
func (wg *WaitGroup) Add(delta int) {
	g := rt.Current()
	defer g.Begin("WaitGroup.Add").End()
	for ; delta < 0; delta++ {
		wg.done(g)
	}
	if delta > 0 {
		// The newest units go first, so that a goroutine keeps the one that it was dealt.
		state := wg.state()
		s := state.shareOf(g)
		s.units, s.dealer = slices.Concat(state.add(g, delta), s.units), true
		wg.tally(state, delta)
	}
}

func (gr *group) add(g *rt.Goroutine, n int) []*unit {
	g.Progress()
	sim.Add(g.Thread, &gr.count, uint32(n), sim.Serial)
	gr.units = append(gr.units, newUnits(n)...)
	return gr.units[len(gr.units)-n:]
}

// Done takes one from the counter.
func (wg *WaitGroup) Done() {
	g := rt.Current()
	defer g.Begin("WaitGroup.Done").End()
	wg.done(g)
}

func (wg *WaitGroup) done(g *rt.Goroutine) {
	g.Progress()
	s := wg.state()
	if closes := closer(g); !closeOwn(&s.shareOf(g).units, closes) && !s.any(g, closes) {
		panic("sync: negative WaitGroup counter")
	}
	wg.tally(s, -1)
}

// any calls f on each unit, including those added meanwhile, until it reports true.
func (gr *group) any(g *rt.Goroutine, f func(*unit) bool) bool {
	for seen := 0; ; {
		n := int(sim.Load(g.Thread, &gr.count, sim.Serial))
		if n <= seen {
			return false
		}
		if slices.ContainsFunc(gr.units[seen:n], f) {
			return true
		}
		seen = n
	}
}

// Wait waits for the counter to be zero.
func (wg *WaitGroup) Wait() {
	g := rt.Current()
	defer g.Begin("WaitGroup.Wait").End()
	wg.state().any(g, func(u *unit) bool {
		u.await(g, "sync.WaitGroup.Wait")
		return false
	})
}

// Go runs f on a new goroutine, for which Wait waits.
func (wg *WaitGroup) Go(f func()) {
	wg.Add(1)
	rt.Go(func() {
		defer func() {
			// A panic must end the program before Wait can return.
			if value := recover(); value != nil {
				panic(value)
			}
			wg.Done()
		}()
		f()
	})
}
