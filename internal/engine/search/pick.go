package search

import (
	"cmp"
	"errors"
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Any order of threads finds the same executions. This file picks one in which
// few threads come to wait, since each that does doubles the graphs to abandon.

var errHopeless = errors.New("no execution extends this graph")

// pick returns the thread to step, with its step in s.op, or NoThread if none can.
// It also moves the cursor past the threads that never will.
func (s *exhaustive) pick(cursor int) (graph.Thread, int, error) {
	schedule, postponed, promising, held := s.g.Schedule(), graph.NoThread, false, false
	for i := cursor - len(s.underway); i < len(schedule); i++ {
		var t graph.Thread
		if i < cursor {
			t = s.underway[i-cursor+len(s.underway)]
		} else {
			t = schedule[i]
		}
		ready, err := s.next(t)
		switch {
		case err != nil:
			return t, cursor, err
		case !ready:
		case s.Symmetry && s.awaitsTwin(t):
			held = true
		case s.dynamic == nil || !s.premature(t, &s.op):
			return t, cursor, nil
		case postponed == graph.NoThread, !promising && s.hasNews(t, &s.op):
			postponed, promising = t, s.hasNews(t, &s.op)
		}
		kind, since := s.state(t)
		if kind == graph.Block && s.hopeless(t, since) {
			return t, cursor, errHopeless
		}
		if i == cursor && (kind == graph.Block || kind == graph.Done || !s.g.Active(t)) {
			cursor++
		}
	}
	if postponed != graph.NoThread {
		_, err := s.next(postponed)
		return postponed, cursor, err
	}
	if held {
		return graph.NoThread, cursor, ErrAsymmetric
	}
	return graph.NoThread, cursor, nil
}

// regroup goes on from a revisit. The threads that it left halfway go first, in the
// order in which they got there, which is how they stand in a queue for a lock.
func (s *exhaustive) regroup(sp span) error {
	if s.dynamic == nil {
		return s.resume(afterRevisit, sp)
	}
	g, before := s.g, s.underway
	s.underway = before[len(before):]
	for _, t := range g.Schedule() {
		if kind, _ := s.state(t); len(g.Events(t)) > 1 && kind != graph.Done {
			s.underway = append(s.underway, t)
		}
	}
	slices.SortFunc(s.underway, func(a, b graph.Thread) int { return cmp.Compare(g.Last(a), g.Last(b)) })
	err := s.resume(afterRevisit, sp)
	s.underway = before
	return err
}

// premature reports whether op is better left until no other thread can step: it
// yields, or it would most likely block.
func (s *exhaustive) premature(t graph.Thread, op *graph.Op) bool {
	if s.delayOf(t) != nil {
		return true
	}
	if op.Kind != graph.Read || op.If == graph.Always || op.Loc == graph.NoLoc {
		return op.Yield
	}
	if op.Succeeds(s.newest(op.Loc)) {
		return op.Yield && !op.Wait
	}
	return op.Yield || op.Wait || s.futile(t) || s.g.Deferred(t)
}

// blocks reports whether t is known to block if its next step, op, reads source.
func (s *exhaustive) blocks(t graph.Thread, op *graph.Op, source graph.ID) bool {
	return !op.Succeeds(s.g.Event(source).Value) && (op.Wait || s.futile(t))
}

// futile reports whether t has been seen to block when its next comparison fails.
// The note holds in one unit only: workers that claim different units must still
// agree on the tree above them.
func (s *exhaustive) futile(t graph.Thread) bool {
	last := s.g.Last(t)
	return last != graph.None && s.inUnit && s.g.Event(last).Futile == int32(s.units)+1
}

// hopeless reports whether blocked thread t has just chosen a stale write. Such a
// read is not maximal, so no revisit will ever change or drop it. The other threads
// must still go on if what t did after it could race with them.
func (s *exhaustive) hopeless(t graph.Thread, since int32) bool {
	g := s.g
	e := g.Event(g.Last(t))
	if e.Index < since || e.Exposed {
		return false
	}
	// From a relaxed comparison that fails, a thread learns nothing else.
	if e.Kind == graph.Read && e.Index > 0 && e.Order == graph.Relaxed && !e.Reveals && !e.Succeeds(e.Value) && s.inUnit {
		if before, barriers := g.Events(t)[e.Index-1], g.Barriers(); len(barriers) == 0 || before >= barriers[len(barriers)-1] {
			g.Event(before).Futile = int32(s.units) + 1
		}
	}
	return e.Stale
}
