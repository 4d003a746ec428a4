package mailbox

import "github.com/viewfront/viewfront/vmem"

type flag interface {
	CompareAndSwap(old, new bool, success, failure vmem.Order) bool
}

func (m *Mailbox) PostFenced(letter int) {
	m.letter.Set(letter)
	vmem.Fence(vmem.Release) // want fence Release none needed
	m.full.Store(true, vmem.Relaxed)
}

func (m *Mailbox) Take() (int, bool) {
	var full flag = &m.full
	if !full.CompareAndSwap(true, false,
		vmem.Acquire, // want update Acquire Relaxed not shown to be needed
		vmem.Acquire, // want failed cas Acquire Relaxed not shown to be needed
	) {
		return 0, false
	}
	vmem.Fence(vmem.Acquire) // want fence Acquire none not shown to be needed
	return m.letter.Get(), true
}
