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
type WaitGroup struct {
	count uint32 // a cell: the length of units
	units []*unit
}

// share is what one goroutine knows of a WaitGroup.
type share struct {
	group  *WaitGroup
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

func (wg *WaitGroup) shareOf(g *rt.Goroutine) *share {
	for _, s := range g.Shares {
		if s, ok := s.(*share); ok && s.group == wg {
			return s
		}
	}
	s := &share{group: wg}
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
		s := wg.shareOf(g)
		s.units, s.dealer = slices.Concat(wg.add(g, delta), s.units), true
	}
}

func (wg *WaitGroup) add(g *rt.Goroutine, n int) []*unit {
	g.Progress()
	sim.Add(g.Thread, &wg.count, uint32(n), sim.Serial)
	for range n {
		wg.units = append(wg.units, new(unit))
	}
	return wg.units[len(wg.units)-n:]
}

// Done takes one from the counter.
func (wg *WaitGroup) Done() {
	g := rt.Current()
	defer g.Begin("WaitGroup.Done").End()
	wg.done(g)
}

func (wg *WaitGroup) done(g *rt.Goroutine) {
	g.Progress()
	if closes := closer(g); !closeOwn(&wg.shareOf(g).units, closes) && !wg.any(g, closes) {
		panic("sync: negative WaitGroup counter")
	}
}

// any calls f on each unit, including those added meanwhile, until it reports true.
func (wg *WaitGroup) any(g *rt.Goroutine, f func(*unit) bool) bool {
	for seen := 0; ; {
		n := int(sim.Load(g.Thread, &wg.count, sim.Serial))
		if n <= seen {
			return false
		}
		if slices.ContainsFunc(wg.units[seen:n], f) {
			return true
		}
		seen = n
	}
}

// Wait waits for the counter to be zero.
func (wg *WaitGroup) Wait() {
	g := rt.Current()
	defer g.Begin("WaitGroup.Wait").End()
	wg.any(g, func(u *unit) bool {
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
