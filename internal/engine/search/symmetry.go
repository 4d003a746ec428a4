package search

import (
	"errors"
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Twins do the same until they see something different. While two are tied like
// that, the younger takes each step after the elder, and may not come before it in
// coherence. That leaves one of the executions that differ only by swapping them.
// The idea is SPORE's (Kokologiannakis, Marmanis and Vafeiadis, PLDI 2024).
//
// SPORE needs writes that do not race. Here the younger may read an older write
// than the elder if the elder's read is a cause of that write, since the swapped
// execution could not be built. So some may be seen twice, but none is lost.

// ErrAsymmetric says that twins did different things, though they had seen the same.
// The search must start again without Config.Symmetry.
var ErrAsymmetric = errors.New("threads that began alike did not behave alike: turn symmetry off, or use one worker and no shards")

// tiedTo returns t's elder twin if they have done the same so far, or else NoThread.
func (s *exhaustive) tiedTo(t graph.Thread) graph.Thread {
	g := s.g
	events := g.Events(t)
	if len(events) == 0 {
		return graph.NoThread
	}
	e := g.Event(events[len(events)-1])
	if e.Exclusive {
		e = g.Event(events[len(events)-2])
	}
	if e.Index == 0 && e.Kind == graph.Sync {
		if spawn := g.Event(e.From); spawn.Kind == graph.Spawn && spawn.Twin {
			if before := g.SkipSerial(spawn.Thread, spawn.Index-1, -1); before != nil && before.Kind == graph.Spawn {
				return graph.Thread(before.Value)
			}
		}
	}
	if e.After == 0 {
		return graph.NoThread
	}
	if elder := s.counterpart(&e.Op); s.alike(elder, e) {
		return elder.Thread
	}
	return graph.NoThread
}

// counterpart returns the first event of the elder twin's step that op follows.
func (s *exhaustive) counterpart(op *graph.Op) *graph.Event {
	e := s.g.Event(op.After)
	if e.Exclusive {
		return s.g.Event(s.g.Events(e.Thread)[e.Index-1])
	}
	return e
}

// alike reports whether twins that took these steps are still tied.
// Tied twins have published nothing, so different locations are their own.
func (s *exhaustive) alike(a, b *graph.Event) bool {
	switch a.Kind {
	case graph.Read:
		if a.Loc != b.Loc {
			return s.readsOwn(a) && s.readsOwn(b)
		}
		return a.From == b.From && !a.Updates(a.Value)
	case graph.Write:
		return a.Loc != b.Loc
	case graph.Choose:
		return a.Value == b.Value
	case graph.Sync:
		return a.From == b.From
	}
	return a.Kind == graph.Fence || a.Kind == graph.Signal
}

func (s *exhaustive) readsOwn(read *graph.Event) bool {
	writer := s.g.Event(read.From).Thread
	return writer == read.Thread || writer == graph.NoThread
}

// auditGaps notices a thread that could tell twins apart by what their parent did between their starts.
func (s *exhaustive) auditGaps() error {
	g := s.g
	for _, t := range g.Schedule() {
		if len(g.Events(t)) == 0 || g.Event(g.Events(t)[0]).Kind != graph.Sync {
			continue
		}
		second := g.Event(g.Events(t)[0]).From
		spawn := g.Event(second)
		if !spawn.Twin {
			continue
		}
		events, elder := g.Events(spawn.Thread), g.SkipSerial(spawn.Thread, spawn.Index-1, -1)
		meddles := func(id graph.ID) bool { return !g.Causes(id, events[elder.Index]) && !g.Causes(second, id) }
		for _, id := range events[elder.Index+1 : spawn.Index] {
			for _, user := range g.Users(g.Event(id).Loc) {
				if user.Thread != spawn.Thread && slices.ContainsFunc(user.Events, meddles) {
					return ErrAsymmetric
				}
			}
		}
	}
	return nil
}

// awaitsTwin reports whether t must let its elder twin take the next step first.
func (s *exhaustive) awaitsTwin(t graph.Thread) bool {
	elder := s.tiedTo(t)
	return elder != graph.NoThread && len(s.g.Events(elder)) <= len(s.g.Events(t))
}

// mayBeFollowed reports whether a younger twin could still be tied at the event e.
func (s *exhaustive) mayBeFollowed(e *graph.Event) bool {
	g, events := s.g, s.g.Events(e.Thread)
	first := g.Event(events[0])
	if !s.Symmetry || first.Kind != graph.Sync {
		return false
	}
	spawn := g.Event(first.From)
	if next := g.SkipSerial(spawn.Thread, spawn.Index+1, 1); next != nil && !next.Twin || spawn.Next != graph.Read {
		return false
	}
	return !slices.ContainsFunc(events[:e.Index], func(id graph.ID) bool {
		w := g.Event(id)
		return w.Kind == graph.Write && s.shared(w.Loc, w.Thread)
	})
}

// shared reports whether a thread other than t has used l.
func (s *exhaustive) shared(l graph.Loc, t graph.Thread) bool {
	return slices.ContainsFunc(s.g.Users(l), func(user graph.Accesses) bool { return user.Thread != t && len(user.Events) > 0 })
}

// mirror makes op, t's next step, follow that of the twin to which t is tied.
func (s *exhaustive) mirror(t graph.Thread, op *graph.Op) error {
	elder := s.tiedTo(t)
	// A Serial choice binds all that it causes, so the younger must not come to know the elder's.
	if elder == graph.NoThread || op.Kind == graph.Choose && op.FailOrder == graph.Serial {
		return nil
	}
	g := s.g
	step := g.Events(elder)[len(g.Events(t)):]
	e := g.Event(step[0])
	if op.After = step[0]; len(step) > 1 && g.Event(step[1]).Exclusive {
		op.After = step[1]
	}
	s.stats.Symmetric = true
	if e.Kind != op.Kind || op.Kind == graph.Choose && e.FailOrder != op.FailOrder || e.Apply != op.Apply || e.If != op.If || op.Kind == graph.Choose && e.Operand != op.Operand {
		return ErrAsymmetric
	}
	if op.IsAccess() && e.Loc != op.Loc && s.shared(op.Loc, t) {
		return ErrAsymmetric
	}
	return nil
}

// overtakesTwin reports whether the read op may not see source, since the swapped
// execution stands for that one.
func (s *exhaustive) overtakesTwin(op *graph.Op, source graph.ID) bool {
	if op.After == 0 {
		return false
	}
	g, elder := s.g, s.counterpart(op)
	return elder.Loc == op.Loc && g.Position(source) < g.Position(elder.From) && g.Caused(source, elder.Thread) <= int(elder.Index)
}

// twinFloor returns the oldest position that the write op may follow.
func (s *exhaustive) twinFloor(op *graph.Op) int {
	if op.After == 0 || s.g.Event(op.After).Loc != op.Loc {
		return 0
	}
	return s.g.Position(op.After)
}

// choicesAfterTwin is choices for a step that is no access. The elder chooses the higher value.
func (s *exhaustive) choicesAfterTwin(t graph.Thread, op *graph.Op) int {
	n := s.choices(t, op)
	if op.After != 0 && op.Kind == graph.Choose && !s.counterpart(op).Forced {
		return min(n, int(s.counterpart(op).Value)+1)
	}
	return n
}
