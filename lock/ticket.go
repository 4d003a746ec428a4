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
	next    vmem.Uint64                       // the next ticket to hand out; may wrap
	serving vmem.Uint64                       // the ticket whose turn it is
	line    lazy[line[uint64]]                // the parked goroutines and their tickets, nearly in order
	held    vmem.Plain[bool]                  // guarded by the lock itself
	spare   vmem.Pointer[wait.Waiter[uint64]] // quicker than the line's pool when every call parks
}

// Lock takes a ticket and waits for its turn.
func (l *Ticket) Lock() {
	ticket := l.next.Add(1, vmem.Relaxed) - 1
	if polls() {
		poll(forever, func() bool { return l.serves(ticket) })
	} else if !l.serves(ticket) && !l.spinFor(ticket) {
		line := l.line.get(newLine)
		w := l.spare.Swap(nil, vmem.Acquire) // pairs with the swap below
		if w == nil {
			w = line.Get()
		}
		w.Item.Set(ticket)
		joined := line.JoinUnless(w, func() bool { return l.serves(ticket) })
		if joined && (line.bubbled.Get() || !w.Doze()) { // Doze is quickest in this frame
			line.sleep(forever, w)
		}
		if w = l.spare.Swap(w, vmem.Release); w != nil { // gives up w's fields
			line.Put(w)
		}
	}
	l.held.Set(true)
}

func (l *Ticket) serves(ticket uint64) bool {
	return l.serving.Load(vmem.Acquire) == ticket // pairs with Unlock
}

// spinFor spins for a ticket's turn, if it is next. Further back, those ahead may need
// this processor.
func (l *Ticket) spinFor(ticket uint64) bool {
	if !wait.Native || ticket-l.serving.Load(vmem.Relaxed) > 1 {
		return false
	}
	line, served := l.line.get(newLine), func() bool { return l.serves(ticket) }
	return line.rally.Await(ticket, served) || line.spinner.Contend(1, served)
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
			w.Unpark()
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
