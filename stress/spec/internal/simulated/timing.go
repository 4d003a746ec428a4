package simulated

import (
	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/stress/spec/internal/history"
)

// machine works out what every run of a graph on an sc or tso machine has in
// common. The order in which the search happened to add the events says nothing.
//
// A write has two moments: its thread issues it, and later it leaves the store
// buffer for memory. The runs of a graph are exactly the orders of these moments
// in which
//   - a thread issues its events in program order, and its buffer empties in order;
//   - a fence or an update waits for the buffer, as does every event under sc;
//   - a read of another thread's write comes after that write reaches memory;
//   - a write reaches memory after the one it replaces, and after that one's reads.
//
// The machine carries along those edges the set of calls that must have begun.
type machine struct {
	g        *graph.Graph
	buffered bool
	trial    trial

	visible []history.Set // by event: begun when other threads can first see it
	read    []history.Set // by write: begun by the time of its last read
	changed bool

	// For the thread being followed.
	issued, flushed history.Set
	next            int
}

// timings fills in when each call returns, and when its writes reach memory.
// Thread main only sets up and drains, so program order says all about it.
func (m *machine) timings(main graph.Thread, calls []interval, program history.Relation, returns, flushes history.Relation) {
	m.visible, m.read = zeroed(m.visible, m.g.IDs()), zeroed(m.read, m.g.IDs())
	for c := range calls {
		returns[c] = program[c] | history.Of(c)
		flushes[c] = returns[c]
	}
	for m.changed = true; m.changed; {
		m.changed = false
		for t := range graph.Thread(m.g.Threads()) {
			if t == main {
				continue
			}
			m.issued, m.flushed, m.next = 0, 0, 0
			for c, call := range calls {
				if call.begin.Thread != t {
					continue
				}
				m.follow(t, call.begin.Index)
				m.issued |= history.Of(c)
				m.follow(t, call.end.Index)
				returns[c] |= m.issued
				flushes[c] |= m.issued | m.flushed
			}
			m.follow(t, len(m.g.Events(t)))
		}
	}
}

// follow goes through t's events up to index end.
func (m *machine) follow(t graph.Thread, end int) {
	for _, id := range m.g.Events(t)[m.next:end] {
		e := m.g.Event(id)
		if e.Kind == graph.Write {
			replaced := m.g.Writes(e.Loc)[m.g.Position(id)-1]
			m.flushed |= m.issued | m.visible[replaced] | m.read[replaced]
			m.grow(&m.visible[id], m.flushed)
		}
		if !m.buffered || model.Drains(e) {
			m.issued |= m.flushed
		}
		if e.From != graph.None && m.g.Event(e.From).Thread != t {
			m.issued |= m.visible[e.From]
		}
		switch e.Kind {
		case graph.Write:
		case graph.Read:
			m.grow(&m.read[e.From], m.issued)
			fallthrough
		default:
			// A Join may name any event as its thread's last, which drains the buffer.
			m.grow(&m.visible[id], m.issued|m.flushed)
		}
	}
	m.next = end
}

func (m *machine) grow(set *history.Set, more history.Set) {
	m.changed = m.changed || more&^*set != 0
	*set |= more
}

// zeroed returns n zeros, in s's memory if they fit.
func zeroed[S ~[]E, E any](s S, n int) S {
	if cap(s) < n {
		return make(S, n)
	}
	clear(s[:n])
	return s[:n]
}
