package builtin

import (
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

// group is the state of a sync.WaitGroup.
//
// With one counter, the search would try the n! orders of n calls of Done, which
// nothing can tell apart. So each unit that is added gets a cell of its own, and
// the counter is the number of units still open. A goroutine that adds units
// deals them to the goroutines that it starts. That is only a guess at who will
// call Done: a goroutine without an open unit closes any other.
type group struct {
	object unsafe.Pointer
	open   uint32 // as in the object's own word, which a copy takes with it
	count  uint32 // a cell: the length of units
	units  []*unit
	closed int // in a sprint, this stands for that of every share
	// Where each goroutine last began to add, to wait, and to wait at a barrier.
	adds, waits, passes points
	bubble              *bubble // of the latest Add
}

type points []sim.Point

func (ps *points) note(p sim.Point) {
	*ps = append(slices.DeleteFunc(*ps, func(q sim.Point) bool { return q.Thread == p.Thread }), p)
}

// beside reports whether any of them does not happen before g's next step.
func (ps points) beside(g *goroutine) bool {
	return slices.ContainsFunc(ps, func(p sim.Point) bool { return !g.Follows(p) })
}

// addsAtBarrier is the place to learn that some WaitGroup is added to while it serves as a barrier.
const addsAtBarrier = sim.Collects + 1

// The offsets of a WaitGroup's words.
const (
	groupCounter   = 4
	groupSemaphore = 8
)

func (g *goroutine) group(p unsafe.Pointer) *group {
	g.Touch(p, groupSemaphore, sim.AtomicWrite)
	holder, open := sim.Companion[*group](g.Thread, p), *field(p, groupCounter)
	if *holder == nil || (*holder).open != open {
		*holder = &group{object: p, open: open, count: open, units: newUnits(int(int32(open)))}
	}
	return *holder
}

// A groupShare is what one goroutine knows of a WaitGroup.
type groupShare struct {
	group   *group
	units   []*unit // that it added or was dealt
	dealer  bool
	arrived bool // it has called Done
	closed  int  // the group's units before this one are known to be closed
	awaited int  // and it has waited for those before this one
}

const mostShares = 16

func (s *groupShare) deals() bool { return s.dealer && len(s.units) > 0 }

// deal gives away the newest unit, so that a goroutine keeps the one that it was dealt.
func (s *groupShare) deal() *groupShare {
	last := len(s.units) - 1
	dealt := &groupShare{group: s.group, units: []*unit{s.units[last]}, closed: s.closed, awaited: s.awaited}
	s.units = s.units[:last]
	return dealt
}

func (gr *group) shareOf(g *goroutine) *groupShare {
	for _, s := range g.groups {
		if s.group == gr {
			return s
		}
	}
	// A share is only a guess and a short cut, so the oldest can be forgotten.
	if len(g.groups) == mostShares {
		g.groups = slices.Delete(g.groups, 0, 1)
	}
	s := &groupShare{group: gr}
	g.groups = append(g.groups, s)
	return s
}

func (gr *group) add(g *goroutine, delta int) (misuse string) {
	if delta == 0 {
		return ""
	}
	g.Progress()
	s := gr.shareOf(g)
	if delta > 0 {
		gr.grow(g, s, delta)
	}
	closed := &s.closed
	if g.Run().Sprints() {
		closed = &gr.closed
	}
	for i := delta; i < 0; i++ {
		s.arrived = true
		done := g.Signal()
		if !closeOwn(g, &s.units, done) && !gr.find(g, closed, func(u *unit) bool { return u.close(g, done) }) {
			return "sync: negative WaitGroup counter"
		}
	}
	gr.open += uint32(delta)
	g.Put(field(gr.object, groupCounter), gr.open)
	return ""
}

func (gr *group) grow(g *goroutine, s *groupShare, n int) {
	before, begun := g.Standing(), g.Point()
	sim.Add(g.Thread, &gr.count, uint32(n), sim.Serial)
	if g.youngest.until == before {
		g.youngest.until = g.Standing()
	}
	if gr.passes.beside(g) {
		g.Learn(addsAtBarrier)
	}
	if !g.Run().Sprints() {
		gr.adds.note(begun)
	}
	earlier, added, other := gr.units, newUnits(n), gr.bubble
	gr.units, gr.bubble = append(gr.units, added...), g.bubble
	s.units, s.dealer = append(s.units, added...), true

	waited := gr.waits.beside(g)
	if !waited && other == g.bubble {
		return
	}
	fromZero := !slices.ContainsFunc(earlier[min(s.closed, len(earlier)):], func(u *unit) bool { return u.isOpen(g) })
	switch {
	case !fromZero && other != g.bubble:
		g.fatal("sync: WaitGroup.Add called from inside and outside a synctest bubble")
	case fromZero && waited:
		// An Add that starts from zero must be ordered with every Wait. Go's race
		// detector says so by the same pretended accesses.
		g.Touch(unsafe.Add(gr.object, groupSemaphore), 4, sim.PlainRead)
	}
}

// find calls f on each unit from *next on, including those added meanwhile, until it reports true.
func (gr *group) find(g *goroutine, next *int, f func(*unit) bool) bool {
	for {
		n := int(sim.Load(g.Thread, &gr.count, sim.Serial))
		if n <= *next {
			return false
		}
		for *next < n {
			u := gr.units[*next]
			if *next++; f(u) {
				return true
			}
		}
	}
}

func (gr *group) wait(g *goroutine) {
	const why = "sync.WaitGroup.Wait"
	g.Touch(unsafe.Add(gr.object, groupSemaphore), 4, sim.AtomicWrite)
	s, begun := gr.shareOf(g), g.Point()
	if s.arrived && g.bubble == nil && !g.Recall(addsAtBarrier) {
		// At a barrier the order of the waits cannot matter, unless an Add runs beside one.
		if gr.adds.beside(g) {
			g.Learn(addsAtBarrier)
		}
		gr.passes.note(begun)
		for _, u := range gr.units[s.awaited:] {
			sim.AwaitEqual(g.Thread, &u.closed, 1, sim.Serial, why)
			g.SyncAlways(u.done)
			s.awaited++
		}
	} else {
		sim.Add(g.Thread, &gr.count, 0, sim.Serial)
		gr.waits.note(begun)
		if g.bubble != nil && g.bubble == gr.bubble {
			g.Waits(sim.Wait{State: why, Leaks: true, Durable: true})
		}
		gr.find(g, &s.awaited, func(u *unit) bool {
			u.await(g, why)
			return false
		})
	}
	s.closed, s.units = max(s.closed, s.awaited), nil
}
