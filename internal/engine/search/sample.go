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
	// Begin starts sample number n. The longest so far took the given steps.
	Begin(n, steps int)
	// Thread picks one of the ready threads.
	Thread(ready []graph.Thread) graph.Thread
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
	empty, longest := m.g.IDs(), 0
	for i := range n {
		if c.Claim != nil && !c.Claim(i) {
			continue
		}
		for len(m.g.Barriers()) > 0 {
			m.g.PopBarrier()
		}
		m.g.PopTo(empty)
		s.Begin(i, longest)
		if err := m.runToEnd(s); err != nil {
			return m.stats, err
		}
		longest = max(longest, m.g.Size())
		m.stats.Fraction = float64(i+1) / float64(n)
	}
	return m.stats, nil
}

// runToEnd extends the graph to one whole execution.
func (m *machine) runToEnd(s Strategy) error {
	var ready []graph.Thread
	for {
		if err := m.poll(); err != nil {
			return err
		}
		ready = ready[:0]
		for _, t := range m.g.Schedule() {
			if m.mayStep(t) {
				ready = append(ready, t)
			}
		}
		if len(ready) > 0 {
			if err := m.sampleStep(s.Thread(ready), s); err != nil {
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

func (m *machine) mayStep(t graph.Thread) bool {
	switch kind, awaited := m.state(t); kind {
	case graph.Done:
		return false
	case graph.Block:
		return m.missedWrite(t)
	case graph.Join:
		return m.ended(graph.Thread(awaited))
	}
	return m.g.Active(t) && !m.parked(t)
}

func (m *machine) sampleStep(t graph.Thread, s Strategy) error {
	if kind, _ := m.state(t); kind == graph.Block {
		m.wake(t)
	}
	if ready, err := m.next(t); !ready {
		return err
	}
	op, choice := m.op, 0
	m.locate(t, &op)
	switch n := m.recentChoices(t, &op); {
	case op.Kind != graph.Choose && n > 1:
		choice = s.Staleness(n)
	case op.Kind != graph.Choose || op.Forced:
	case op.Rare:
		choice = s.Rarely(n)
	case op.Expected == 0 || n > 1 && s.Choose(2) == 0:
		choice = s.Choose(n)
	default: // one that an exhaustive search would leave out
		choice = s.Choose(int(op.Operand))
	}
	for !m.step(t, &op, choice) {
		choice--
	}
	// Learn at once whether t now waits, so that its round counts as blocked.
	_, err := m.next(t)
	return err
}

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
