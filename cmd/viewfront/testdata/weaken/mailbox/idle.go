package mailbox

import "github.com/viewfront/viewfront/vmem"

func (m *Mailbox) Knock() {
	m.visits.Store(1, vmem.Release) // want store Release Relaxed incomplete
}
