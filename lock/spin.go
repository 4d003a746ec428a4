package lock

// A Spin is a test-and-test-and-set lock, for critical sections of a few
// instructions where sync.Mutex shows in a profile. A waiter stays away for longer than
// a [Mutex]'s does, so that the holder keeps its cache lines, and then parks.
//
// It is blocking and free of deadlock, but not fair: a waiter can starve. An
// Unlock happens before the return of every later Lock or successful TryLock.
//
// The zero value is unlocked. A Spin must not be copied after first use.
type Spin struct{ word lockWord }

// Lock waits until the lock is free and takes it.
func (l *Spin) Lock() {
	if !l.word.try() {
		l.lockSlow()
	}
}

//go:noinline
func (l *Spin) lockSlow() {
	if polls() {
		poll(forever, l.word.tryIfFree)
	} else {
		l.word.acquire(forever, spinManners)
	}
}

// TryLock takes the lock if it is free, and reports whether it did.
func (l *Spin) TryLock() bool { return l.word.try() }

// Unlock frees the lock. It panics if the lock is not held.
func (l *Spin) Unlock() {
	if !l.word.tryRelease() {
		l.word.release("lock: unlock of unlocked Spin")
	}
}
