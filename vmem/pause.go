package vmem

// pause idles for n times 64 cycles, touching no memory. Each multiplication waits
// for the last, which leaves most of the core to its other hardware thread. A spin-wait
// instruction would need assembly, which cannot be preempted, and its length differs
// tenfold between processors.
//
//go:noinline
func pause(n int) (unused uint) {
	for range n {
		for range 8 {
			unused = unused*unused + 1
			unused = unused*unused + 1
		}
	}
	return unused
}
