package lock

import (
	"context"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A line is where the callers of one lock wait, each with an item of type T.
type line[T any] struct {
	wait.List[T]
	spinner wait.Spinner
	rally   wait.Rally
	bubbled vmem.Plain[bool] // it was made in a bubble of package testing/synctest
}

// A lazy is made when it is first needed, so that a lock stays a few words long and
// shares a cache line with what it guards.
type lazy[L any] struct{ made vmem.Pointer[L] }

// peek returns nil if nobody has needed it yet.
func (z *lazy[L]) peek() *L { return z.made.Load(vmem.Acquire) } // pairs with get

func (z *lazy[L]) get(create func() *L) *L {
	if l := z.peek(); l != nil {
		return l
	}
	if l := create(); z.made.CompareAndSwap(nil, l, vmem.Release, vmem.Relaxed) { // publishes it
		return l
	}
	return z.peek()
}

func newLine[T any]() *line[T] {
	l := new(line[T])
	l.bubbled.Set(wait.InBubble())
	return l
}

// waiter returns a waiter for a call that ctx may end.
func (l *line[T]) waiter(ctx context.Context) *wait.Waiter[T] {
	if wait.Native && ctx.Done() != nil && l.bubbled.Get() && wait.InBubble() {
		return wait.NewWaiter[T](true) // durably blocked, so that ctx's deadline can come
	}
	return l.Get()
}

// sleep parks w, which has joined the line.
func (l *line[T]) sleep(ctx context.Context, w *wait.Waiter[T]) error {
	if l.bubbled.Get() && ctx.Done() == nil && wait.InBubble() {
		// The holder may be asleep in the bubble, whose clock stands still unless this
		// goroutine is durably blocked; or outside it, and then must not wake one that is.
		for b := (vmem.Backoff{}); !w.Woken(); b.Spin() {
		}
	}
	return l.Park(ctx, w)
}

// expecting is [wait.List.Expects] for a line that may not have been made. It returns nil for false.
func expecting[T any](z *lazy[line[T]]) *line[T] {
	if polls() {
		return nil
	}
	vmem.Fence(vmem.SeqCst) // pairs with JoinUnless, which comes after the making too
	if l := z.peek(); l != nil && l.Word.Load(vmem.Relaxed) != 0 {
		return l
	}
	return nil
}

// polls reports whether a waiter keeps looking where it would park only to look again
// later. A simulated one does: it has the same outcomes, in hundreds of times fewer
// executions. This package's checks also run with parking, to find a lost wake-up.
func polls() bool { return !wait.Native && !simulateParking }

var simulateParking bool

// forever is the context of the calls that take none.
var forever = context.Background()
