package search

import (
	"context"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// staleWindow is for how many events an overwritten write stays visible in a
// sample. It lets every write arrive in the end, and keeps long samples linear.
const staleWindow = 64

// Strategy makes the choices of a sample.
type Strategy interface {
	// Begin starts sample number n.
	Begin(n int)
	// Thread picks one of the ready threads.
	Thread(ready []graph.Thread) graph.Thread
	// Yields is told that the thread just picked would let others go first. If
	// it reports true, Thread is asked again.
	Yields(t graph.Thread) bool
	// Accessed is told that t has made an access, and whether another thread has
	// used that location. It may ask, of another thread, whether the order of its
	// next step and that access would have mattered.
	Accessed(t graph.Thread, shared bool, conflicts func(graph.Thread) bool)
	// Staleness picks how many newer writes an access goes before, below n.
	Staleness(n int) int
	// Choose picks the value of a Choose, below n.
	Choose(n int) int
	// Rarely is Choose where zero is the usual value.
	Rarely(n int) int
}

// Sample runs n executions whose choices s makes. It may miss behaviours, and
// never invents one. With Config.Claim, each sample is a unit.
func Sample(ctx context.Context, p Program, c Config, s Strategy, n int) (Stats, error) {
	m := newMachine(ctx, p, c)
	m.wakesOnDemand = true
	empty := m.g.IDs()
	for i := range n {
		if c.Claim != nil && !c.Claim(i) {
			continue
		}
		m.rewind(empty)
		s.Begin(i)
		strategy := s
		// Rare choices often end in a run that does not count, and there may be time for only one.
		if n > 1 && i%2 == 0 && m.stats.Executions == 0 {
			strategy = usual{s}
		}
		if err := m.runToEnd(strategy); err != nil {
			return m.stats, err
		}
		m.stats.Fraction = float64(i+1) / float64(n)
	}
	return m.stats, nil
}

// usual is a Strategy that makes no rare choice.
type usual struct{ Strategy }

func (usual) Rarely(int) int { return 0 }

// A sampler builds one execution.
type sampler struct {
	roster
	strategy  Strategy
	yielded   map[graph.Thread]bool // those whose next step has been put off once
	latest    graph.Op
	conflicts func(graph.Thread) bool // conflictsWithLatest, bound once
}

// runToEnd extends the graph to one whole execution.
func (m *machine) runToEnd(strategy Strategy) error {
	s := &sampler{roster: newRoster(m), strategy: strategy, yielded: map[graph.Thread]bool{}}
	s.conflicts = s.conflictsWithLatest
	for {
		if err := m.poll(); err != nil {
			return err
		}
		if s.findReady(); len(s.ready) > 0 {
			if err := s.advance(strategy.Thread(s.ready)); err != nil {
				return err
			}
			continue
		}
		if m.wakeEntangled() {
			continue
		}
		end := m.ending()
		if end == stuck {
			if passed, err := m.passTime(); err != nil {
				return err
			} else if passed {
				continue
			}
		}
		return m.conclude(end)
	}
}

// advance has t take its next step, unless it turns out to wait or to yield.
func (s *sampler) advance(t graph.Thread) error {
	if kind, _ := s.state(t); kind == graph.Block {
		s.wake(t)
	}
	if ready, err := s.next(t); !ready {
		return err
	}
	op := s.op
	if op.Yield {
		if s.yielded[t] = !s.yielded[t] && len(s.ready) > 1 && s.strategy.Yields(t); s.yielded[t] {
			return nil
		}
	}
	s.take(t, &op)
	if op.IsAccess() {
		s.latest = op
		shared := len(s.g.Users(op.Loc)) > 1
		s.strategy.Accessed(t, shared, s.conflicts)
	}
	// No other thread can tell when t takes the steps that follow, up to its next access or
	// choice. This also learns at once whether t now waits, so that its round counts as blocked.
	for quantum := s.quantum(); ; {
		ready, err := s.next(t)
		if op = s.op; !ready || op.Yield {
			return err
		}
		if op.IsAccess() || op.Kind == graph.Choose {
			if quantum--; quantum < 0 {
				return nil
			}
		}
		if err := s.poll(); err != nil {
			return err
		}
		if op.IsAccess() { // on the newest write
			s.locate(t, &op)
			s.step(t, &op, 0)
			s.note(t)
		} else {
			s.take(t, &op)
		}
	}
}

// quantum returns how many more accesses a thread makes before the next is picked. It
// grows with a long sample, where picking at every step would be most of the cost.
func (s *sampler) quantum() int {
	const stepsForEach, longest = 2048, 256
	if most := min(s.g.Size()/stepsForEach, longest); most > 1 {
		return s.strategy.Choose(most)
	}
	return 0
}

func (s *sampler) take(t graph.Thread, op *graph.Op) {
	s.locate(t, op)
	for choice := s.choose(t, op); !s.step(t, op, choice); {
		choice--
	}
	s.note(t)
}

func (s *sampler) choose(t graph.Thread, op *graph.Op) int {
	switch n := s.recentChoices(t, op); {
	case op.Kind != graph.Choose && n > 1:
		return s.strategy.Staleness(n)
	case op.Kind != graph.Choose || op.Forced:
		return 0
	case op.Rare && n > 1:
		return s.strategy.Rarely(n)
	case op.Expected == 0 || n > 1 && s.strategy.Choose(2) == 0:
		return s.strategy.Choose(n)
	case op.Rare:
		return s.strategy.Rarely(int(op.Operand))
	}
	return s.strategy.Choose(int(op.Operand)) // perhaps one that an exhaustive search leaves out
}

func (s *sampler) conflictsWithLatest(t graph.Thread) bool {
	ready, _ := s.next(t) // an error comes again when t is picked
	return ready && s.op.IsAccess() && s.op.Loc == s.latest.Loc && (mayWrite(&s.op) || mayWrite(&s.latest))
}

func mayWrite(op *graph.Op) bool { return op.Kind == graph.Write || op.Apply != graph.NoWrite }

func (m *machine) recentChoices(t graph.Thread, op *graph.Op) int {
	n := m.choices(t, op)
	if !op.IsAccess() {
		return n
	}
	writes, recent := m.g.Writes(op.Loc), 1
	for recent < n && int(writes[len(writes)-recent]) >= m.g.IDs()-staleWindow {
		recent++
	}
	return recent
}
