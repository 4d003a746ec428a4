package wait

import (
	"context"

	"github.com/viewfront/viewfront/internal/bubble"
	"github.com/viewfront/viewfront/vmem"
)

// A Bell is a [vmem.Parker] for a caller that matches each Unpark with one successful
// Park. That lets it be a bare channel, so that a sleep costs little more than on one.
// In a simulation it is a Parker.
type Bell struct {
	watch    contextWatch
	parker   *vmem.Parker  // in place of watch and c, in a simulation
	c        chan struct{} // with room for a token from Unpark, and one from watch
	direct   bool          // the context that was expected cannot end unheard
	listened bool          // Listen has been called, and Park has not
	ear      vmem.Uint32   // spares both sides the channel while the caller is still awake
}

// The states of a Bell's ear.
const (
	deaf = iota
	listening
	heard
)

// simulateEars is for this package's checks. In others nobody listens.
var simulateEars bool

var bellChannels bubble.Stock[struct{}]

// Init makes b ready. If durable, it belongs to the caller's testing/synctest bubble, as
// a channel made there does. Otherwise it belongs to none.
func (b *Bell) Init(durable bool) {
	switch {
	case Simulating():
		b.parker = new(vmem.Parker)
	case durable:
		b.c = make(chan struct{}, 2)
	default:
		b.c = bellChannels.Make(2)
	}
}

// Unpark ends the current or the next sleep.
func (b *Bell) Unpark() {
	switch {
	case (Native || simulateEars) && b.ear.Load(vmem.Relaxed) == listening &&
		b.ear.CompareAndSwap(listening, heard, vmem.Release, vmem.Relaxed): // publishes what the sleeper is woken for
	case b.simulated():
		b.parker.Unpark()
	default:
		b.c <- struct{}{}
	}
}

// Listen is for a caller that will spin on Rung before it parks. Doze then reports false.
func (b *Bell) Listen() {
	b.direct, b.listened = false, true
	b.ear.Store(listening, vmem.Relaxed)
}

func (b *Bell) simulated() bool { return !Native && b.parker != nil }

// Rung reports whether a sleep would probably end at once.
func (b *Bell) Rung() bool { return Native && b.ear.Load(vmem.Relaxed) == heard || len(b.c) > 0 }

// Expect tells Doze which context the sleep is under.
func (b *Bell) Expect(ctx context.Context) {
	if Native || b.parker == nil {
		done := ctx.Done()
		b.direct = done == b.watch.done || done == nil
	}
}

// Doze is the common case of Park, small enough to inline. If it reports false, call Park.
//
// After a switch of goroutines the processor mispredicts every return, and each costs a
// twentieth of a channel's whole hand-off. So call Doze from the exported method itself.
func (b *Bell) Doze() bool {
	if !b.direct {
		return false
	}
	<-b.c
	return !b.watch.rang()
}

// Park waits for an Unpark. If ctx ends first it returns ctx's error.
func (b *Bell) Park(ctx context.Context) error {
	if b.listened {
		b.listened = false
		if b.ear.Swap(deaf, vmem.Acquire) == heard { // pairs with Unpark
			return nil
		}
	}
	if b.simulated() {
		return b.parker.Park(ctx)
	}
	if b.Expect(ctx); b.Doze() {
		return nil
	}
	for done := ctx.Done(); ; {
		select {
		case <-b.c:
			if b.watch.rang() {
				continue
			}
			if b.watch.keepsMeeting(done) && !b.watch.start(ctx, b.c) {
				b.Init(false)
			}
			return nil
		case <-done:
			return ctx.Err()
		}
	}
}
