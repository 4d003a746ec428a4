// Package mailbox has an ordering of every sort. The comment that ends each line
// gives the verdicts that "viewfront weaken" must reach for it.
package mailbox

import (
	mem "github.com/viewfront/viewfront/vmem"
)

const publish = mem.Release

type Mailbox struct {
	letter mem.Plain[int]
	full   mem.Bool
	visits mem.Uint32
}

func (m *Mailbox) Post(letter int) {
	m.visits.Add(1, mem.SeqCst)       // want update SeqCst AcqRel not shown to be needed
	defer m.full.Store(true, publish) // want store Release Relaxed needed
	m.letter.Set(letter)
}

func (m *Mailbox) Collect() (int, bool) {
	// It stays: a reason
	// of two lines.
	m.visits.Load(mem.Acquire) // want load Acquire Relaxed not shown to be needed
	if !m.look(mem.Acquire) {
		return 0, false
	}
	return m.letter.Get(), true
}

func (m *Mailbox) Peek() bool {
	m.visits.Add(m.visits.Add(0, mem.Acquire), mem.Acquire) // want update Acquire Relaxed not shown to be needed
	return m.look(mem.Relaxed)
}

func (m *Mailbox) look(order mem.Order) bool {
	return m.full.Load(order) // want load Acquire Relaxed needed
}

// Swap only publishes, so half of its order is idle.
func (m *Mailbox) Swap(letter int) {
	m.letter.Set(letter)
	m.full.Swap(true, mem.AcqRel) // want update AcqRel Acquire needed; update AcqRel Release not shown to be needed
}

// Clear runs only outside the simulator.
func (m *Mailbox) Clear(order mem.Order) {
	m.full.Store(false, mem.Release) // want store Release Relaxed not reached
	m.visits.Store(0, order)         // want store   not reached
}

// Abuse runs only in a test that expects a fault.
func (m *Mailbox) Abuse() {
	m.visits.Store(0, mem.Release) // want store Release Relaxed not reached
	m.letter.Set(0)
}
