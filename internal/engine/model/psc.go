package model

import "github.com/viewfront/viewfront/internal/engine/graph"

// psc checks RC11's partial order on sequentially consistent events:
//
//	scb = po | po≠loc;hb;po≠loc | hb∩loc | mo | rb
//	psc = ([SC] | [Fsc];hb?) ; scb ; ([SC] | hb?;[Fsc])  |  [Fsc];(hb | hb;eco;hb);[Fsc]
type psc struct {
	g     *graph.Graph
	nodes []node
}

type node struct {
	id graph.ID
	// The nearest events of the thread that are not on this one's location.
	before, after graph.ID
	state         visit
}

type visit uint8

const (
	unvisited visit = iota
	visiting
	visited
)

// acyclic looks for a cycle among each thread t's events from index from[t] on.
func (p *psc) acyclic(from []int32) bool {
	p.nodes = p.nodes[:0]
	for t, first := range from {
		events := p.g.Events(graph.Thread(t))
		for i := int(first); i < len(events); i++ {
			if p.g.Event(events[i]).Order.Total() {
				p.nodes = append(p.nodes, node{id: events[i], before: p.elsewhere(events, i, -1), after: p.elsewhere(events, i, 1)})
			}
		}
	}
	for i := range p.nodes {
		if p.nodes[i].state == unvisited && p.findsCycle(&p.nodes[i]) {
			return false
		}
	}
	return true
}

func (p *psc) elsewhere(events []graph.ID, i, step int) graph.ID {
	l := p.g.Event(events[i]).Loc
	for i += step; i >= 0 && i < len(events); i += step {
		if l == graph.NoLoc || p.g.Event(events[i]).Loc != l {
			return events[i]
		}
	}
	return graph.None
}

func (p *psc) findsCycle(a *node) bool {
	a.state = visiting
	for i := range p.nodes {
		b := &p.nodes[i]
		if b != a && b.state != visited && p.edge(a, b) && (b.state == visiting || p.findsCycle(b)) {
			return true
		}
	}
	a.state = visited
	return false
}

func (p *psc) edge(a, b *node) bool {
	g := p.g
	ea, eb := g.Event(a.id), g.Event(b.id)
	switch {
	case ea.Thread == eb.Thread:
		// Coherence rules out every edge against program order.
		return ea.Index < eb.Index
	case ea.IsAccess() && eb.IsAccess():
		return ea.Loc == eb.Loc && p.sameLocation(a.id, b.id) ||
			a.after != graph.None && b.before != graph.None && g.HappensBefore(a.after, b.before)
	case eb.IsAccess():
		return eb.Index > 0 && g.HappensBefore(a.id, g.Events(eb.Thread)[eb.Index-1]) ||
			p.anyLate(eb.Loc,
				func(x graph.ID) bool { return g.HappensBefore(a.id, x) },
				func(x graph.ID) bool { return p.sameLocation(x, b.id) })
	case ea.IsAccess():
		return g.Seen(b.id, ea.Thread) > int(ea.Index)+1 ||
			p.anyLate(ea.Loc,
				func(y graph.ID) bool { return g.Rank(y) >= g.Rank(a.id) },
				func(y graph.ID) bool { return g.HappensBefore(y, b.id) && p.sameLocation(a.id, y) })
	}
	return g.HappensBefore(a.id, b.id) || p.betweenFences(a.id, b.id)
}

// sameLocation is scb between two accesses to one location. Serial accesses
// have no happens-before to order them, so all of coherence counts for them.
func (p *psc) sameLocation(a, b graph.ID) bool {
	g := p.g
	eb := g.Event(b)
	return g.HappensBefore(a, b) || (eb.Kind == graph.Write || eb.Order == graph.Serial) && g.Rank(a) < g.Rank(b)
}

// anyLate reports whether an access to l is both late and wanted. Whatever
// follows a late access in its thread is late too, so old history is skipped.
func (p *psc) anyLate(l graph.Loc, late, wanted func(graph.ID) bool) bool {
	for _, user := range p.g.Users(l) {
		for i := len(user.Events) - 1; i >= 0 && late(user.Events[i]); i-- {
			if wanted(user.Events[i]) {
				return true
			}
		}
	}
	return false
}

// betweenFences is hb;eco;hb.
func (p *psc) betweenFences(a, b graph.ID) bool {
	g := p.g
	for t := range graph.Thread(g.Threads()) {
		events := g.Events(t)
		for i := len(events) - 1; i >= 0 && g.HappensBefore(a, events[i]); i-- {
			x := events[i]
			if g.Event(x).IsAccess() && p.anyLate(g.Event(x).Loc,
				func(y graph.ID) bool { return g.Rank(y) > g.Rank(x) },
				func(y graph.ID) bool { return g.HappensBefore(y, b) }) {
				return true
			}
		}
	}
	return false
}
