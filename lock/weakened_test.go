package lock

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Each variant is a real lock with one method a step too weak.

type relaxedSpin struct{ Spin }

func (l *relaxedSpin) Unlock() {
	if !l.word.state.CompareAndSwap(held, free, vmem.Relaxed, vmem.Relaxed) {
		l.Spin.Unlock()
	}
}

func TestWeakenedSpinWithRelaxedUnlock(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		l := new(relaxedSpin)
		count(t, 1, l, l)
	}, stress.ExpectFault(stress.Race))
}

type relaxedTicket struct{ Ticket }

func (l *relaxedTicket) Unlock() {
	ticket := l.serving.Add(1, vmem.Relaxed)
	if line := expecting(&l.line); line != nil {
		w, _ := l.call(line, ticket)
		w.Wake()
	}
}

func TestWeakenedTicketWithRelaxedUnlock(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		l := new(relaxedTicket)
		count(t, 1, l, l)
	}, stress.ExpectFault(stress.Race))
}

func TestWeakenedSeqWithoutTheReadersFence(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		c := NewSeqValue(pair{1, 1})
		t.Go(func() { c.Store(pair{2, 2}) })
		var p pair
		stamp := c.lock.BeginRead()
		c.read(bytesOf(&p))
		if Stamp(c.lock.sequence.Load(vmem.Acquire)) == stamp && p[0] != p[1] {
			t.Errorf("torn value %v", p)
		}
	}, stress.ExpectFault(stress.Assertion))
}

// paperPeterson relaxes the load of the turn, as Fig. 12 of the Owicki-Gries
// paper does.
type paperPeterson struct{ *Peterson }

func (l paperPeterson) Lock() {
	l.wants.Store(true, vmem.Relaxed)
	l.polite.Swap(l.party, vmem.AcqRel)
	var b vmem.Backoff
	for b.Reset(); l.other.wants.Load(vmem.Acquire) && l.polite.Load(vmem.Relaxed) == l.party; b.Spin() {
	}
}

func TestWeakenedPetersonServesOnlyOneVisit(t *testing.T) {
	visit := func(times int) func(*stress.T) {
		return func(t *stress.T) {
			a, b := NewPeterson()
			count(t, times, paperPeterson{a}, paperPeterson{b})
		}
	}
	t.Run("once", func(t *testing.T) { stress.Run(t, visit(1)) })
	t.Run("twice", func(t *testing.T) { stress.Run(t, visit(2), stress.ExpectFault(stress.Race)) })
}

type releasingDekker struct{ *Dekker }

func (l releasingDekker) Lock() {
	l.wants.Store(true, vmem.Release)
	if !l.insist() {
		l.Dekker.Lock()
	}
}

func TestWeakenedDekkerWithAReleaseStore(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		a, b := NewDekker()
		count(t, 1, releasingDekker{a}, releasingDekker{b})
	}, stress.ExpectFault(stress.Race, stress.Assertion))
}
