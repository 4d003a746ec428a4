package vmem

import (
	"context"
	"sync"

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
// value has no permit. A Parker allocates nothing in steady state, and must not be
// copied after first use.
//
// A Parker may be used in one bubble of package testing/synctest after another, and
// outside them. Unless it has slept outside, a goroutine that parks in a bubble is
// durably blocked, and must be woken from that bubble. [Parker.Detach] lifts both.
type Parker struct {
	state    Uint32
	detached bool
	// Park sets one of these before state says asleep.
	wake  chan bool // true from Unpark, and false from watch, with room for one of each
	latch *latch
	watch contextWatch
}

// The states of a Parker. The simulator uses only the first two.
const (
	noPermit = iota
	permit
	asleep
)

// Detach makes p behave as a channel that was made outside any bubble of package
// testing/synctest: any goroutine may wake it, and its sleeper is never durably
// blocked. Call it before p is first used.
func (p *Parker) Detach() { p.detached = true }

// HasPermit reports whether Park would return at once. Like [Watch] it is only for
// deciding how long to spin: it synchronises with nothing, and the simulator reports false.
func (p *Parker) HasPermit() bool {
	return !(simulated && current() != nil) && p.state.Load(Relaxed) == permit
}

// Park waits for the permit and uses it up. If ctx ends first it returns ctx's
// error and uses nothing up. Only one goroutine may be in Park at a time.
func (p *Parker) Park(ctx context.Context) error {
	if simulated {
		if t := current(); t != nil {
			return simPark(t, p, ctx)
		}
	}
	if p.wake == nil {
		if bubble.Inside() {
			return p.parkInBubble(ctx)
		}
		p.wake = make(chan bool, 2)
	}
	if !p.fallAsleep() {
		return nil
	}
	done := ctx.Done()
	if done == nil || done == p.watch.done {
		if <-p.wake {
			return nil
		}
		p.watch.fired()
	}
	err := p.sleep(ctx)
	if err == nil && p.watch.keepsMeeting(done) && !p.watch.start(ctx, p.wake) {
		p.wake = nil
	}
	return err
}

// fallAsleep announces a sleeper, or else uses up the permit and reports false.
func (p *Parker) fallAsleep() bool {
	if p.state.CompareAndSwap(noPermit, asleep, SeqCst, SeqCst) {
		return true
	}
	if p.state.Swap(noPermit, SeqCst) == asleep {
		panic(parkedTwice)
	}
	return false
}

const parkedTwice = "vmem: two goroutines are parked on one Parker"

// rouse takes back the announcement of a sleeper, and reports whether it was still there.
func (p *Parker) rouse() bool { return p.state.CompareAndSwap(asleep, noPermit, SeqCst, SeqCst) }

// sleep waits on both p.wake and ctx.
func (p *Parker) sleep(ctx context.Context) error {
	for done := ctx.Done(); ; {
		select {
		case unparked := <-p.wake:
			if unparked {
				return nil
			}
			p.watch.fired()
		case <-done:
			if p.rouse() {
				return ctx.Err()
			}
			done = nil // an Unpark got there first, and its send is on the way
		}
	}
}

// parkInBubble keeps nothing, for a channel that is made in a bubble is fatal outside it.
func (p *Parker) parkInBubble(ctx context.Context) error {
	defer func() { p.wake, p.latch = nil, nil }()
	if p.detached {
		p.latch = newLatch()
	} else {
		p.wake = make(chan bool, 1)
	}
	if !p.fallAsleep() {
		return nil
	}
	if !p.detached {
		return p.sleep(ctx)
	}
	defer context.AfterFunc(ctx, p.latch.open)()
	p.latch.opened.Lock()
	if p.rouse() {
		return ctx.Err()
	}
	p.latch.unparked.Lock()
	return nil
}

// A latch is one sleep on mutexes, which alone belong to no bubble wherever they are made.
type latch struct {
	opened   sync.Mutex // unlocked by Unpark or by the context's end
	unparked sync.Mutex // unlocked by Unpark, once it has no more use for the Parker
	open     func()
}

func newLatch() *latch {
	l := new(latch)
	l.opened.Lock()
	l.unparked.Lock()
	l.open = sync.OnceFunc(l.opened.Unlock)
	return l
}

// Unpark provides the permit, waking the goroutine in Park if there is one. It
// never blocks, and any number of goroutines may call it at once.
func (p *Parker) Unpark() {
	if simulated {
		if t := current(); t != nil {
			simUnpark(t, p)
			return
		}
	}
	for !p.rouse() {
		// A permit that is already there is written again, so that this call
		// too happens before the Park that uses it.
		if old := p.state.Load(SeqCst); old != asleep && p.state.CompareAndSwap(old, permit, SeqCst, SeqCst) {
			return
		}
	}
	if l := p.latch; l != nil {
		l.open()
		l.unparked.Unlock()
		return
	}
	p.wake <- true
}
