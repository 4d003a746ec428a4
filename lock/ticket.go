package lock

import (
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A Ticket is a first-come, first-served lock (Mellor-Crummey and Scott, 1991). With
// more contenders than processors, each hand-over is a switch of goroutines, as it is
// for a channel that is used as a lock. [Mutex] starves nobody either, and is then
// several times faster.
//
// It is blocking and free of starvation. An Unlock happens before the return of
// every later Lock or successful TryLock.
//
// The zero value is unlocked. A Ticket must not be copied after first use.
type Ticket struct {
	next    vmem.Uint64        // the next ticket to hand out; may wrap
	serving vmem.Uint64        // the ticket whose turn it is
	line    lazy[line[uint64]] // the parked goroutines and their tickets, nearly in order
	held    vmem.Plain[bool]   // guarded by the lock itself
	vigil   vigil
}

// Lock takes a ticket and waits for its turn.
func (l *Ticket) Lock() {
	ticket := l.next.Add(1, vmem.Relaxed) - 1
	called := func() bool { return l.serving.Load(vmem.Acquire) == ticket } // pairs with Unlock
	if polls() {
		poll(forever, called)
	} else if !called() {
		line := l.line.get(newLine)
		if w := l.join(line, ticket, called); w != nil {
			// In a crowd every call sleeps, so it does so here: see Doze.
			if line.bubbled.Get() || !w.Doze() {
				line.sleep(forever, w)
			}
			l.vigil.setWaking(false)
			line.Put(w)
		}
	}
	l.held.Set(true)
}

// join returns the ticket's waiter in the line, or nil if it has been called meanwhile.
func (l *Ticket) join(line *line[uint64], ticket uint64, called func() bool) *wait.Waiter[uint64] {
	// Further back, those ahead may need this processor.
	if wait.Native && ticket-l.serving.Load(vmem.Relaxed) <= 1 && l.vigil.holderRuns() && line.spinner.Contend(1, called) {
		return nil
	}
	w := line.Get()
	w.Item.Set(ticket)
	if !line.JoinUnless(w, called) {
		line.Put(w)
		return nil
	}
	return w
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
	ticket := l.serving.Load(vmem.Relaxed) + 1
	l.serving.Store(ticket, vmem.Release) // publishes the critical section
	if line := expecting(&l.line); line != nil {
		if w := call(line, ticket); w != nil {
			l.vigil.setWaking(wait.Native && l.next.Load(vmem.Relaxed) == ticket+1) // in a longer line nobody asks
			w.Wake()
		}
	}
}

// call takes the holder of a ticket out of the line, or returns nil if it has not parked.
//
//go:nosplit
//go:noinline
func call(l *line[uint64], ticket uint64) *wait.Waiter[uint64] {
	word := l.Lock()
	w := l.Front()
	for w != nil && w.Item.Get() != ticket {
		w = w.Next()
	}
	if w != nil {
		l.Remove(w)
	}
	l.Unlock(l.Flagged(word))
	return w
}
