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
	if t, err := s.pressOn(); t != graph.NoThread {
		return t, cursor, err
	}
	schedule, postponed, best, held := s.g.Schedule(), graph.NoThread, prospect(0), false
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
		default:
			if p := s.prospectOf(t, &s.op); p > best {
				postponed, best = t, p
			}
		}
		kind, _ := s.state(t)
		if kind == graph.Block && s.hopeless(s.g.Event(s.g.Last(t))) {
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

// pressOn looks first at a thread that has just read other than the newest write of its time. If it
// is hopeless the others need not be run, and a confirmation should come straight after its load.
func (s *exhaustive) pressOn() (graph.Thread, error) {
	g := s.g
	if s.dynamic == nil || g.Size() == 0 {
		return graph.NoThread, nil
	}
	e := g.Event(graph.ID(g.IDs() - 1))
	if e.Kind != graph.Read || !e.Stale && g.Event(e.From).Stamp < e.Stamp && !e.Sealed {
		return graph.NoThread, nil
	}
	t := e.Thread
	switch ready, err := s.next(t); {
	case err != nil:
		return t, err
	case e.Next == graph.Block && s.hopeless(e):
		return t, errHopeless
	case ready && s.confirms(t, &s.op) && !(s.Symmetry && s.awaitsTwin(t)):
		return t, nil
	}
	return graph.NoThread, nil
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
	if op.Kind != graph.Read || op.If == graph.Always {
		return op.Yield
	}
	if op.Succeeds(s.wouldRead(t, op)) {
		return op.Yield && !op.Wait
	}
	return op.Yield || op.Wait || s.g.Deferred(t)
}

// A prospect ranks the premature steps.
type prospect int

const (
	sureToBlock prospect = iota + 1
	mayGoOn
	promising
)

func (s *exhaustive) prospectOf(t graph.Thread, op *graph.Op) prospect {
	switch {
	case s.hasNews(t, op):
		return promising
	case op.Wait && !op.Succeeds(s.wouldRead(t, op)):
		return sureToBlock
	}
	return mayGoOn
}

// wouldRead returns the newest value that t's next step can read.
func (s *exhaustive) wouldRead(t graph.Thread, op *graph.Op) uint64 {
	if op.Loc == graph.NoLoc {
		return s.dynamic.InitialValue(t)
	}
	return s.newest(op.Loc)
}

// blocks reports whether op is sure to block its thread if it reads source.
func (s *exhaustive) blocks(op *graph.Op, source graph.ID) bool {
	return op.Wait && !op.Succeeds(s.g.Event(source).Value)
}
