package search

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// A blocked round may have changed memory and changed it back. That is as good as
// no round at all, unless another thread came in between: then no execution
// without the round stands for this one, and the thread must go on.

// wakeEntangled wakes the first thread whose blocked round was interfered with.
func (m *machine) wakeEntangled() bool { return m.wakeIntruded(m.restless) }

// wakeEarly is wakeEntangled while other threads can still step, for a search that
// has no revisits to show them what the woken thread goes on to do. It overlooks
// threads that have been woken themselves, or two could wake each other for ever.
func (m *machine) wakeEarly() bool {
	return m.wakeIntruded(func(id graph.ID) bool {
		e := m.g.Event(id)
		return m.restless(id) || slices.ContainsFunc(m.g.Events(e.Thread)[:e.Index], func(earlier graph.ID) bool { return m.g.Event(earlier).Kind == graph.Wake })
	})
}

func (m *machine) wakeIntruded(overlook func(graph.ID) bool) bool {
	if m.dynamic == nil {
		return false
	}
	for _, t := range m.g.Schedule() {
		kind, since := m.state(t)
		if kind != graph.Block {
			continue
		}
		if id := m.intruder(m.g.Events(t), int(since), overlook); id != graph.None {
			cause := m.g.Event(id)
			// A revisit must not keep a load and drop its confirmation, if that was cut short.
			if rest := m.g.Events(cause.Thread)[cause.Index+1:]; len(rest) > 0 {
				if e := m.g.Event(rest[0]); e.Sealed && !e.Echo && (e.Updates(e.Value) || e.Next == graph.Block) {
					cause = e
				}
			}
			m.g.AddLocal(t, &graph.Op{Kind: graph.Wake, Value: uint64(cause.Thread), Operand: uint64(cause.Index) + 1})
			return true
		}
	}
	return false
}

// intruder returns an access of another thread that fell inside the round events[since:].
func (m *machine) intruder(events []graph.ID, since int, overlook func(graph.ID) bool) graph.ID {
	g := m.g
	for i := since; i < len(events); i++ {
		first := g.Event(events[i])
		if first.Kind != graph.Write || lastWrite(g, events[since:i], first.Loc) != graph.None {
			continue
		}
		opened, closed := g.Rank(events[i]), g.Rank(lastWrite(g, events[i:], first.Loc))
		// A store restores only what the thread itself last wrote, so it is
		// sensitive to every write since then.
		own := graph.None
		if !first.Exclusive {
			own = lastWrite(g, events[:since], first.Loc)
		}
		found := graph.None
		for _, user := range g.Users(first.Loc) {
			for j := len(user.Events) - 1; j >= 0 && user.Thread != first.Thread; j-- {
				id := user.Events[j]
				rank, overwrites := g.Rank(id), own != graph.None && g.Rank(id) > g.Rank(own)
				if rank < opened && !overwrites {
					break
				}
				inside := opened < rank && rank < closed || overwrites && g.Event(id).Kind == graph.Write
				// The order of users differs between workers, and stamps do not.
				if inside && !g.Event(id).Echo && !overlook(id) && (found == graph.None || g.Event(id).Stamp < g.Event(found).Stamp) {
					found = id
				}
			}
		}
		if found != graph.None {
			return found
		}
	}
	return graph.None
}

func writes(g *graph.Graph, events []graph.ID) bool {
	return slices.ContainsFunc(events, func(id graph.ID) bool { return g.Event(id).Kind == graph.Write })
}

func lastWrite(g *graph.Graph, events []graph.ID, l graph.Loc) graph.ID {
	for i := len(events) - 1; i >= 0; i-- {
		if e := g.Event(events[i]); e.Kind == graph.Write && e.Loc == l {
			return events[i]
		}
	}
	return graph.None
}

// restless reports whether an event is part of a round that wrote and then blocked,
// now or earlier. Two of those would wake each other for ever. A round that only
// reads does count: it may need to see a second round before it gets anywhere.
func (m *machine) restless(id graph.ID) bool {
	e := m.g.Event(id)
	events := m.g.Events(e.Thread)
	for _, later := range events[e.Index:] {
		if end := m.g.Event(later); end.Next == graph.Block && end.Awaited <= e.Index {
			return writes(m.g, events[end.Awaited:end.Index+1])
		}
	}
	return false
}
