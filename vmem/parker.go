package vmem

import (
	"context"

	"github.com/viewfront/viewfront/internal/bubble"
)

// A Parker lets one goroutine sleep until another wakes it. It holds at most one
// permit: [Parker.Unpark] provides it and [Parker.Park] waits for it and uses it
// up, so a wake-up that comes early is not lost.
//
// Whether anyone needs waking is for the caller to track. Mind that a release
// store followed by a load of a "someone is parked" flag loses wake-ups: keep
// the flag in the word that is updated, or make both sides' accesses SeqCst.
//
// An Unpark happens before the return of the Park that uses its permit. The zero
// value has no permit. A Parker allocates once, when it first sleeps, and must
// not be copied after first use.
//
// A Parker may be used in one bubble of package testing/synctest after another, and
// outside them. Unless it has slept outside, a goroutine that parks in a bubble is
// durably blocked, and must be woken from that bubble.
type Parker struct {
	state Uint32
	wake  chan struct{} // made by Park before state first says asleep
}

// The states of a Parker. The simulator uses only the first two.
const (
	noPermit = iota
	permit
	asleep
)

// Park waits for the permit and uses it up. If ctx ends first it returns ctx's
// error and uses nothing up. Only one goroutine may be in Park at a time.
func (p *Parker) Park(ctx context.Context) error {
	if simulated {
		if t := current(); t != nil {
			return simPark(t, p, ctx)
		}
	}
	if p.wake == nil {
		p.wake = make(chan struct{}, 1)
		if bubble.Inside() {
			defer func() { p.wake = nil }() // a bubble's channel is fatal to use outside it
		}
	}
	if !p.state.CompareAndSwap(noPermit, asleep, SeqCst, SeqCst) {
		if p.state.Swap(noPermit, SeqCst) == asleep {
			panic(parkedTwice)
		}
		return nil
	}
	done := ctx.Done()
	if done == nil {
		<-p.wake
		return nil
	}
	select {
	case <-p.wake:
	case <-done:
		if p.state.CompareAndSwap(asleep, noPermit, SeqCst, SeqCst) {
			return ctx.Err()
		}
		<-p.wake // an Unpark got there first, and its send is on the way
	}
	return nil
}

const parkedTwice = "vmem: two goroutines are parked on one Parker"

// Unpark provides the permit, waking the goroutine in Park if there is one. It
// never blocks, and any number of goroutines may call it at once.
func (p *Parker) Unpark() {
	if simulated {
		if t := current(); t != nil {
			simUnpark(t, p)
			return
		}
	}
	for {
		if p.state.CompareAndSwap(asleep, noPermit, SeqCst, SeqCst) {
			p.wake <- struct{}{}
			return
		}
		// A permit that is already there is written again, so that this call
		// too happens before the Park that uses it.
		if old := p.state.Load(SeqCst); old != asleep && p.state.CompareAndSwap(old, permit, SeqCst, SeqCst) {
			return
		}
	}
}
