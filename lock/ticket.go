package lock

import "github.com/viewfront/viewfront/vmem"

// A Ticket is a first-come, first-served lock (Mellor-Crummey and Scott, 1991),
// for short critical sections that no goroutine may starve for. With more
// contenders than processors it is slow, and on a machine that other processes
// overload it is very slow, since each hand-over waits for one particular
// goroutine to be scheduled.
//
// It is blocking and free of starvation. An Unlock happens before the return of
// every later Lock or successful TryLock.
//
// The zero value is unlocked. A Ticket must not be copied after first use.
type Ticket struct {
	next    vmem.Uint64      // the next ticket to hand out; may wrap
	serving vmem.Uint64      // the ticket whose turn it is
	held    vmem.Plain[bool] // guarded by the lock itself
}

// Lock takes a ticket and waits for its turn.
func (l *Ticket) Lock() {
	ticket := l.next.Add(1, vmem.Relaxed) - 1
	var b vmem.Backoff
	for b.Reset(); ; {
		ahead := ticket - l.serving.Load(vmem.Acquire) // pairs with Unlock
		if ahead == 0 {
			break
		}
		if ahead == 1 {
			b.Spin()
		} else {
			b.Yield() // those ahead may need this processor
		}
	}
	l.held.Set(true)
}

// TryLock takes the lock if nobody holds it or waits for it, and reports
// whether it did.
func (l *Ticket) TryLock() bool {
	serving := l.serving.Load(vmem.Acquire) // pairs with Unlock
	if !l.next.CompareAndSwap(serving, serving+1, vmem.Relaxed, vmem.Relaxed) {
		return false
	}
	l.held.Set(true)
	return true
}

// Unlock passes the lock to the next ticket. It panics if the lock is not held.
func (l *Ticket) Unlock() {
	if !l.held.Get() {
		panic("lock: unlock of unlocked Ticket")
	}
	l.held.Set(false)
	l.serving.Store(l.serving.Load(vmem.Relaxed)+1, vmem.Release) // publishes the critical section
}
