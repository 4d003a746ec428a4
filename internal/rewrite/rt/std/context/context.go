// Package context stands in for the parts of package context that cancel.
package context

import (
	"context"
	"time"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// node is a context that can be cancelled.
type node struct {
	context.Context // the parent
	done            chan struct{}
	closed          *uint32 // the cell behind done
	deadline        time.Time

	latch      rt.Latch
	err, cause error // set once, before done is closed
	children   []*node
	timer      *rt.Timer
	after      func() // for AfterFunc
}

// nodeKey finds the nearest node.
type nodeKey struct{}

func (n *node) Done() <-chan struct{} { return n.done }

func (n *node) Deadline() (time.Time, bool) {
	if n.deadline.IsZero() {
		return n.Context.Deadline()
	}
	return n.deadline, true
}

func (n *node) Err() error {
	g := rt.Current()
	defer g.Begin("Context.Err").End()
	if sim.Load(g.Thread, n.closed, sim.SeqCst) == 0 {
		return nil
	}
	return n.err
}

func (n *node) Value(key any) any {
	switch key {
	case nodeKey{}:
		return n
	case sim.CancelKey{}:
		return n.closed
	}
	return n.Context.Value(key)
}

func (n *node) String() string { return "context.WithCancel" }

// nodeOf returns the node whose cancellation is that of ctx, or nil.
func nodeOf(ctx context.Context) *node {
	if n, ok := ctx.Value(nodeKey{}).(*node); ok && n.done == ctx.Done() {
		return n
	}
	return nil
}

func newNode(parent context.Context) *node {
	if parent == nil {
		panic("cannot create context from nil parent")
	}
	n := &node{Context: parent}
	n.done, n.closed = rt.NewSignal()
	return n
}

// follow makes the parent's cancellation cancel n.
func (n *node) follow() {
	parent := n.Context
	if parent.Done() == nil {
		return
	}
	p := nodeOf(parent)
	if p == nil { // the user's own kind of context
		if parent.Err() != nil {
			n.cancel(parent.Err(), Cause(parent))
			return
		}
		rt.Current().Start(func(g *rt.Goroutine) {
			g.SetDaemon()
			if rt.Select(false, rt.ReceiveCase(parent.Done()), rt.ReceiveCase(n.done)) == 0 {
				n.cancel(parent.Err(), Cause(parent))
			}
		})
		return
	}
	g := rt.Current()
	step := g.Begin("derive a context")
	p.latch.Lock(g)
	cancelled := p.err != nil
	if !cancelled {
		p.children = append(p.children, n)
	}
	p.latch.Unlock(g)
	if step.End(); cancelled {
		n.cancel(p.Err(), p.cause)
	}
}

// cancel cancels n and then its descendants, and reports whether it was the first to.
func (n *node) cancel(err, cause error) (first bool) {
	g := rt.Current()
	defer g.Begin("cancel").End()
	n.latch.Lock(g)
	if first = n.err == nil; first {
		g.Progress()
		if n.err, n.cause = err, cause; cause == nil {
			n.cause = err
		}
		sim.Store(g.Thread, n.closed, 1, sim.SeqCst)
		for _, child := range n.children {
			child.cancel(err, n.cause)
		}
		if n.timer != nil {
			n.timer.Abandon()
		}
		if n.after != nil && err != errStopped {
			g.Start(func(*rt.Goroutine) { n.after() })
		}
	}
	n.latch.Unlock(g)
	return first
}

type stopped struct{ error }

// errStopped ends the node of an AfterFunc without running the function.
var errStopped error = stopped{context.Canceled}

// WithCancel is context.WithCancel.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := WithCancelCause(parent)
	return ctx, func() { cancel(nil) }
}

// WithCancelCause is context.WithCancelCause.
func WithCancelCause(parent context.Context) (context.Context, context.CancelCauseFunc) {
	n := newNode(parent)
	n.follow()
	return n, func(cause error) { n.cancel(context.Canceled, cause) }
}

// Cause is context.Cause.
func Cause(ctx context.Context) error {
	err := ctx.Err()
	if n, ok := ctx.Value(nodeKey{}).(*node); ok && err != nil && n.Err() != nil {
		return n.cause
	}
	return err
}

// WithDeadline is context.WithDeadline.
func WithDeadline(parent context.Context, d time.Time) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, d, nil)
}

// WithDeadlineCause is context.WithDeadlineCause.
func WithDeadlineCause(parent context.Context, d time.Time, cause error) (context.Context, context.CancelFunc) {
	n := newNode(parent)
	if earlier, ok := parent.Deadline(); ok && earlier.Before(d) {
		return WithCancel(parent)
	}
	n.deadline = d
	expire := func() { n.cancel(context.DeadlineExceeded, cause) }
	left := d.Sub(rt.Now())
	if left > 0 {
		n.timer = rt.NewTimer(expire)
		n.timer.Start(left, 0)
	}
	if n.follow(); left <= 0 {
		expire()
	}
	return n, func() { n.cancel(context.Canceled, nil) }
}

// WithTimeout is context.WithTimeout.
func WithTimeout(parent context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	return WithTimeoutCause(parent, timeout, nil)
}

// WithTimeoutCause is context.WithTimeoutCause.
func WithTimeoutCause(parent context.Context, timeout time.Duration, cause error) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, rt.Now().Add(timeout), cause)
}

// AfterFunc is context.AfterFunc.
func AfterFunc(ctx context.Context, f func()) (stop func() bool) {
	n := newNode(ctx)
	g := rt.Current()
	registered := g.Signal()
	n.after = func() {
		rt.Current().Sync(registered)
		f()
	}
	n.follow()
	return func() bool { return n.cancel(errStopped, nil) }
}
