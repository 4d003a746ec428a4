package search

import "github.com/viewfront/viewfront/internal/engine/graph"

// A roster keeps the threads that a sample must look at before each step, so that
// those that have ended, or wait for a lock or a channel, cost nothing.
type roster struct {
	*machine
	live   []graph.Thread
	asleep map[graph.Loc][]graph.Thread // until a write there
	ready  []graph.Thread
}

func newRoster(m *machine) roster {
	r := roster{machine: m, asleep: map[graph.Loc][]graph.Thread{}}
	r.enlistAll()
	return r
}

func (r *roster) enlistAll() {
	clear(r.asleep)
	r.live = r.live[:0]
	for _, t := range r.g.Schedule() {
		if r.g.Active(t) {
			r.live = append(r.live, t)
		}
	}
}

// note takes account of a step that t has just taken.
func (r *roster) note(t graph.Thread) {
	switch e := r.g.Event(r.g.Last(t)); {
	case e.Kind == graph.Spawn:
		r.live = append(r.live, graph.Thread(e.Value))
	case e.Kind == graph.Write && len(r.asleep) > 0:
		r.live = append(r.live, r.asleep[e.Loc]...)
		delete(r.asleep, e.Loc)
	}
}

// findReady lists the threads that may step. It is empty only if none can.
func (r *roster) findReady() {
	r.ready = r.ready[:0]
	resting, kept := graph.NoThread, r.live[:0]
	for _, t := range r.live {
		kind, _ := r.state(t)
		if kind == graph.Done || kind == graph.Block && r.putToSleep(t) {
			continue
		}
		switch kept = append(kept, t); {
		case !r.mayStep(t):
		case kind != graph.Block || !r.rests(t):
			r.ready = append(r.ready, t)
		case resting == graph.NoThread || r.g.Last(t) < r.g.Last(resting):
			resting = t
		}
	}
	switch r.live = kept; {
	case len(r.ready) > 0:
	case resting != graph.NoThread:
		r.ready = append(r.ready, resting)
	default:
		// A sleeper that has missed writes must see the newest before it counts as stuck.
		r.enlistAll()
		for _, t := range r.live {
			if r.mayStep(t) {
				r.wake(t)
				r.ready = append(r.ready, t)
			}
		}
	}
}

// putToSleep sets blocked thread t aside if it awaits a value that is not there.
func (r *roster) putToSleep(t graph.Thread) bool {
	e := r.g.Event(r.g.Last(t))
	if !e.Wait || e.Succeeds(e.Value) || e.Succeeds(r.newest(e.Loc)) {
		return false
	}
	r.asleep[e.Loc] = append(r.asleep[e.Loc], t)
	return true
}

// rests reports whether t has lately blocked after several rounds in a row.
// Where rounds write, two threads could keep waking each other for ever.
func (r *roster) rests(t graph.Thread) bool {
	const rounds = 5
	events := r.g.Events(t)
	for range rounds {
		if len(events) == 0 {
			return false
		}
		last := r.g.Event(events[len(events)-1])
		if last.Next != graph.Block {
			return false
		}
		events = events[:max(last.Awaited-1, 0)] // less the Wake before it
	}
	return int(r.g.Last(t)) >= r.g.IDs()-staleWindow
}

func (m *machine) mayStep(t graph.Thread) bool {
	switch kind, awaited := m.state(t); kind {
	case graph.Done:
		return false
	case graph.Block:
		return m.missedWrite(t)
	case graph.Join:
		return m.ended(graph.Thread(awaited))
	}
	return m.g.Active(t) && !m.parked(t)
}
