package sim

import (
	"context"
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// With hooks, the contexts are package context's own. Without, their cancellation is
// no step, so this file has a context whose cancellation is one.

// The values of a cancellable's cell.
const (
	notCancelled = iota
	cancelled
	expired
)

// A cancellable is a simulated context. Its Done channel, which no thread can
// wait on, serves only to tell it from real contexts derived from it.
type cancellable struct {
	context.Context
	state uint32
	done  chan struct{}

	turn     uint32 // orders the uses of the two fields below
	closing  bool
	children []*cancellable
}

type cancellableKey struct{}

// WithCancel is context.WithCancel for simulated threads.
func WithCancel(t *Thread, parent context.Context) (context.Context, context.CancelFunc) {
	if gate.Linked {
		ctx, cancel := context.WithCancel(parent)
		ctx.Done() // made now, since threads that raced to make it would multiply the search
		return ctx, cancel
	}
	c := newCancellable(t, parent)
	return c, c.cancelFunc
}

func newCancellable(t *Thread, parent context.Context) *cancellable {
	c := &cancellable{Context: parent, done: make(chan struct{})}
	t.run.NameCell(unsafe.Pointer(&c.state), "cancelled")
	switch cell := CancelCell(t, parent); cell {
	case nil:
	case &alreadyCancelled:
		if c.state = cancelled; parent.Err() == context.DeadlineExceeded {
			c.state = expired
		}
	default:
		own, ok := parent.Value(cancellableKey{}).(*cancellable)
		if !ok || cell != &own.state {
			t.Refuse("a context of package context cannot be the parent of one from stress or vmem")
		}
		own.adopt(t, c)
	}
	return c
}

func (c *cancellable) adopt(t *Thread, child *cancellable) {
	c.takeTurn(t)
	if !c.closing {
		c.children = append(c.children, child)
		return
	}
	for since := t.Point(); child.state == notCancelled; since = t.Point() {
		if child.state = Load(t, &c.state, SeqCst); child.state == notCancelled {
			t.Block(since, "its parent context to be cancelled")
		}
	}
}

func (c *cancellable) takeTurn(t *Thread) {
	unseen := t.Begin("")
	Add(t, &c.turn, 1, Serial)
	unseen.End()
}

func (c *cancellable) cancelFunc() {
	if t := Current(); t != nil {
		c.cancel(t, cancelled)
	}
}

func (c *cancellable) cancel(t *Thread, state uint32) {
	c.takeTurn(t)
	c.closing = true
	if CompareAndSwap(t, &c.state, notCancelled, state, SeqCst, SeqCst) {
		for _, child := range c.children {
			child.cancel(t, state)
		}
	}
}

func (c *cancellable) Done() <-chan struct{} { return c.done }

// AfterFunc keeps package context from starting a goroutine to watch Done.
func (c *cancellable) AfterFunc(func()) (stop func() bool) { return func() bool { return true } }

func (c *cancellable) Err() error {
	state := c.state
	if t := Current(); t != nil {
		state = Load(t, &c.state, SeqCst)
	}
	return [...]error{cancelled: context.Canceled, expired: context.DeadlineExceeded}[state]
}

func (c *cancellable) Value(key any) any {
	if key == (cancellableKey{}) {
		return c
	}
	return c.Context.Value(key)
}

// alreadyCancelled is only ever read.
var alreadyCancelled uint32 = cancelled

const realContext = `a context of package context may be cancelled unseen by the simulator: ` +
	`run "viewfront check", or use stress.T's WithCancel`

// CancelCell returns the cell that says whether ctx is cancelled, or nil if it
// will not be. The cancellation of a real context is no event, so that is refused
// unless it comes while only one thread is running.
func CancelCell(t *Thread, ctx context.Context) *uint32 {
	if gate.Linked {
		done := ctx.Done()
		if done == nil {
			return nil
		}
		defer t.Enter().Leave()
		return hooked.ClosedCell(t, *(*unsafe.Pointer)(unsafe.Pointer(&done)))
	}
	own, isOwn := ctx.Value(cancellableKey{}).(*cancellable)
	if isOwn && own.done == ctx.Done() {
		return &own.state
	}
	_, expires := ctx.Deadline()
	switch r := t.run; {
	case ctx.Done() == nil:
		return nil
	case isOwn:
	case ctx.Err() != nil && r.alone(t):
		return &alreadyCancelled
	case ctx.Err() == nil && !expires:
		if !slices.Contains(r.realContexts, ctx.Done()) {
			r.realContexts = append(r.realContexts, ctx.Done())
		}
		return nil
	}
	t.Refuse(realContext)
	return nil
}

// checkContexts refuses if t has cancelled a real context that others may be using.
func (t *Thread) checkContexts() {
	r := t.run
	for i, done := range slices.Backward(r.realContexts) {
		select {
		case <-done:
			if !r.alone(t) {
				t.Refuse(realContext)
			}
			r.realContexts = slices.Delete(r.realContexts, i, i+1)
		default:
		}
	}
}

// alone reports whether every other thread has ended before t's present step.
func (r *Run) alone(t *Thread) bool {
	return !slices.ContainsFunc(r.live, func(u *Thread) bool {
		return u != t && (u.op.Kind != graph.Done || r.g.Seen(t.last, u.id) < u.steps)
	})
}
