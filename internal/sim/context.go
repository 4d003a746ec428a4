package sim

import (
	"context"

	"github.com/viewfront/viewfront/internal/sim/graph"
)

// CancelKey is the key under which a simulated context holds a *uint32: the cell
// that is set, with order SeqCst, when it is cancelled.
type CancelKey struct{}

// A cancellable is a simulated context. Its Done channel, which no thread can
// wait on, serves only to tell it from real contexts derived from it.
type cancellable struct {
	context.Context
	cancelled uint32
	done      chan struct{}
	turn      uint32 // updated, with order Serial, before each use of children
	children  []*cancellable
}

type cancellableKey struct{}

// WithCancel is context.WithCancel for simulated threads.
func WithCancel(t *Thread, parent context.Context) (context.Context, context.CancelFunc) {
	c := &cancellable{Context: parent, done: make(chan struct{})}
	switch cell := CancelCell(t, parent); cell {
	case nil:
	case &alreadyCancelled:
		c.cancelled = 1
	default:
		own, ok := parent.Value(cancellableKey{}).(*cancellable)
		if !ok || cell != &own.cancelled {
			t.Refuse("a simulated context cannot be derived from one of another kind that can be cancelled")
		}
		own.adopt(t, c)
	}
	return c, func() {
		if t := Current(); t != nil {
			c.cancel(t)
		}
	}
}

// cancel marks c and then its children, one at a time, as package context does.
func (c *cancellable) cancel(t *Thread) {
	Store(t, &c.cancelled, 1, SeqCst)
	Add(t, &c.turn, 1, Serial)
	for _, child := range c.children {
		child.cancel(t)
	}
}

// adopt either joins the children before cancel goes through them, or finds c
// marked.
func (c *cancellable) adopt(t *Thread, child *cancellable) {
	Add(t, &c.turn, 1, Serial)
	c.children = append(c.children, child)
	if Load(t, &c.cancelled, SeqCst) != 0 {
		child.cancel(t)
	}
}

func (c *cancellable) Done() <-chan struct{} { return c.done }

func (c *cancellable) Err() error {
	cancelled := c.cancelled
	if t := Current(); t != nil {
		cancelled = Load(t, &c.cancelled, SeqCst)
	}
	if cancelled != 0 {
		return context.Canceled
	}
	return nil
}

func (c *cancellable) Value(key any) any {
	switch key {
	case CancelKey{}:
		return &c.cancelled
	case cancellableKey{}:
		return c
	}
	return c.Context.Value(key)
}

// alreadyCancelled is only ever read.
var alreadyCancelled uint32 = 1

// CancelCell returns the cell that says whether ctx is cancelled, or nil if it
// never can be. It refuses a real context, whose cancellation is no event,
// unless that is certain to have come first.
func CancelCell(t *Thread, ctx context.Context) *uint32 {
	own, isOwn := ctx.Value(cancellableKey{}).(*cancellable)
	if cell, ok := ctx.Value(CancelKey{}).(*uint32); ok && (!isOwn || own.done == ctx.Done()) {
		return cell
	}
	switch {
	case ctx.Done() == nil:
		return nil
	case !isOwn && ctx.Err() != nil && t.run.alone(t):
		return &alreadyCancelled
	}
	t.Refuse("a context from package context can be cancelled unseen by the simulator: use stress.T's WithCancel")
	return nil
}

// alone reports whether every other thread that has run has ended before
// t's present step, so that none of them can have cancelled a context concurrently.
func (r *Run) alone(t *Thread) bool {
	for _, u := range r.live {
		if u != t && u.steps > 0 && (u.op.Kind != graph.Done || r.g.Seen(t.last, u.id) < u.steps) {
			return false
		}
	}
	return true
}
