package stress_test

// This file is the code of docs/checking.md.

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Mailbox hands one value from one goroutine to any others.
type Mailbox[T any] struct {
	value vmem.Plain[T]
	full  vmem.Bool
}

func (m *Mailbox[T]) Put(v T) {
	m.value.Set(v)
	m.full.Store(true, vmem.Release) // publishes value
}

func (m *Mailbox[T]) Peek() (v T, ok bool) {
	if !m.full.Load(vmem.Acquire) { // pairs with Put
		return v, false
	}
	return m.value.Get(), true
}

func (m *Mailbox[T]) Await() T {
	var b vmem.Backoff
	for b.Reset(); !m.full.Load(vmem.Acquire); b.Spin() {
	}
	return m.value.Get()
}

func TestMailbox(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var m Mailbox[int]
		t.Go(func() { m.Put(42) })
		t.Go(func() {
			if v := m.Await(); v != 42 {
				t.Errorf("got %d, want 42", v)
			}
		})
		t.Wait()
	})
}

func TestMailboxOutcomes(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var m Mailbox[int]
		t.Go(func() { m.Put(42) })
		v, ok := m.Peek()
		t.Outcomef("%d %t", v, ok)
	}, stress.Outcomes("0 false", "42 true"))
}

func TestMailboxNeedsItsRelease(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var m Mailbox[int]
		t.Go(func() {
			m.value.Set(42)
			m.full.Store(true, vmem.Relaxed) // the seeded fault
		})
		m.Peek()
	}, stress.ExpectFault(stress.Race))
}

func FuzzMailbox(f *testing.F) {
	f.Add([]byte{})
	f.Fuzz(func(t *testing.T, schedule []byte) {
		stress.Run(t, manyReaders, stress.FromBytes(schedule))
	})
}

func manyReaders(t *stress.T) {
	var m Mailbox[int]
	for range 20 {
		t.Go(func() {
			if v, ok := m.Peek(); ok && v != 42 {
				t.Errorf("got %d, want 42", v)
			}
		})
	}
	m.Put(42)
}
