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

	// The line's lock guards these. When every call parks, they are quicker than its pool.
	called vmem.Plain[*ticketWaiter] // the latest to be woken, which is done with by the next Unlock
	spare  vmem.Plain[*ticketWaiter]
}

type ticketWaiter = wait.Waiter[uint64]

// Lock takes a ticket and waits for its turn.
func (l *Ticket) Lock() {
	ticket := l.next.Add(1, vmem.Relaxed) - 1
	if polls() {
		poll(forever, func() bool { return l.serves(ticket) })
	} else if !l.serves(ticket) && !l.spinFor(ticket) {
		line := l.line.get(newLine)
		w, served := l.join(line, ticket, nil)
		if w == nil && !served {
			fresh := line.Get()
			if w, served = l.join(line, ticket, fresh); served {
				line.Put(fresh)
			}
		}
		if !served && (line.bubbled.Get() || !w.Doze()) { // Doze is quickest in this frame
			line.sleep(forever, w)
		}
	}
	l.held.Set(true)
}

// join puts w in line, or the spare if w is nil, unless the ticket's turn has come.
// It returns the waiter that it used.
//
//go:nosplit
//go:noinline
func (l *Ticket) join(line *line[uint64], ticket uint64, w *ticketWaiter) (_ *ticketWaiter, served bool) {
	word := line.Lock()
	vmem.Fence(vmem.SeqCst) // pairs with expecting
	if served = l.serves(ticket); !served {
		if w == nil {
			w = l.spare.Get()
			l.spare.Set(nil)
		}
		if w != nil {
			w.Item.Set(ticket)
			line.Push(w)
		}
	}
	line.Unlock(line.Flagged(word))
	return w, served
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
		w, surplus := l.call(line, ticket)
		if w != nil {
			w.Unpark()
		}
		if surplus != nil {
			line.Put(surplus)
		}
	}
}

// call takes the holder of a ticket out of the line, or returns nil if it has not parked.
// It may also return a waiter that nobody needs.
//
//go:nosplit
//go:noinline
func (l *Ticket) call(line *line[uint64], ticket uint64) (w, surplus *ticketWaiter) {
	word := line.Lock()
	for w = line.Front(); w != nil && w.Item.Get() != ticket; {
		w = w.Next()
	}
	if w != nil {
		line.Remove(w)
		surplus = l.spare.Get()
		l.spare.Set(l.called.Get())
		l.called.Set(w)
	}
	line.Unlock(line.Flagged(word))
	return w, surplus
}
