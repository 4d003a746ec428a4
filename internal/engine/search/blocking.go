package search

import "github.com/viewfront/viewfront/internal/engine/graph"

// An ending is the state of a graph in which no thread can take a step.
type ending uint8

const (
	finished  ending = iota
	stuck            // some threads wait, and nothing that they read has changed
	overtaken        // a waiting thread missed a write, so it would have gone on
)

func (m *machine) ending() ending {
	result := finished
	if m.dynamic == nil {
		return result
	}
	for t := range graph.Thread(m.g.Threads()) {
		switch kind, _ := m.state(t); {
		case kind == graph.Block && m.missedWrite(t):
			return overtaken
		case kind != graph.Done && m.g.Active(t):
			result = stuck
		}
	}
	return result
}

// missedWrite reports whether a read in blocked thread t's last round has been
// overwritten, other than by a blocked round, whose writes change nothing in all.
// Such a round may still have been seen halfway, as when it held a lock.
func (m *machine) missedWrite(t graph.Thread) bool {
	g := m.g
	_, since := m.state(t)
	for _, id := range g.Events(t)[since:] {
		e := g.Event(id)
		if e.Kind != graph.Read {
			continue
		}
		if e.Echo {
			return true
		}
		for _, later := range g.Writes(e.Loc)[g.Position(e.From)+1:] {
			w := g.Event(later)
			if kind, since := m.state(w.Thread); kind != graph.Block || w.Index < since {
				return true
			}
		}
		writes := g.Writes(e.Loc)
		if last := g.Event(writes[len(writes)-1]); last.Thread != t && g.Event(e.From).Thread != t && last.Value != e.Value {
			return true
		}
	}
	return false
}

// awaitsInVain reports whether blocked thread t awaits a value that is still not there.
func (m *machine) awaitsInVain(t graph.Thread) bool {
	e := m.g.Event(m.g.Last(t))
	return e.Wait && !e.Succeeds(e.Value) && !e.Succeeds(m.newest(e.Loc))
}

func (m *machine) wake(t graph.Thread) { m.g.AddLocal(t, &graph.Op{Kind: graph.Wake}) }

// passTime offers a stuck program the chance to go on. If it takes it, the
// graph gains a barrier, and the blocked threads wake.
func (m *machine) passTime() (bool, error) {
	if goesOn, err := m.dynamic.Idle(); !goesOn || err != nil {
		return false, err
	}
	m.g.AddBarrier()
	for _, t := range m.g.Schedule() {
		if kind, _ := m.state(t); kind == graph.Block && !(m.wakesOnDemand && m.awaitsInVain(t)) {
			m.wake(t)
		}
	}
	return true, nil
}

// settle handles a graph in which no thread can step, for a search that
// backtracks: it calls goOn if time passes, and otherwise conclude.
func (m *machine) settle(goOn func() error, conclude func(ending) error) error {
	mark := m.g.IDs()
	if m.wakeEntangled() {
		if err := goOn(); err != nil {
			return err
		}
		m.g.PopTo(mark)
		return nil
	}
	end := m.ending()
	if end != stuck {
		return conclude(end)
	}
	passed, err := m.passTime()
	if err != nil {
		return err
	}
	if !passed {
		return conclude(end)
	}
	if err := goOn(); err != nil {
		return err
	}
	m.g.PopTo(mark)
	m.g.PopBarrier()
	return nil
}

// conclude counts an execution that has ended, and has the program judge it.
func (m *machine) conclude(end ending) (err error) {
	switch end {
	case overtaken:
		m.stats.Discarded++
		return nil
	case stuck:
		err = m.dynamic.Stuck()
	default:
		err = m.program.Complete()
	}
	switch err { // as with a failure halfway, the caller counts one that fails
	case nil:
		m.stats.Executions++
	case ErrDiscard:
		m.stats.Discarded++
		return nil
	}
	return err
}
