package search

import (
	"context"
	"hash/maphash"
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
)

// mostRemembered bounds the states that a bounded search keeps, to some 200 MB.
// Past it the search forgets them: it misses nothing, but may count an execution again.
const mostRemembered = 1 << 21

// Bounded visits every execution that some schedule reaches with at most the given
// preemptions (Musuvathi and Qadeer, PLDI 2007). A preemption is a switch away from
// a thread that has not ended, blocked or yielded. Stale reads are free, except that
// one seq_cst access going before another counts as a preemption.
// It is not divided: the claimant of unit 0 does all of it.
func Bounded(ctx context.Context, p Program, c Config, preemptions int) (Stats, error) {
	s := &bounded{machine: newMachine(ctx, p, c), seen: map[place]visited{}, seeds: [...]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}}
	var err error
	if c.Claim == nil || c.Claim(0) {
		_, err = s.visit(graph.NoThread, max(preemptions, 0))
	}
	if err == nil {
		s.stats.Fraction = 1
	}
	return s.stats, err
}

type bounded struct {
	*machine
	seen  map[place]visited
	seeds [2]maphash.Seed
	key   []byte
}

// A place is a graph, by its hash, and the thread that is running.
type place struct {
	graph   [2]uint64
	running graph.Thread
}

type visited struct {
	left  int // the most preemptions that were left
	waits round
}

// A round is the index from which the running thread, left alone, may find nothing to do.
type round int32

const noRound round = 1<<31 - 1

func (s *bounded) place(running graph.Thread) place {
	s.key = Fingerprint(s.g, s.key[:0])
	return place{[...]uint64{maphash.Bytes(s.seeds[0], s.key), maphash.Bytes(s.seeds[1], s.key)}, running}
}

func (s *bounded) remember(at place, v visited) {
	if len(s.seen) == mostRemembered {
		clear(s.seen)
	}
	s.seen[at] = v
}

// visit explores what follows a step of the running thread.
func (s *bounded) visit(running graph.Thread, left int) (round, error) {
	if err := s.poll(); err != nil {
		return noRound, err
	}
	if running == graph.NoThread {
		return noRound, s.handOver(left)
	}
	ready, err := s.next(running)
	if err != nil {
		return noRound, err
	}
	if !ready {
		waits := noRound
		if kind, since := s.state(running); kind == graph.Block {
			waits = round(since)
		}
		return waits, s.handOver(left)
	}
	// Only an access can be ordered against other threads, and only one is worth preempting.
	if !s.op.IsAccess() && !s.op.Yield {
		return s.advance(running, left)
	}
	if left > 0 {
		at := s.place(running)
		if v, ok := s.seen[at]; ok && v.left >= left {
			return v.waits, nil
		}
		waits, err := s.runOrSwitch(running, left)
		s.remember(at, visited{left, waits})
		return waits, err
	}
	return s.runOrSwitch(running, left)
}

func (s *bounded) runOrSwitch(running graph.Thread, left int) (round, error) {
	yields := s.op.Yield
	waits, err := s.advance(running, left)
	// A thread that would only wait here may as well give way before it does.
	if !yields && int(waits) != len(s.g.Events(running)) {
		left--
	}
	if err == nil && left >= 0 {
		_, err = s.switchFrom(running, left)
	}
	if int(waits) >= len(s.g.Events(running)) {
		waits = noRound
	}
	return waits, err
}

// handOver goes on when no thread is running.
func (s *bounded) handOver(left int) error {
	if s.doomed() {
		s.stats.Dropped++
		return nil
	}
	at := s.place(graph.NoThread)
	v, known := s.seen[at]
	if known && v.left >= left {
		return nil
	}
	s.remember(at, visited{left: left})
	if moved, err := s.switchFrom(graph.NoThread, left); moved || err != nil {
		return err
	}
	return s.settle(func() error { return s.handOver(left) }, func(end ending) error {
		if known {
			return nil
		}
		return s.conclude(end)
	})
}

// doomed reports whether a thread has blocked on a write that is overwritten for good.
func (s *bounded) doomed() bool {
	g := s.g
	for _, t := range g.Schedule() {
		kind, since := s.state(t)
		if kind != graph.Block || g.Event(g.Last(t)).Exposed {
			continue
		}
		round := g.Events(t)[since:]
		if !writes(g, round) && slices.ContainsFunc(round, s.overwrittenForGood) { // one that writes may yet be woken
			return true
		}
	}
	return false
}

// overwrittenForGood reports whether a read has missed a write that can never be part of a blocked round.
func (s *bounded) overwrittenForGood(read graph.ID) bool {
	e := s.g.Event(read)
	if e.Kind != graph.Read {
		return false
	}
	for _, id := range s.g.Writes(e.Loc)[s.g.Position(e.From)+1:] {
		w := s.g.Event(id)
		if kind, since := s.state(w.Thread); kind == graph.Done || kind == graph.Block && w.Index < since {
			return true
		}
	}
	return false
}

// switchFrom runs each other thread that can step, and reports whether there was one.
func (s *bounded) switchFrom(running graph.Thread, left int) (bool, error) {
	mark := s.g.IDs()
	for s.wakeEarly() {
	}
	var ready []graph.Thread
	for _, t := range s.g.Schedule() {
		ok, err := s.next(t)
		if err != nil {
			return false, err
		}
		if ok && t != running {
			ready = append(ready, t)
		}
	}
	for _, t := range ready {
		if _, err := s.next(t); err != nil {
			return true, err
		}
		if _, err := s.advance(t, left); err != nil {
			return true, err
		}
	}
	s.g.PopTo(mark)
	return len(ready) > 0, nil
}

// advance tries each way for t to take the step in s.op.
func (s *bounded) advance(t graph.Thread, left int) (round, error) {
	op, unlocated, waits := s.op, s.g.IDs(), noRound
	s.locate(t, &op)
	for i, n, mark := 0, s.choices(t, &op), s.g.IDs(); i < n; i++ {
		cost := s.cost(&op, i)
		if cost > left || cost > 0 && s.Model == model.SC {
			break
		}
		if i > 0 && op.Wait && !op.Succeeds(s.g.Event(s.g.Writes(op.Loc)[len(s.g.Writes(op.Loc))-1-i]).Value) {
			continue // it would block on a write that is gone
		}
		if s.step(t, &op, i) {
			since, err := s.visit(t, left-cost)
			if err != nil {
				return noRound, err
			}
			waits = min(waits, since)
			s.g.PopTo(mark)
		}
	}
	s.g.PopTo(unlocated)
	return waits, nil
}

// cost is one if op, going before so many newer writes, passes a seq_cst one and is itself seq_cst.
func (s *bounded) cost(op *graph.Op, choice int) int {
	if op.IsAccess() && op.Order.Total() {
		writes := s.g.Writes(op.Loc)
		for _, w := range writes[len(writes)-choice:] {
			if s.g.Event(w).Order.Total() {
				return 1
			}
		}
	}
	return 0
}
