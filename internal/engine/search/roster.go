package search

import "github.com/viewfront/viewfront/internal/engine/graph"

// mostOffered bounds the threads among which a strategy picks. In a crowd they are
// offered in turns, so that a step costs the same however many there are.
const mostOffered = 48

// A roster keeps the threads that a sample must look at before each step, so that
// those that have ended, or wait for a write, cost nothing.
type roster struct {
	*machine
	live     []graph.Thread
	turn     int                          // where in live a crowd's next offer starts
	watchers map[graph.Loc][]graph.Thread // some may have been woken since
	asleep   []bool                       // by thread
	ready    []graph.Thread
}

func newRoster(m *machine) roster {
	r := roster{machine: m, watchers: map[graph.Loc][]graph.Thread{}}
	r.enlistAll()
	return r
}

func (r *roster) enlistAll() {
	clear(r.watchers)
	r.live, r.asleep = r.live[:0], r.asleep[:0]
	for _, t := range r.g.Schedule() {
		if kind, _ := r.state(t); r.g.Active(t) && kind != graph.Done {
			r.live = append(r.live, t)
		}
	}
}

// note takes account of a step that t has just taken.
func (r *roster) note(t graph.Thread) {
	switch e := r.g.Event(r.g.Last(t)); {
	case e.Kind == graph.Spawn:
		r.live = append(r.live, graph.Thread(e.Value))
	case e.Kind == graph.Write && len(r.watchers) > 0:
		for _, u := range r.watchers[e.Loc] {
			if r.asleep[u] {
				r.asleep[u], r.live = false, append(r.live, u)
			}
		}
		delete(r.watchers, e.Loc)
	}
}

// findReady lists threads that may step. It is empty only if none can.
func (r *roster) findReady() {
	r.ready = r.ready[:0]
	resting, crowded := graph.NoThread, len(r.live) > mostOffered
	if !crowded {
		r.turn = 0
	}
	for left := len(r.live); left > 0 && len(r.ready) < mostOffered; left-- {
		if r.turn >= len(r.live) {
			r.turn = 0
		}
		t := r.live[r.turn]
		kind, since := r.state(t)
		if kind == graph.Done || kind == graph.Block && r.putToSleep(t, since) {
			r.strikeOff(crowded)
			continue
		}
		switch r.turn++; {
		case kind != graph.Block && !r.mayStep(t):
		case kind != graph.Block || !r.rests(t):
			r.ready = append(r.ready, t)
		case resting == graph.NoThread || r.g.Last(t) < r.g.Last(resting):
			resting = t
		}
	}
	switch {
	case len(r.ready) > 0:
	case resting != graph.NoThread:
		r.ready = append(r.ready, resting)
	default:
		// A sleeper that has missed writes must see the newest before it counts as stuck.
		r.enlistAll()
		for _, t := range r.live {
			if r.mayStep(t) {
				if kind, _ := r.state(t); kind == graph.Block {
					r.wake(t)
				}
				r.ready = append(r.ready, t)
			}
		}
	}
}

// strikeOff removes the thread whose turn it is. Only a few are kept in order.
func (r *roster) strikeOff(crowded bool) {
	last := len(r.live) - 1
	if crowded {
		r.live[r.turn] = r.live[last]
	} else {
		copy(r.live[r.turn:], r.live[r.turn+1:])
	}
	r.live = r.live[:last]
}

// putToSleep sets blocked thread t aside until a write to what its round read,
// unless it could go on now.
func (r *roster) putToSleep(t graph.Thread, since int32) bool {
	if !r.awaitsInVain(t) && r.missedWrite(t) {
		return false
	}
	for int(t) >= len(r.asleep) {
		r.asleep = append(r.asleep, false)
	}
	r.asleep[t] = true
	for _, id := range r.g.Events(t)[since:] {
		if e := r.g.Event(id); e.Kind == graph.Read {
			r.watchers[e.Loc] = append(r.watchers[e.Loc], t)
		}
	}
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
	return m.g.Active(t)
}
