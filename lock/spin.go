package lock

import "github.com/viewfront/viewfront/vmem"

// A Spin is a test-and-test-and-set lock, for critical sections of a few
// instructions where sync.Mutex shows in a profile.
//
// It is blocking and free of deadlock, but not fair: a waiter can starve. An
// Unlock happens before the return of every later Lock or successful TryLock.
//
// The zero value is unlocked. A Spin must not be copied after first use.
type Spin struct {
	held vmem.Uint32
}

// How long a goroutine stays away from a lock that it found held. Each look takes
// the cache line from the holder, which can cost as much as a hundred short
// critical sections.
const (
	collisionPauses = 192 // after one failure, which may have been chance: about 4 µs
	crowdedPauses   = 512 // after more: about 10 µs
)

// Lock waits until the lock is free and takes it.
func (l *Spin) Lock() {
	// On x86 a swap is quicker than TryLock's compare-and-swap.
	if l.held.Swap(1, vmem.Acquire) == 0 { // pairs with Unlock
		return
	}
	l.lockSlow()
}

func (l *Spin) lockSlow() {
	vmem.Pause(collisionPauses)
	var b vmem.Backoff
	// Waiters only read, so that they share the cache line.
	for b.Reset(); l.held.Load(vmem.Relaxed) != 0 || !l.TryLock(); b.Spin() {
		vmem.Pause(crowdedPauses)
	}
}

// TryLock takes the lock if it is free, and reports whether it did.
func (l *Spin) TryLock() bool {
	return l.held.CompareAndSwap(0, 1, vmem.Acquire, vmem.Relaxed) // pairs with Unlock
}

// Unlock frees the lock. It panics if the lock is not held.
func (l *Spin) Unlock() {
	if l.held.Load(vmem.Relaxed) == 0 {
		panic("lock: unlock of unlocked Spin")
	}
	l.held.Store(0, vmem.Release) // publishes the critical section
}
