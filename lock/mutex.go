package lock

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

// A Mutex is a mutual-exclusion lock for any use, as [sync.Mutex] is, whose waiters can
// also give up when a context ends.
//
// A goroutine that is running may take the lock ahead of one that is parked, which keeps
// the lock busy. But nobody starves: once the oldest waiter has waited a millisecond and
// been passed over, Unlock hands the lock to it directly.
//
// An Unlock happens before the return of every later Lock, and of every later
// LockContext or TryLock that succeeds.
//
// The zero value is unlocked. A Mutex must not be copied after first use.
type Mutex struct{ word lockWord }

// Lock waits until the lock is free and takes it.
func (m *Mutex) Lock() {
	if !m.word.try() {
		m.lockSlow()
	}
}

//go:noinline
func (m *Mutex) lockSlow() { m.word.acquire(forever, mutexManners) }

// LockContext is Lock, but gives up and returns ctx's error if ctx has ended or ends
// first. The caller holds the lock exactly if the error is nil.
func (m *Mutex) LockContext(ctx context.Context) error {
	if err := vmem.Err(ctx); err != nil || m.word.try() {
		return err
	}
	return m.word.acquire(ctx, mutexManners)
}

// TryLock takes the lock if it is free, and reports whether it did.
func (m *Mutex) TryLock() bool { return m.word.try() }

// Unlock frees the lock. It panics if the lock is not held.
func (m *Mutex) Unlock() {
	if !m.word.tryRelease() {
		m.word.release("lock: unlock of unlocked Mutex")
	}
}
