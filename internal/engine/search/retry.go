package search

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// A retry loop loads a value, and confirms it by a compare-and-swap (Kokologiannakis, Marmanis
// and Vafeiadis, CAV 2023). They assume that no later write brings the value back. Here one
// may: it is an echo. Where the two steps are adjacent, succeeding on an echo is the same as
// having loaded the echo, so the thread stops. The others go on, and may yet race with the
// plain accesses that it made between the two.

// confirms reports whether op, t's next step, can count as confirming the event before it.
func (s *exhaustive) confirms(t graph.Thread, op *graph.Op) bool {
	if !op.Retry || !s.Retries || op.If != graph.IfEqual || op.Apply == graph.NoWrite || op.Wait {
		return false
	}
	load := s.g.Event(s.g.Last(t))
	// The load must gain nothing by reading an echo that the comparison does not.
	stronger := load.Order.Total() && load.Order != op.Order || load.Order.Acquires() && !op.Order.Acquires()
	return load.Kind == graph.Read && load.Loc == op.Loc && load.Apply == graph.NoWrite && !load.Wait && load.Value == op.Expected && !stronger
}

// lost reports whether e is a comparison that has blocked its thread, and that no revisit can help.
func (s *exhaustive) lost(e *graph.Event) bool {
	if !e.Sealed || e.Next != graph.Block || e.Awaited >= e.Index || e.Echo || e.Exposed || e.Reveals || !e.Repeats {
		return false
	}
	// Only the write that was loaded would do. The load stays if it is stale, or if a write has
	// revisited the comparison, since any further revisit would have that write in its past.
	events := s.g.Events(e.Thread)
	load := s.g.Event(events[e.Index-1])
	return (load.Stale || s.g.Event(e.From).Stamp > e.Stamp) && !writes(s.g, events[e.Awaited:]) && !s.mayBeFollowed(load)
}

// hopeless reports whether the thread that blocked after e can never go on, and any race
// with what it did last will be found elsewhere.
func (s *exhaustive) hopeless(e *graph.Event) bool {
	switch {
	case e.Index < e.Awaited || e.Exposed:
		return false
	case e.Stale: // it is not maximal, so no revisit will change or drop it
		return true
	case !s.lost(e):
		return false
	}
	// A race takes two, so one lost round at a time is enough.
	return !e.Touched || slices.ContainsFunc(s.g.Schedule(), func(u graph.Thread) bool {
		last := s.g.Last(u)
		return u != e.Thread && last != graph.None && s.lost(s.g.Event(last))
	})
}
