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
	delays    []delay
	underway  []graph.Thread // those to run first, in order

	// gate, if set, is shown each subtree, and may expand it or leave it out.
	gate func(cursor int, sp span) error
}

func newExhaustive(ctx context.Context, p Program, c Config) *exhaustive {
	s := &exhaustive{machine: newMachine(ctx, p, c), inUnit: c.Claim == nil, unitShare: staticUnit}
	if s.impatient = true; s.dynamic != nil {
		s.unitShare, s.fruitless = dynamicUnit, fruitless{}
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
	case s.gate != nil:
		return s.gate(cursor, sp)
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
	t, cursor, err := s.pick(cursor)
	switch {
	case err == errHopeless:
		return s.drop()
	case err != nil:
		return err
	case t != graph.NoThread:
		return s.branch(t, cursor, sp)
	case s.dynamic == nil:
		return s.end(finished)
	}
	return s.settle(func() error { return s.visit(0, sp) }, s.end)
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
	if s.stats.Symmetric {
		if err := s.auditGaps(); err != nil {
			return err
		}
	}
	if !s.g.DeferralsKept() {
		end = overtaken // another branch counts it
	}
	return s.conclude(end)
}

// drop abandons a graph straight after a round that led nowhere.
func (s *exhaustive) drop() error {
	if (s.inUnit || s.claim()) && !s.recalled {
		s.stats.Dropped++
	}
	return nil
}

// branch tries each way of taking the step in s.op.
func (s *exhaustive) branch(t graph.Thread, cursor int, sp span) (err error) {
	op, mark := s.op, s.g.IDs()
	s.locate(t, &op)
	if s.Symmetry {
		if err := s.mirror(t, &op); err != nil {
			return err
		}
	}
	switch op.Kind {
	case graph.Read:
		err = s.read(t, &op, cursor, sp)
	case graph.Write:
		err = s.write(t, &op, cursor, sp)
	default:
		for i, n := 0, s.choicesAfterTwin(t, &op); i < n && err == nil; i++ {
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
	confirms := s.confirms(t, op)
	var write graph.Op
	for i := range n {
		source := g.Writes(op.Loc)[newest-i]
		// A stale read is never revisited, so it is of use only if it can stay.
		if i > 0 && s.dynamic != nil && (s.blocks(op, source) || !g.KeepsDeferrals(t, source) || s.overtakesTwin(op, source)) {
			continue
		}
		var id graph.ID
		if confirms {
			id = g.AddConfirmation(t, op, source)
		} else {
			id = g.AddRead(t, op, source)
		}
		g.Event(id).Stale = i > 0
		if i == 0 && s.dynamic != nil {
			if early, err := s.tooEarly(t, id); err != nil {
				return err
			} else if early {
				g.Pop()
				return s.putOff(t, source, cursor, sp)
			}
		}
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
		g.Pop()
	}
	return nil
}

// places returns the range of positions that a write may directly follow.
func (s *exhaustive) places(t graph.Thread, op *graph.Op) (low, high int) {
	if op.Exclusive {
		source := s.g.Position(s.g.Event(s.g.Last(t)).From)
		return source, source
	}
	return max(s.checker.Floor(t, op), s.twinFloor(op)), len(s.g.Writes(op.Loc)) - 1
}

// afterRevisit is the cursor of a graph in which updates may lack their writes.
const afterRevisit = -1

func (s *exhaustive) write(t graph.Thread, op *graph.Op, cursor int, sp span) error {
	g := s.g
	low, high := s.places(t, op)
	first, writer := len(s.reads), g.Writer(t, op)
	// If two updates read one write, only a revisit that drops the other helps.
	contested := op.Exclusive && g.Taken(op.Loc, low)
	if contested && !g.MayDrop(writer, g.Writes(op.Loc)[low+1]) {
		return nil
	}
	s.reads = g.Revisitable(writer, op.Loc, s.reads)
	if contested {
		rival, kept := g.Writes(op.Loc)[low+1], s.reads[:first]
		for _, r := range s.reads[first:] {
			if g.Drops(writer, r, rival) {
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
		if err := s.revisit(t, writer, op, s.reads[first+i], sp.part(forward+i, forward+revisits)); err != nil {
			return err
		}
	}
	s.reads = s.reads[:first]
	return nil
}

// revisit explores the graphs in which an earlier read sees t's new write.
func (s *exhaustive) revisit(t graph.Thread, writer graph.Writer, op *graph.Op, read graph.ID, sp span) error {
	g := s.g
	if s.lost(g.Event(read)) {
		return nil
	}
	mark := g.Cut(writer, read)
	low, high := s.places(t, op)
	r := g.Event(read)
	low = max(low, s.checker.Floor(r.Thread, &r.Op))
	for position := high; position >= low; position-- {
		if g.Taken(op.Loc, position) {
			continue
		}
		if w := g.AddWrite(t, op, position+1); s.checker.Allows(w) {
			if err := s.reread(read, w, sp.part(high-position, high-low+1)); err != nil {
				return err
			}
		}
		g.Pop()
	}
	g.Restore(mark)
	return nil
}

// reread goes on from a revisit whose write has been placed.
func (s *exhaustive) reread(read, write graph.ID, sp span) (err error) {
	g := s.g
	r, newest := g.Event(read), g.Newest(write)
	switch {
	case s.dynamic != nil && newest && !r.Confirms && !r.Succeeds(g.Event(write).Value):
		// The thread would most likely wait. Let it read later, when it need not.
		g.Defer(read, write)
		if err = s.regroup(sp); err == nil {
			g.Undefer()
		}
	case newest || !s.blocks(&r.Op, write) && !s.overtakesTwin(&r.Op, write):
		id := g.Reread(read, write)
		if g.Event(id).Stale = !newest; s.checker.Allows(id) {
			err = s.regroup(sp)
		}
		if err == nil {
			g.Pop()
		}
	}
	return err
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
