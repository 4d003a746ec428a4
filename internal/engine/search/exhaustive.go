package search

import (
	"context"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// A subtree becomes a unit at this estimated share of the search. Every worker
// walks the tree above the units, so smaller units balance the load better but
// repeat more, which costs most for a program that must be run again.
const (
	staticUnit  = 1.0 / 32768
	dynamicUnit = 1.0 / 8192
)

// Exhaustive visits each consistent execution of p exactly once, in memory that
// does not grow with their number. The algorithm is TruSt (Kokologiannakis,
// Marmanis, Gladstein and Vafeiadis, POPL 2022).
func Exhaustive(ctx context.Context, p Program, c Config) (Stats, error) {
	s := newExhaustive(ctx, p, c)
	err := s.visit(0, span{0, 1})
	if err == nil {
		s.stats.Fraction = 1
	}
	return s.stats, err
}

type exhaustive struct {
	*machine
	reads     []graph.ID // a stack of the reads that pending writes may revisit
	unitShare float64
	units     int
	inUnit    bool
	prober    *prober // set if only some paths are to be walked
}

func newExhaustive(ctx context.Context, p Program, c Config) *exhaustive {
	s := &exhaustive{machine: newMachine(ctx, p, c), inUnit: c.Claim == nil, unitShare: staticUnit}
	if s.dynamic != nil {
		s.unitShare = dynamicUnit
	}
	return s
}

// A span is a subtree's share of the search, supposing that siblings are alike.
type span struct{ start, width float64 }

func (s span) part(i, n int) span {
	if n == 1 {
		return s
	}
	width := s.width / float64(n)
	return span{s.start + float64(i)*width, width}
}

func (s *exhaustive) claim() bool {
	s.units++
	return s.Claim(s.units - 1)
}

// visit explores every extension of the graph. The threads before place cursor
// in the schedule can take no more steps.
func (s *exhaustive) visit(cursor int, sp span) error {
	switch {
	case s.prober != nil:
		return s.prober.offer(cursor, sp)
	case !s.inUnit && sp.width <= s.unitShare:
		return s.visitUnit(cursor, sp)
	}
	s.stats.Fraction = sp.start
	return s.expand(cursor, sp)
}

// expand visits each graph that is one step on.
func (s *exhaustive) expand(cursor int, sp span) error {
	if err := s.poll(); err != nil {
		return err
	}
	schedule, postponed := s.g.Schedule(), graph.NoThread
	for i := cursor; i < len(schedule); i++ {
		t := schedule[i]
		ready, err := s.next(t)
		switch {
		case err != nil:
			return err
		case ready && !s.premature(&s.op):
			return s.branch(t, cursor, sp)
		case ready && postponed == graph.NoThread:
			postponed = t
		}
		kind, since := s.state(t)
		if kind == graph.Block && s.hopeless(t, since) {
			return s.end(overtaken)
		}
		if i == cursor && (kind == graph.Block || kind == graph.Done || !s.g.Active(t)) {
			cursor++
		}
	}
	if postponed != graph.NoThread {
		if _, err := s.next(postponed); err != nil {
			return err
		}
		return s.branch(postponed, cursor, sp)
	}
	return s.settle(func() error { return s.visit(0, sp) }, s.end)
}

// premature reports whether op is better left until no other thread can step: it
// yields, or it would only block. Any order of threads finds the same executions.
func (s *exhaustive) premature(op *graph.Op) bool {
	if !op.Wait || op.Loc == graph.NoLoc {
		return op.Yield
	}
	writes := s.g.Writes(op.Loc)
	return !op.Succeeds(s.g.Event(writes[len(writes)-1]).Value)
}

func (s *exhaustive) visitUnit(cursor int, sp span) error {
	if !s.claim() {
		return nil
	}
	s.inUnit = true
	err := s.visit(cursor, sp)
	s.inUnit = false
	return err
}

func (s *exhaustive) end(end ending) error {
	if !s.inUnit && !s.claim() {
		return nil
	}
	return s.conclude(end)
}

// hopeless reports whether t blocked straight after choosing a stale write.
// Such a read is not maximal, so no revisit will ever change or drop it.
func (s *exhaustive) hopeless(t graph.Thread, since int32) bool {
	e := s.g.Event(s.g.Last(t))
	return e.Stale && e.Index >= since
}

// branch tries each way of taking the step in s.op.
func (s *exhaustive) branch(t graph.Thread, cursor int, sp span) (err error) {
	op, mark := s.op, s.g.IDs()
	s.locate(t, &op)
	switch op.Kind {
	case graph.Read:
		err = s.read(t, &op, cursor, sp)
	case graph.Write:
		err = s.write(t, &op, cursor, sp)
	default:
		for i, n := 0, s.choices(t, &op); i < n && err == nil; i++ {
			s.g.PopTo(mark)
			s.step(t, &op, i)
			err = s.visit(cursor, sp.part(i, n))
		}
	}
	if err == nil {
		s.g.PopTo(mark)
	}
	return err
}

func (s *exhaustive) read(t graph.Thread, op *graph.Op, cursor int, sp span) error {
	g := s.g
	newest, n := len(g.Writes(op.Loc))-1, s.choices(t, op)
	var write graph.Op
	failureBlocks := op.Wait
	for i := range n {
		source := g.Writes(op.Loc)[newest-i]
		if i > 0 && failureBlocks && !op.Succeeds(g.Event(source).Value) {
			continue // it would be hopeless
		}
		id := g.AddRead(t, op, source)
		g.Event(id).Stale = i > 0
		var err error
		switch {
		case i > 0 && !s.checker.Allows(id):
		case op.Apply != graph.NoWrite && g.PendingWrite(t, &write):
			err = s.write(t, &write, cursor, sp.part(i, n))
		default:
			err = s.visit(cursor, sp.part(i, n))
		}
		if err != nil {
			return err
		}
		// Above the units, what was learnt depends on which of them were claimed,
		// and using it would make the parts number their units differently.
		failureBlocks = failureBlocks || s.inUnit && blockedOnFailure(g.Event(id))
		g.Pop()
	}
	return nil
}

// blockedOnFailure reports whether a thread blocked straight after a failed
// comparison from which it learnt nothing more, as it then would after any other.
func blockedOnFailure(e *graph.Event) bool {
	return e.Next == graph.Block && e.Awaited <= e.Index && e.Order == graph.Relaxed && !e.Succeeds(e.Value)
}

// places returns the range of positions that a write may directly follow.
func (s *exhaustive) places(t graph.Thread, op *graph.Op) (low, high int) {
	if op.Exclusive {
		source := s.g.Position(s.g.Event(s.g.Last(t)).From)
		return source, source
	}
	return s.checker.Floor(t, op), len(s.g.Writes(op.Loc)) - 1
}

// afterRevisit is the cursor of a graph in which updates may lack their writes.
const afterRevisit = -1

func (s *exhaustive) write(t graph.Thread, op *graph.Op, cursor int, sp span) error {
	g := s.g
	low, high := s.places(t, op)
	first := len(s.reads)
	s.reads = g.Revisitable(t, op.Loc, s.reads)
	if op.Exclusive && g.Taken(op.Loc, low) {
		// Two updates read one write. Only a revisit that drops the other helps.
		rival, kept := g.Writes(op.Loc)[low+1], s.reads[:first]
		for _, r := range s.reads[first:] {
			if g.Drops(t, r, rival) {
				kept = append(kept, r)
			}
		}
		s.reads, high = kept, low-1
	}
	forward, revisits := high-low+1, len(s.reads)-first
	for i := range forward {
		if g.Taken(op.Loc, high-i) {
			continue
		}
		if s.checker.Allows(g.AddWrite(t, op, high-i+1)) {
			if err := s.resume(cursor, sp.part(i, forward+revisits)); err != nil {
				return err
			}
		}
		g.Pop()
	}
	for i := range revisits {
		if err := s.revisit(t, op, s.reads[first+i], sp.part(forward+i, forward+revisits)); err != nil {
			return err
		}
	}
	s.reads = s.reads[:first]
	return nil
}

// revisit explores the graphs in which an earlier read sees t's new write.
func (s *exhaustive) revisit(t graph.Thread, op *graph.Op, read graph.ID, sp span) error {
	g := s.g
	mark := g.Cut(t, read)
	low, high := s.places(t, op)
	r := g.Event(read)
	low = max(low, s.checker.Floor(r.Thread, &r.Op))
	for position := high; position >= low; position-- {
		if g.Taken(op.Loc, position) {
			continue
		}
		if w := g.AddWrite(t, op, position+1); s.checker.Allows(w) {
			if s.checker.Allows(g.Reread(read, w)) {
				if err := s.resume(afterRevisit, sp.part(high-position, high-low+1)); err != nil {
					return err
				}
			}
			g.Pop()
		}
		g.Pop()
	}
	g.Restore(mark)
	return nil
}

// resume is visit, except that after a revisit it first completes the updates
// that have read but not written.
func (s *exhaustive) resume(cursor int, sp span) error {
	if cursor != afterRevisit {
		return s.visit(cursor, sp)
	}
	var write graph.Op
	for _, t := range s.g.Schedule() {
		if s.g.PendingWrite(t, &write) {
			return s.write(t, &write, afterRevisit, sp)
		}
	}
	return s.visit(0, sp)
}
