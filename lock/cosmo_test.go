package lock

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Cosmo, Figs. 5.1 and 5.5, on its own model. There a missing edge is no race, but a
// stale value, and so a wrong count.
func TestCosmoLockSpecification(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		stress.Run(t, func(t *stress.T) {
			a, b := newLock()
			count(t, 2, a, b)
		}, stress.Models("ocaml"))
	})
}

// A storingPeterson is a side of the lock of Cosmo's Fig. 5.9, which stores the turn
// where Peterson swaps it.
type storingPeterson struct {
	wants *[2]vmem.Bool
	turn  *vmem.Uint32
	party uint32
	store vmem.Order
}

func (l storingPeterson) Lock() {
	other := 1 - l.party
	l.wants[l.party].Store(true, l.store)
	l.turn.Store(other, l.store)
	var b vmem.Backoff
	for b.Reset(); l.wants[other].Load(vmem.SeqCst) && l.turn.Load(vmem.SeqCst) == other; b.Spin() {
	}
}

func (l storingPeterson) Unlock() { l.wants[l.party].Store(false, l.store) }

func countUnderStoringPeterson(store vmem.Order) func(*stress.T) {
	return func(t *stress.T) {
		wants, turn := new([2]vmem.Bool), new(vmem.Uint32)
		count(t, 2, storingPeterson{wants, turn, 0, store}, storingPeterson{wants, turn, 1, store})
	}
}

func TestCosmoPeterson(t *testing.T) {
	stress.Run(t, countUnderStoringPeterson(vmem.SeqCst), stress.Models("ocaml", "rc11"))
}

func TestWeakenedCosmoPetersonWithReleaseStores(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("on hardware the fault may be a wrong count")
	}
	stress.Run(t, countUnderStoringPeterson(vmem.Release), stress.ExpectFault(stress.Race))
}
