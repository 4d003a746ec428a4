package vmem

import "sync/atomic"

// Fence orders the atomic accesses around it, as atomic_thread_fence does in
// C11. A Release fence makes later stores publish what came before the fence;
// an Acquire fence makes earlier loads acquire; a SeqCst fence does both, and
// also keeps an earlier store from passing a later load.
func Fence(order Order) {
	if simulated {
		if t := current(); t != nil {
			simFence(t, order)
			return
		}
	}
	if tuned && order == SeqCst {
		// A locked update of the stack drains the store buffer sooner than
		// MFENCE, and touches no shared cache line.
		var local uint32
		atomic.AddUint32(&local, 0)
	}
}
