package lock

import "github.com/viewfront/viewfront/vmem"

// A Peterson is one party's side of Peterson's lock (1981), in the
// release/acquire form of "Owicki-Gries Reasoning for C11 RAR". It is here to be
// studied and checked; [Ticket] is as fair and serves any number of goroutines.
//
// It is blocking and free of starvation: a waiter is overtaken at most once. An
// Unlock happens before the return of every later Lock, by either party.
//
// Make a pair with [NewPeterson]. Only one goroutine at a time may use a side,
// and a side must not be copied.
type Peterson struct {
	wants  vmem.Bool    // this party holds the lock or waits for it
	polite *vmem.Uint32 // the party that asked last, and so gives way
	other  *Peterson
	party  uint32
	nudged signal // the other party has left, or given way
}

// NewPeterson returns the two sides of an unlocked lock.
func NewPeterson() (a, b *Peterson) {
	polite := new(vmem.Uint32)
	a = &Peterson{polite: polite, party: 0}
	b = &Peterson{polite: polite, party: 1, other: a}
	a.other = b
	return a, b
}

// Lock waits until the other party is out or has given way.
func (l *Peterson) Lock() {
	other := mustBePaired(l.other, "Peterson")
	l.wants.Store(true, vmem.Relaxed)
	// A store would not do: the later of two swaps reads the earlier, and so
	// sees that party's wish, which the release half publishes.
	l.polite.Swap(l.party, vmem.AcqRel)
	other.nudged.notify()
	l.nudged.await(forever, 1, l.mayEnter)
}

func (l *Peterson) mayEnter() bool {
	if !l.other.wants.Load(vmem.Acquire) { // pairs with Unlock
		return true
	}
	// The paper's parties lock once, and relax this load. One that comes
	// back publishes its last critical section through its next swap.
	return l.polite.Load(vmem.Acquire) != l.party
}

// mustBePaired returns a side's other, which only the zero value lacks.
func mustBePaired[L any](other *L, name string) *L {
	if other == nil {
		panic("lock: a " + name + " must be made with New" + name)
	}
	return other
}

// Unlock frees the lock. It panics if this side does not hold it.
func (l *Peterson) Unlock() {
	if !l.wants.Load(vmem.Relaxed) {
		panic("lock: unlock of unlocked Peterson")
	}
	l.wants.Store(false, vmem.Release) // publishes the critical section
	l.other.nudged.notify()
}
