package lock

import "github.com/viewfront/viewfront/vmem"

// A Dekker is one party's side of Dekker's lock, which needs only loads and
// stores, as given in Mével's thesis on Cosmo. It is here to be studied and
// checked; [Ticket] is as fair and serves any number of goroutines.
//
// It is blocking and free of starvation. An Unlock happens before the return of
// every later Lock, by either party.
//
// Make a pair with [NewDekker]. Only one goroutine at a time may use a side,
// and a side must not be copied.
type Dekker struct {
	wants  vmem.Bool    // this party holds the lock or is trying for it
	turn   *vmem.Uint32 // the party that may insist; guards no data, so is Relaxed
	other  *Dekker
	party  uint32
	nudged signal // the other party has withdrawn
}

// NewDekker returns the two sides of an unlocked lock.
func NewDekker() (a, b *Dekker) {
	turn := new(vmem.Uint32)
	a = &Dekker{turn: turn, party: 0}
	b = &Dekker{turn: turn, party: 1, other: a}
	a.other = b
	return a, b
}

// Lock waits until the other party is out or has stood back.
func (l *Dekker) Lock() {
	mustBePaired(l.other, "Dekker")
	for {
		l.wants.Store(true, vmem.SeqCst) // must not pass the load in insist
		if l.insist() {
			return
		}
		l.withdraw()
		l.nudged.await(forever, 1, l.hasTurn)
	}
}

// insist waits for the other party to withdraw, for as long as this one has the
// turn, and reports whether it did.
func (l *Dekker) insist() (alone bool) {
	l.nudged.await(forever, 1, func() bool {
		alone = !l.other.wants.Load(vmem.SeqCst) // of two parties that want in, one sees the other
		return alone || !l.hasTurn()
	})
	return alone
}

// Unlock frees the lock. It panics if this side does not hold it.
func (l *Dekker) Unlock() {
	if !l.wants.Load(vmem.Relaxed) {
		panic("lock: unlock of unlocked Dekker")
	}
	l.turn.Store(l.other.party, vmem.Relaxed)
	l.withdraw()
}

func (l *Dekker) hasTurn() bool { return l.turn.Load(vmem.Relaxed) == l.party }

func (l *Dekker) withdraw() {
	l.wants.Store(false, vmem.Release) // publishes this party's last critical section
	l.other.nudged.notify()
}
