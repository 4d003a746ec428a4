package search

import "github.com/viewfront/viewfront/internal/engine/graph"

// To ask a program what follows a read mostly means running it again from its start. So
// the search remembers which reads ended a fruitless round. That saves runs, and never
// changes the tree, on which the workers of a divided search must agree.

// fruitless holds, by situation, the first event of the round that blocked.
type fruitless map[uint64]int32

const mostSituations = 1 << 16

// ask leaves t's next step in m.op.
func (m *machine) ask(t graph.Thread) error {
	situation := m.situation(t)
	if situation != 0 {
		if since, known := m.fruitless[situation]; known {
			m.op, m.recalled = graph.Op{Kind: graph.Block, Value: uint64(since)}, true
			return nil
		}
	}
	m.op, m.recalled = graph.Op{}, false
	err := m.program.Next(t, &m.op)
	if err == nil && m.op.Kind == graph.Block {
		m.remember(situation, t, &m.op)
	}
	return err
}

// situation returns a hash of all that t knows after its latest event, if that is a read
// which could end a round. Otherwise it returns zero.
func (m *machine) situation(t graph.Thread) uint64 {
	g, events := m.g, m.g.Events(t)
	if m.fruitless == nil || len(events) < 2 || len(g.Barriers()) > 0 {
		return 0
	}
	e := g.Event(events[len(events)-1])
	if e.Kind != graph.Read || !e.Repeats {
		return 0
	}
	past := g.Fingerprint(events[len(events)-2])
	if !e.Succeeds(e.Value) && !e.Reveals {
		return past
	}
	return graph.Mix(past, e.Value)
}

// remember notes that t has blocked in a situation. A round that has touched no new memory,
// and has released none, does the same whichever write gave it its last value.
func (m *machine) remember(situation uint64, t graph.Thread, block *graph.Op) {
	events := m.g.Events(t)
	if situation == 0 || block.Touched || int(block.Value) >= len(events) || writes(m.g, events[block.Value:]) {
		return
	}
	if len(m.fruitless) == mostSituations {
		clear(m.fruitless)
	}
	m.fruitless[situation] = int32(block.Value)
}
