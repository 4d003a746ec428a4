package simulated

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
)

// admits reports whether the machine has any run of its graph, which may come
// from a weaker model. No moment ever disables another, so it takes them as they
// become possible, and sees whether it gets to the end.
func (m *machine) admits() bool {
	g, r := m.g, &m.trial
	r.issued, r.flushed, r.unread = zeroed(r.issued, g.Threads()), zeroed(r.flushed, g.Threads()), zeroed(r.unread, g.IDs())
	left := 0
	for t := range graph.Thread(g.Threads()) {
		for _, id := range g.Events(t) {
			if e := g.Event(id); e.Kind == graph.Read {
				r.unread[e.From]++
			}
			left++
		}
	}
	for moved := true; moved; {
		moved = false
		for t := range graph.Thread(g.Threads()) {
			for events := g.Events(t); ; moved = true {
				if r.flushed[t] < r.issued[t] && m.canFlush(events[r.flushed[t]]) {
					r.flushed[t]++
					left--
				} else if !m.issue(t, events) {
					break
				}
			}
		}
	}
	return left == 0
}

// trial is how far a run has got. Every event passes through its thread's buffer,
// though only a write can be held up there.
type trial struct {
	issued, flushed []int // by thread: how many events
	unread          []int // by write: how many of its reads are still to be issued
}

func (m *machine) canFlush(id graph.ID) bool {
	e := m.g.Event(id)
	if e.Kind != graph.Write {
		return true
	}
	replaced := m.g.Writes(e.Loc)[m.g.Position(id)-1]
	return m.inMemory(replaced) && m.trial.unread[replaced] == 0
}

func (m *machine) inMemory(id graph.ID) bool {
	e := m.g.Event(id)
	return e.Thread == graph.NoThread || int(e.Index) < m.trial.flushed[e.Thread]
}

// issue issues t's next event, if there is one and it is possible.
func (m *machine) issue(t graph.Thread, events []graph.ID) bool {
	r := &m.trial
	next := r.issued[t]
	if next == len(events) {
		return false
	}
	drains := func(id graph.ID) bool { return !m.buffered || model.Drains(m.g.Event(id)) }
	if r.flushed[t] < next && slices.ContainsFunc(events[r.flushed[t]:next+1], drains) {
		return false
	}
	e := m.g.Event(events[next])
	if e.From != graph.None && m.g.Event(e.From).Thread != t && !m.inMemory(e.From) {
		return false
	}
	if e.Kind == graph.Read {
		r.unread[e.From]--
	}
	r.issued[t]++
	return true
}
