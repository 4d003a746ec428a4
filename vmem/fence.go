package vmem

// Fence orders the atomic accesses around it, as atomic_thread_fence does in
// C11. A Release fence makes later stores publish what came before the fence;
// an Acquire fence makes earlier loads acquire; a SeqCst fence does both, and
// also keeps an earlier store from passing a later load.
func Fence(order Order) {
	if simulated {
		if t := current(); t != nil {
			simFence(t, order)
		}
	}
}
