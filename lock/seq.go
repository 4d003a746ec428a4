package lock

import (
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A Seq is a sequence lock: a lock for writers, whose readers take no lock
// but check afterwards that no writer came between. Use it for data that is
// read far more often than written. [SeqValue] wraps it round one value; use a
// Seq itself to guard vmem cells of your own. The orderings are Boehm's (2012).
//
// It is blocking and not fair. Readers never delay a writer, and constant
// writing can starve them. An Unlock happens before the return of every later
// Lock or successful TryLock, and of every BeginRead that gives a later stamp.
//
// The zero value is unlocked. A Seq must not be copied after first use.
type Seq struct {
	sequence vmem.Uint64 // counts Locks and Unlocks, so is odd while held; may wrap
	unlocked signal
}

// A Stamp names the state of a [Seq] between two writers.
type Stamp uint64

// Lock waits until the lock is free and takes it.
func (l *Seq) Lock() {
	if !wait.Native || !l.TryLock() { // a fast path only: await begins with the same attempt
		l.unlocked.await(forever, spinManners.pauses, l.TryLock)
	}
}

// TryLock takes the lock if it is free, and reports whether it did.
func (l *Seq) TryLock() bool {
	s := l.sequence.Load(vmem.Relaxed)
	if s%2 != 0 || !l.sequence.CompareAndSwap(s, s+1, vmem.Acquire, vmem.Relaxed) { // pairs with Unlock
		return false
	}
	vmem.Fence(vmem.Release) // a reader that sees a guarded store sees the odd sequence too
	return true
}

// Unlock frees the lock. It panics if the lock is not held.
func (l *Seq) Unlock() {
	s := l.sequence.Load(vmem.Relaxed)
	if s%2 == 0 {
		panic("lock: unlock of unlocked Seq")
	}
	l.sequence.Store(s+1, vmem.Release) // publishes the critical section
	l.unlocked.notify()
}

// BeginRead waits until no writer holds the lock, and starts an optimistic
// read. Until [Seq.Validate] has accepted the stamp, the values read may be
// inconsistent and must not be acted on. They must be in atomic cells, for
// which Relaxed is enough, because a writer may be storing to them.
func (l *Seq) BeginRead() (s Stamp) {
	isFree := func() bool {
		s = Stamp(l.sequence.Load(vmem.Acquire)) // pairs with Unlock
		return s%2 == 0
	}
	if !wait.Native || !isFree() { // as in Lock
		l.unlocked.await(forever, 1, isFree)
	}
	return s
}

// Validate reports whether the loads made since BeginRead returned s saw no
// writer, and so belong together.
func (l *Seq) Validate(s Stamp) bool {
	vmem.Fence(vmem.Acquire) // pairs with the fence in TryLock
	return Stamp(l.sequence.Load(vmem.Relaxed)) == s
}
