package queue

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

// A gate is a spin lock, held in a position's locked flag, and the list of
// waiters that it guards. No holder parks or runs users' code.
type gate[T any] struct {
	word    vmem.Uint64
	waiters waitList[T]
}

// tryLock takes the lock if the word is still p, which must be unlocked.
func (g *gate[T]) tryLock(p position) bool {
	return g.word.CompareAndSwap(p, p|locked, vmem.Acquire, vmem.Relaxed) // pairs with unlock
}

// lock takes the lock and returns the word as it was.
func (g *gate[T]) lock() position {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if p := g.word.Load(vmem.Relaxed); p&locked == 0 && g.tryLock(p) {
			return p
		}
	}
}

// unlock replaces the word by p, which must be unlocked. A store would do, but the
// tuned one is a call, which measures slower than this inlined exchange; and on x86
// the exchange makes Close visible to Closed, which ignores the lock, before it returns.
func (g *gate[T]) unlock(p position) {
	g.word.Swap(p, vmem.Release) // publishes the list, and any slots that p has moved past
}

// flagged returns p with its awaited flag made to agree with the list.
func (g *gate[T]) flagged(p position) position {
	if g.waiters.empty() {
		return p &^ awaited
	}
	return p | awaited
}

// await parks the caller, whose waiter is w, until it is popped and woken. If ctx
// ends before w is popped, await removes w and returns ctx's error.
func (g *gate[T]) await(ctx context.Context, w *waiter[T]) error {
	err := w.parker.Park(ctx)
	if err == nil {
		return nil
	}
	p := g.lock()
	removed := g.waiters.remove(w)
	g.unlock(g.flagged(p))
	if removed {
		return err
	}
	// Too late to back out: whoever popped w has acted for it and will wake it.
	return w.parker.Park(context.Background())
}
