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
	c      chan bool // true from Unpark, and false from watch, with room for one of each
	direct bool      // the context that was expected cannot end unheard
	watch  contextWatch
	parker *vmem.Parker // in place of the rest, in a simulation
}

var bellChannels bubble.Stock[bool]

// Init makes b ready. If durable, it belongs to the caller's testing/synctest bubble, as
// a channel made there does. Otherwise it belongs to none.
func (b *Bell) Init(durable bool) {
	switch {
	case Simulating():
		b.parker = new(vmem.Parker)
	case durable:
		b.c = make(chan bool, 2)
	default:
		b.c = bellChannels.Make(2)
	}
}

// Unpark ends the current or the next sleep.
func (b *Bell) Unpark() {
	if b.simulated() {
		b.parker.Unpark()
	} else {
		b.c <- true
	}
}

func (b *Bell) simulated() bool { return !Native && b.parker != nil }

// Rung reports whether a sleep would probably end at once.
func (b *Bell) Rung() bool { return len(b.c) > 0 }

// Expect tells Doze which context the sleep is under.
func (b *Bell) Expect(ctx context.Context) {
	if !b.simulated() {
		done := ctx.Done()
		b.direct = done == nil || done == b.watch.done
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
	if <-b.c {
		return true
	}
	b.direct, b.watch.done = false, nil
	return false
}

// Park waits for an Unpark. If ctx ends first it returns ctx's error.
func (b *Bell) Park(ctx context.Context) error {
	if b.simulated() {
		return b.parker.Park(ctx)
	}
	if b.Expect(ctx); b.Doze() {
		return nil
	}
	for done := ctx.Done(); ; {
		select {
		case unparked := <-b.c:
			if !unparked {
				b.watch.done = nil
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
