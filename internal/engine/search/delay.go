package search

import "github.com/viewfront/viewfront/internal/engine/graph"

// A delay says that a thread's next read was found to block it, and was taken back.
// That costs one run of the program. Left in the graph, the read would be revisited
// by each later write, and each time the graph that missed it would run on in vain.
type delay struct {
	thread      graph.Thread
	last, found uint64 // the serials of its latest event, and of the write that it read
}

// tooEarly reports whether t blocks on nothing but its read of the newest write, while
// another thread has better to do.
func (s *exhaustive) tooEarly(t graph.Thread, read graph.ID) (bool, error) {
	g := s.g
	e := g.Event(read)
	if e.Wait || e.Index == 0 || e.Updates(e.Value) {
		return false, nil
	}
	if _, err := s.next(t); err != nil || e.Next != graph.Block || e.Awaited != e.Index {
		return false, err
	}
	if d := s.delayAfter(t, g.Events(t)[e.Index-1]); d != nil && d.found == s.serial(e.From) {
		return false, nil
	}
	for _, u := range g.Schedule() {
		ready, err := s.next(u)
		if err != nil {
			return false, err
		}
		if ready && (!s.premature(u, &s.op) || s.hasNews(u, &s.op)) && !(s.Symmetry && (s.awaitsTwin(u) || s.tiedTo(u) == t)) {
			return true, nil
		}
	}
	return false, nil
}

// putOff goes on with t's read left for last.
func (s *exhaustive) putOff(t graph.Thread, found graph.ID, cursor int, sp span) error {
	s.delays = append(s.delays, delay{t, s.g.Event(s.g.Last(t)).Serial, s.serial(found)})
	err := s.visit(cursor, sp)
	s.delays = s.delays[:len(s.delays)-1]
	return err
}

func (s *exhaustive) delayOf(t graph.Thread) *delay { return s.delayAfter(t, s.g.Last(t)) }

func (s *exhaustive) delayAfter(t graph.Thread, last graph.ID) *delay {
	for i := len(s.delays) - 1; i >= 0 && last != graph.None; i-- {
		if d := &s.delays[i]; d.thread == t && d.last == s.g.Event(last).Serial {
			return d
		}
	}
	return nil
}

// hasNews reports whether op, t's next step, was put off, and would now read another write.
func (s *exhaustive) hasNews(t graph.Thread, op *graph.Op) bool {
	d := s.delayOf(t)
	if d == nil || op.Loc == graph.NoLoc {
		return false
	}
	writes := s.g.Writes(op.Loc)
	return s.serial(writes[len(writes)-1]) != d.found
}

// serial names a write. An initial one is made afresh when its only reader is taken back.
func (s *exhaustive) serial(write graph.ID) uint64 {
	if w := s.g.Event(write); w.Thread != graph.NoThread {
		return w.Serial
	}
	return 0
}
